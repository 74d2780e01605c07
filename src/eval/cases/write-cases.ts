import { createWriteStream, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { CASE_COLUMNS } from "../../batch/inputs/case-columns.ts";
import { MAX_COLUMNS, sheetWriter } from "../../batch/results/results-sheet.ts";
import { columnKey } from "../../files/sheet/find-header.ts";
import { guardCell, POINT_OR_THOUSANDS } from "../../files/sheet/guard-cell.ts";
import { shorten } from "../../primitives/shorten.ts";
import { isRecord } from "../../primitives/value-kind.ts";
import { safeText } from "../../report/terminal/safe-text.ts";
import type { JsonSchema } from "../../schema/compiled-schema.ts";
import { nodesAt } from "../../schema/json-schema/schema-at.ts";
import { valueAt } from "../../schema/json-value.ts";
import type { DraftCase } from "./collect-cases.ts";
import { isCellText, jsonCell, quoteCell } from "./quote-cell.ts";
import { ROOT_NAMES } from "./sheet-expectations.ts";

/** Excel cuts a longer cell. */
export const MAX_CELL_CHARS = 32_767;
/** A deeper object is one cell of JSON, which also ends a recursive schema. */
const MAX_DEPTH = 3;
const CHECK_CHARS = 2000;

export function isSheetName(file: string): boolean {
  return /\.[ct]sv$/i.test(file);
}

export function fitsInCell({ input }: DraftCase): boolean {
  return inputCell(input).cell.length <= MAX_CELL_CHARS;
}

/** A sheet or JSON Lines, by the file's name. It fails if the file exists. */
export async function writeCases(file: string, cases: readonly DraftCase[], schema: JsonSchema = true): Promise<void> {
  mkdirSync(dirname(file), { recursive: true });
  const out = createWriteStream(file, { flags: "wx" });
  await (isSheetName(file) ? pipeline(rowsOf(cases, schema), sheetWriter(file), out) : pipeline(linesOf(cases), out));
}

function checkOf({ answer, doubts }: DraftCase): string {
  const notes = answer === undefined ? ["no whole answer was captured, so fill in the values", ...doubts] : doubts;
  return shorten(safeText(notes.join("; ")), CHECK_CHARS);
}

function* linesOf(cases: readonly DraftCase[]): Generator<string> {
  for (const draft of cases) {
    const { id, answer, input, traceId } = draft;
    yield `${jsonCell({ id, confirmed: false, check: checkOf(draft), expected: answer ?? {}, input, trace: traceId })}\n`;
  }
}

function* rowsOf(cases: readonly DraftCase[], schema: JsonSchema): Generator<unknown[]> {
  // A rejected answer may have any shape, so it gives columns only where no answer was accepted.
  const accepted = cases.filter(({ wasAccepted, answer }) => wasAccepted && answer !== undefined);
  const answers =
    accepted.length > 0 ? accepted.map(({ answer }) => answer) : cases.map(({ answer }) => answer).filter(isRecord);
  const paths = columnPaths(answers, schema, []);
  const { confirmed, check, trace, format, hash } = CASE_COLUMNS;
  const [before, after] = [
    ["id", confirmed, check, "input"],
    [trace, format, hash],
  ];
  const taken = [...before, ...after].map(columnKey);
  const titleOf = (key: string): string =>
    taken.includes(columnKey(key)) || ROOT_NAMES.includes(columnKey(key.split(".")[0] ?? "")) || guardCell(key) !== key
      ? `data.${key}`
      : key || "expected";
  yield [...before, ...paths.map((path) => titleOf(path.join("."))), ...after];
  for (const draft of cases) {
    const { cell, isJson } = inputCell(draft.input);
    const values = paths.map((path) => valueCell(valueAt(draft.answer, path)));
    const origin = [guardCell(draft.traceId), isJson ? "json" : "", guardCell(draft.hash)];
    yield [draft.id, "", guardCell(checkOf(draft)), cell, ...values, ...origin];
  }
}

/** A column for each key of the schema or of an answer. A list stays one cell. */
function columnPaths(values: unknown[], schema: JsonSchema, path: string[]): string[][] {
  const given = values.filter((value) => value != null);
  if (!given.every(isRecord) || path.length === MAX_DEPTH || path.at(-1)?.includes(".")) return [path];
  const listed = nodesAt(schema, undefined, path).flatMap(({ properties = {} }) => Object.keys(properties));
  const keys = [...new Set([...listed, ...given.flatMap((value) => Object.keys(value))])];
  // Only the schema tells a key with a point from a nested one.
  const isPath = (key: string): boolean => key.includes(".") && (path.length > 0 || !listed.includes(key));
  const hasUnnamable = keys.some((key) => key.trim() !== key || key === "" || isPath(key) || !isCellText(key));
  if (keys.length === 0 || keys.length > MAX_COLUMNS || hasUnnamable) return [path];
  const membersAt = (key: string): unknown[] => given.map((value) => valueAt(value, [key]));
  const paths = keys.flatMap((key) => columnPaths(membersAt(key), schema, [...path, key]));
  return paths.length > MAX_COLUMNS ? [path] : paths;
}

/** Spreadsheets drop control characters, so text with one is written as JSON, like messages. */
function inputCell(input: unknown): { cell: string; isJson: boolean } {
  const isJson = typeof input !== "string" || !isCellText(input);
  return { cell: guardCell(isJson ? jsonCell(input) : input), isJson };
}

function valueCell(value: unknown): unknown {
  if (typeof value === "string") return guardCell(quoteCell(value.trim()));
  if (typeof value !== "number") return typeof value === "object" && value !== null ? jsonCell(value) : value;
  // A spreadsheet rounds a long number.
  return /.{11}|e/.test(String(value)) || POINT_OR_THOUSANDS.test(String(value)) ? `'${value}` : value;
}
