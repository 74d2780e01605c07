import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { parseJsonText } from "../../files/parse-json-file.ts";
import { columnKey, findHeader, possibleHeaders, type Header } from "../../files/sheet/find-header.ts";
import { unguardCell } from "../../files/sheet/guard-cell.ts";
import { readRows } from "../../files/sheet/read-rows.ts";
import { shorten } from "../../primitives/shorten.ts";
import { withoutFormulaGuard } from "../results/results-sheet.ts";
import { caseColumn, isCaseSheet } from "./case-columns.ts";
import type { Item, Items } from "./item.ts";
import type { Source } from "./read-source.ts";

const INPUT_COLUMN = "input";

/** By its name or, failing that, by its header. A file that starts as JSON is JSON, whatever it is called. */
export function isSheet({ name, head }: Source, columns: readonly string[] | undefined): boolean {
  if (columns) return true;
  if (/^\s*[[{]/.test(head) && !/^\s*\[[^\n"[{]*\]/.test(head)) return false;
  if (/\.(?:csv|tsv|tab)$/i.test(name)) return true;
  const header = /\.(?:json|jsonl|ndjson)$/i.test(name) ? undefined : findHeader(head, [INPUT_COLUMN]);
  // The line "input", in quotes, is also JSON.
  return header !== undefined && (header.names.length > 1 || !/^\s*"/.test(head));
}

/** The input is the text of one column, or an object of several. */
export function sheetItems(source: Source, columns: readonly string[] = [INPUT_COLUMN]): Items {
  const { name } = source;
  const header = findHeader(source.head, columns);
  if (!header) throw missingColumn(source, columns);
  const inputColumns = columns.map((column) => columnOf(header, column, name));
  const idColumn = columnOf(header, "id", name);

  // A sheet that `run --out` wrote ends so, and has its apostrophes.
  const isOurs = header.names.slice(-2).join() === "ok,error";
  const isOfCases = isCaseSheet(header.names);
  const textOf = (cell: string): string => (isOfCases ? unguardCell(cell) : isOurs ? withoutFormulaGuard(cell) : cell);
  const formatColumn = caseColumn(header.names, "format");

  async function* read(): AsyncGenerator<Item> {
    for await (const { line, cells } of readRows(source.pieces(), header as Header, name)) {
      const texts = inputColumns.map((column) => textOf(cells[column] ?? ""));
      if (!texts.some(Boolean))
        throw new FileError(name, line, `the row has no "${columns.join('" or "')}". Fill it in, or delete the row`);
      const [text = ""] = texts;
      const isJson = texts.length === 1 && cells[formatColumn]?.toLowerCase() === "json";
      const single = isJson ? parseJsonText(text, name, { firstLine: line }) : text;
      const value = texts.length > 1 ? Object.fromEntries(columns.map((column, at) => [column, texts[at]])) : single;
      yield { place: `${name}:${line}`, value, id: cells[idColumn] || undefined, cells };
    }
  }
  return { name, form: "sheet", header: { ...header, inputColumns, idColumn }, read };
}

/** -1 if there is none. */
function columnOf({ names, line }: Header, name: string, file: string): number {
  const keys = names.map(columnKey);
  const column = keys.indexOf(columnKey(name));
  if (keys.lastIndexOf(columnKey(name)) === column) return column;
  throw new FileError(file, line, `two columns are named "${name}". Rename one`);
}

function missingColumn({ name, head }: Source, columns: readonly string[]): UsageError {
  const width = ({ names }: Header): number => names.filter(Boolean).length;
  const headers = possibleHeaders(head);
  const likeliest = headers.find((header) => width(header) > 1) ?? headers[0];
  const found = shorten(likeliest?.names.filter(Boolean).join(", ") ?? "", 200);
  return new UsageError(
    `${name}: no header names the column "${columns.join('" and "')}". Line ${likeliest?.line ?? 1} has: ${found}`,
    "Name the column that holds the input with --column NAME",
  );
}
