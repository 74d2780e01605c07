import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { parseJsonText } from "../../files/parse-json-file.ts";
import { MAX_INPUT_BYTES, tooLarge } from "../../files/size-limits.ts";
import { splitLines } from "../../files/stream-text.ts";
import { tryJson } from "../../json/try-json.ts";
import { shorten } from "../../primitives/shorten.ts";
import type { Item, Items } from "./item.ts";
import { wholeText, type Source } from "./read-source.ts";

/** What a file that is one array is taken for: many inputs as asked, many since it can be nothing else, or unknown. */
export type ArrayUse = "asked" | "allowed" | "refused";

/** JSON Lines, or one JSON value over several lines. */
export async function jsonItems(source: Source, arrays: ArrayUse): Promise<Items> {
  const { name } = source;
  const { first, line, isAlone } = await firstLineOf(source);
  const isWholeLine = tryJson(first) !== undefined;
  if (!isWholeLine && !/^\s*[[{"]/.test(first)) {
    const quoted = JSON.stringify(shorten(first.trim(), 30));
    const advice =
      arrays === "allowed"
        ? 'Write one case a line, or a sheet with a column "input"'
        : "Write one JSON value a line, or send the whole file as one input with --text";
    throw new FileError(name, line, `${quoted} is not JSON. ${advice}`);
  }
  const text = isWholeLine ? first : await wholeText(source);
  const spansLines = !isWholeLine && (/[[{,]\s*$/.test(first) || tryJson(text) !== undefined);
  const isNamedForLines = arrays === "refused" && /\.(?:jsonl|ndjson)$/i.test(name);
  const isOneValue = spansLines || (isAlone && !isNamedForLines);
  const value = isOneValue ? parseJsonText(text, name, { firstLine: isWholeLine ? line : 1 }) : undefined;
  if (!Array.isArray(value)) {
    if (arrays === "asked") throw new FileError(name, line, "is not one JSON array, which --array needs");
    return { name, form: "json", read: () => (spansLines ? [{ place: name, value }] : lineItems(source)) };
  }
  if (arrays === "refused") {
    throw new UsageError(
      `${name}:${line}: an array could be one input or many`,
      "For many, add --array. For one, write it as the only line of a .jsonl file",
    );
  }
  const items = value.map((member: unknown, at) => ({ place: `${name}, item ${at + 1}`, value: member }));
  return { name, form: "json", read: () => items };
}

async function firstLineOf(source: Source): Promise<{ first: string; line: number; isAlone: boolean }> {
  let [first, line] = ["", 0];
  for await (const text of splitLines(source.pieces())) {
    if (first && text.trim()) return { first, line, isAlone: false };
    if (first) continue;
    line++;
    if (text.trim()) first = text;
  }
  return { first, line, isAlone: true };
}

async function* lineItems({ name, pieces }: Source): AsyncGenerator<Item> {
  let line = 0;
  for await (const text of splitLines(pieces())) {
    line++;
    if (text.length > MAX_INPUT_BYTES) throw tooLarge("the line", MAX_INPUT_BYTES, name, line);
    if (text.trim()) yield { place: `${name}:${line}`, value: parseJsonText(text, name, { firstLine: line }) };
  }
}
