import { POINT_OR_THOUSANDS } from "../../files/sheet/guard-cell.ts";
import { tryJson } from "../../json/try-json.ts";
import { toJson } from "../../report/terminal/output.ts";
import { safeText } from "../../report/terminal/safe-text.ts";

/** The reader of files takes this character for a line feed in the wrong byte order. */
const MISREAD = "\u0a00";

/** Spreadsheets drop control characters, and a terminal obeys them. */
export function isCellText(text: string): boolean {
  return safeText(text, { multiline: true }) === text && !text.includes(MISREAD);
}

export function jsonCell(value: unknown): string {
  return toJson(value).replaceAll(MISREAD, "\\u0a00");
}

/** Text that a cell cannot hold, or that would read as a list, an object or a number, is written as a JSON string. */
export function quoteCell(text: string): string {
  const isMisread = /^[[{]/.test(text) || POINT_OR_THOUSANDS.test(text) || unquoteCell(text) !== undefined;
  return isMisread || !isCellText(text) ? jsonCell(text) : text;
}

/** Undefined where the quotation marks are part of the text. */
export function unquoteCell(cell: string): string | undefined {
  const text = cell.startsWith('"') ? tryJson(cell) : undefined;
  return typeof text === "string" && quoteCell(text) !== text ? text : undefined;
}
