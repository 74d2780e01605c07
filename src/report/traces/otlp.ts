import { fields, list, string, type Fields } from "../../primitives/fields.ts";

// Writers of OTLP/JSON omit empty fields and spell integers as strings or numbers, and a file may hold anything.

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Every number that the report reads is a time, a count or a cost, so none is negative. */
export function amountOf(value: unknown): number | undefined {
  const amount = typeof value === "string" && value !== "" ? Number(value) : value;
  return typeof amount === "number" && amount >= 0 && amount < 2 ** 64 ? amount : undefined;
}

export interface Attributes {
  has(key: string): boolean;
  text(key: string): string | undefined;
  texts(key: string): string[];
  amount(key: string): number | undefined;
  /** An item that is no amount reads as 0, so that the others keep their places. */
  amounts(key: string): number[];
  flag(key: string): boolean;
  keys(): Iterable<unknown>;
  /** A value of any type, as text. */
  printed(key: string): string | undefined;
}

function printed({ stringValue, intValue, doubleValue, boolValue, arrayValue }: Fields): string | undefined {
  const scalar = stringValue ?? intValue ?? doubleValue ?? boolValue;
  if (typeof scalar === "string" || typeof scalar === "number" || typeof scalar === "boolean") return String(scalar);
  const items = list(fields(arrayValue).values).flatMap((item) => printed({ ...item, arrayValue: undefined }) ?? []);
  return items.length > 0 ? items.join(",") : undefined;
}

export function attributesOf(span: Fields): Attributes {
  const values = new Map<unknown, unknown>();
  for (const entry of listOf(span.attributes)) {
    const { key, value } = fields(entry);
    values.set(key, value);
  }
  const get = (key: string): Fields => fields(values.get(key));
  const items = (key: string): Fields[] => listOf(fields(get(key).arrayValue).values).map(fields);
  return {
    has: (key) => values.has(key),
    text: (key) => string(get(key).stringValue),
    texts: (key) => (values.has(key) ? items(key).flatMap((item) => string(item.stringValue) ?? []) : []),
    amount: (key) => amountOf(get(key).intValue ?? get(key).doubleValue),
    amounts: (key) => items(key).map((item) => amountOf(item.intValue ?? item.doubleValue) ?? 0),
    flag: (key) => get(key).boolValue === true,
    keys: () => values.keys(),
    printed: (key) => printed(get(key)),
  };
}
