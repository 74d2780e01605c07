import { closeSync, createWriteStream, existsSync, openSync, readSync } from "node:fs";
import type { Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { stringify } from "csv-stringify";
import type { Review } from "../../answer/review.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { columnKey } from "../../files/sheet/find-header.ts";
import { isRecord } from "../../primitives/value-kind.ts";
import { formatCount, formatPath } from "../../report/format.ts";
import { replaceSheet } from "./replace-sheet.ts";
import { resultsInOrder } from "./results-in-order.ts";

/** Data whose keys are not fixed could have a column for each row. Beyond this, it is one column of JSON. */
export const MAX_COLUMNS = 500;
const OWN_COLUMNS = ["id", "input", "ok", "error"];
export const REVIEW_COLUMNS = ["review.needed", "review.fields"];
/** A spreadsheet's cell holds only so much. */
const MAX_NAMED_FIELDS = 100;

export interface Outputs {
  /** The JSON Lines, from which a run resumes. */
  lines: string;
  sheet?: string;
}

/** A sheet cannot be resumed from, since a spreadsheet rewrites what it opens. So the lines are kept beside it. */
export function outputsFor(out: string): Outputs {
  if (!/\.(?:csv|tsv)$/i.test(out)) return { lines: out };
  const head = existsSync(out) ? headOf(out) : "";
  // The first release wrote JSON Lines under any name.
  if (head.startsWith("{")) return { lines: out };
  const lines = `${out}.jsonl`;
  if (head && !existsSync(lines))
    throw new UsageError(`${out}: not the results of a run, as there is no ${lines}. It is left alone`);
  return { lines, sheet: out };
}

function headOf(file: string): string {
  const [descriptor, bytes] = [openSync(file, "r"), Buffer.alloc(16)];
  try {
    return bytes.toString("utf8", 0, readSync(descriptor, bytes)).trim();
  } finally {
    closeSync(descriptor);
  }
}

/** A row for each result, in the order of the inputs. Text that a spreadsheet would run gets an apostrophe before it. */
export async function writeSheet(lines: string, sheet: string): Promise<void> {
  const { keys, hasIds, hasReviews } = surveyOf(lines);
  const reviewColumns = hasReviews ? REVIEW_COLUMNS : [];
  const taken = [...OWN_COLUMNS, ...reviewColumns].map(columnKey);
  const titleOf = (key: string): string => (taken.includes(columnKey(key)) ? `data.${key}` : key || "data");
  function* rows(): Generator<unknown[]> {
    yield [...(hasIds ? ["id"] : []), "input", ...(keys ?? [""]).map(titleOf), ...reviewColumns, "ok", "error"];
    for (const { id, input, ok, data, category, issues = [], review } of resultsInOrder(lines)) {
      const members = new Map(ok ? flatten(data) : []);
      const values = keys?.map((key) => members.get(key)) ?? [data];
      const flags = hasReviews ? reviewCells(review) : [];
      yield [...(hasIds ? [id] : []), input, ...values, ...flags, ok, ok ? "" : `${category}: ${issues.join("; ")}`];
    }
  }
  // By a rename, so that a kill leaves either the old sheet or the new one.
  await pipeline(rows(), sheetWriter(sheet), createWriteStream(`${sheet}.writing`));
  await replaceSheet(sheet, `${sheet}.writing`);
}

export function sheetWriter(sheet: string): Transform {
  return stringify({
    // Without the mark, Excel reads UTF-8 as a legacy code page.
    bom: true,
    delimiter: /\.tsv$/i.test(sheet) ? "\t" : ",",
    record_delimiter: "windows",
    escape_formulas: true,
    // In quotes, a spreadsheet that expects another separator cannot start a new cell inside the text.
    quoted_match: /[,;\t\r\n]/,
    cast: { boolean: String, string: (text) => (/^\s+[-=+@]/.test(text) ? `'${text}` : text) },
  });
}

/** An empty cell would pass for "no". The brackets keep a path such as `1.2` from being read as a number. */
function reviewCells(review: Review | undefined): unknown[] {
  if (!review) return ["not reviewed", ""];
  const named = review.fields
    .filter(({ needsReview }) => needsReview)
    .map(({ path, reasons }) => `${formatPath(path.join("."))} (${reasons.join(", ") || "low confidence"})`);
  const more = named.splice(MAX_NAMED_FIELDS).length;
  return [review.needed, [...named, ...(more > 0 ? [`and ${formatCount(more)} more`] : [])].join("; ")];
}

export function withoutFormulaGuard(cell: string): string {
  return cell.replace(/^'(?=\s*[-=+@])/, "");
}

/** `keys` is undefined where they do not make columns. */
function surveyOf(lines: string): { keys: string[] | undefined; hasIds: boolean; hasReviews: boolean } {
  let keys: Set<string> | undefined = new Set();
  const nullKeys = new Set<string>();
  let hasIds = false;
  let hasReviews = false;
  for (const { id, ok, data, reviewSettings } of resultsInOrder(lines)) {
    hasReviews ||= reviewSettings !== undefined;
    hasIds ||= id !== undefined;
    const members = ok && keys ? flatten(data) : [];
    for (const [key, value] of members) (value === null ? nullKeys : keys)?.add(key);
    // As in {"a.b": 1, "a": {"b": 2}}.
    const clashes = new Map(members).size < members.length;
    if (clashes || (keys && keys.size + nullKeys.size > MAX_COLUMNS)) keys = undefined;
  }
  // An object that is null in some rows has its members' columns, and none of its own.
  for (const key of keys ? nullKeys : [])
    if (![...(keys ?? [])].some((other) => other.startsWith(`${key}.`))) keys?.add(key);
  return { keys: keys && [...keys], hasIds, hasReviews };
}

/** An object's members by dotted path. A list stays one value. */
function flatten(value: unknown, path: string[] = []): [key: string, value: unknown][] {
  if (!isRecord(value)) return [[path.join("."), value]];
  return Object.entries(value).flatMap(([key, member]) => flatten(member, [...path, key]));
}
