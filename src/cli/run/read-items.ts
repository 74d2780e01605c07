import type { Items } from "../../batch/inputs/item.ts";
import { openItems } from "../../batch/inputs/open-items.ts";
import { isPdfOrImage } from "../../batch/inputs/read-document.ts";
import { readSource } from "../../batch/inputs/read-source.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { parseJsonText } from "../../files/parse-json-file.ts";
import type { Values } from "../define-command.ts";

export const COLUMN_OPTION = {
  column: { value: "NAME", multiple: true, help: "The sheet's column with the input. Default: input. Repeatable" },
} as const;

export const INPUT_OPTIONS = {
  input: { value: "VALUE", help: "One input, as text or JSON, in place of FILE" },
  text: { help: "Take all of FILE as one input of plain text" },
  array: { help: "FILE is a JSON array, and each item is an input" },
  ...COLUMN_OPTION,
} as const;

/** The inputs that `run` was given. */
export async function readItems(file: string | undefined, values: Values<typeof INPUT_OPTIONS>): Promise<Items> {
  const { input, text, array, column: columns } = values;
  if (input !== undefined && file !== undefined) throw new UsageError("give FILE or --input, not both");
  if ((input ?? file) === undefined && process.stdin.isTTY) throw new UsageError("an input is needed: FILE or --input");
  if (input === undefined && (!text || isPdfOrImage(file ?? "")))
    return openItems(file ?? "-", { columns, arrays: array ? "asked" : "refused" });
  if (array ?? columns) throw new UsageError("--input and --text give one input, so --array and --column do not apply");

  const source = input === undefined ? await readSource(file ?? "-") : { name: "--input", text: input };
  if (source.text.trim() === "") throw new FileError(source.name, undefined, "holds no input");
  const value = text ? source.text.trim() : parseArgument(source.text);
  return { name: source.name, form: "json", read: () => [{ place: source.name, value }] };
}

/** The value of `--input`: JSON if it starts like JSON, else text. */
export function parseArgument(text: string): unknown {
  try {
    return /^\s*[[{]/.test(text) ? parseJsonText(text, "--input") : text.trim();
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    throw new UsageError(error.message, "It starts like JSON. If it is plain text, add --text");
  }
}
