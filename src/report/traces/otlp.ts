import { fields, list, string, type Fields } from "../../primitives/fields.ts";

// Writers of OTLP/JSON omit empty fields and spell integers as strings or numbers, and a file may hold anything.

const ABSENT: Fields = {};

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Every number that the report reads is a time, a count or a cost, so none is negative. */
export function amountOf(value: unknown): number | undefined {
  const amount = typeof value === "string" && value !== "" ? Number(value) : value;
  return typeof amount === "number" && amount >= 0 && amount < 2 ** 64 ? amount : undefined;
}

function printed({ stringValue, intValue, doubleValue, boolValue, arrayValue }: Fields): string | undefined {
  const scalar = stringValue ?? intValue ?? doubleValue ?? boolValue;
  if (typeof scalar === "string" || typeof scalar === "number" || typeof scalar === "boolean") return String(scalar);
  const items = list(fields(arrayValue).values).flatMap((item) => printed({ ...item, arrayValue: undefined }) ?? []);
  return items.length > 0 ? items.join(",") : undefined;
}

/** A class, since one is made for every span, and closures would be made anew each time. */
export class Attributes {
  readonly #values = new Map<unknown, unknown>();

  constructor(span: Fields) {
    for (const entry of listOf(span.attributes)) {
      const { key, value } = fields(entry);
      this.#values.set(key, value);
    }
  }

  #get(key: string): Fields {
    return fields(this.#values.get(key) ?? ABSENT);
  }

  #items(key: string): Fields[] {
    return list(fields(this.#get(key).arrayValue ?? ABSENT).values);
  }

  keys(): Iterable<unknown> {
    return this.#values.keys();
  }

  has(key: string): boolean {
    return this.#values.has(key);
  }

  text(key: string): string | undefined {
    return string(this.#get(key).stringValue);
  }

  texts(key: string): string[] {
    if (!this.has(key)) return [];
    return this.#items(key)
      .map((item) => item.stringValue)
      .filter((text) => typeof text === "string");
  }

  amount(key: string): number | undefined {
    const { intValue, doubleValue } = this.#get(key);
    return amountOf(intValue ?? doubleValue);
  }

  /** An item that is no amount reads as 0, so that the others keep their places. */
  amounts(key: string): number[] {
    return this.#items(key).map((item) => amountOf(item.intValue ?? item.doubleValue) ?? 0);
  }

  flag(key: string): boolean {
    return this.#get(key).boolValue === true;
  }

  /** A value of any type, as text. */
  printed(key: string): string | undefined {
    return printed(this.#get(key));
  }
}
