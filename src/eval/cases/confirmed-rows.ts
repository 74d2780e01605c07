import { CASE_COLUMNS, caseColumn, isCaseSheet } from "../../batch/inputs/case-columns.ts";
import { hashInput } from "../../batch/inputs/inputs.ts";
import type { Item } from "../../batch/inputs/item.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { columnKey, type Header } from "../../files/sheet/find-header.ts";
import { unguardCell } from "../../files/sheet/guard-cell.ts";
import { shorten } from "../../primitives/shorten.ts";
import { readFlag } from "./read-cell.ts";

const MARK = /^(?:x|j|ok|okay|confirmed|[✓✔✅☑☒]\ufe0f?)$/iu;

/** The column in which a person confirms rows, or -1. In a sheet of the user's own, `confirmed` may mean anything. */
export function confirmedColumn(file: string, { names, line }: Header): number {
  const column = caseColumn(names, "confirmed");
  const keys = names.map(columnKey);
  // A person may have deleted the columns that only reask needs.
  const beginsAsWritten = keys[0] === "id" && column === 1;
  if (!isCaseSheet(names) && caseColumn(names, "check") < 0 && !beginsAsWritten) return -1;
  if (column < 0) {
    const hint =
      "It holds a model's answers, which are no labels. Add the column, and write yes in each row that is right";
    throw new UsageError(`${file}:${line}: the sheet is from reask cases, but has no column "confirmed"`, hint);
  }
  if (keys.lastIndexOf(CASE_COLUMNS.confirmed) === column) return column;
  throw new FileError(file, line, 'two columns are named "confirmed". Name the field "data.confirmed"');
}

/** Of a cell, or of a case's key. */
export function isConfirmed(mark: unknown, place: string): boolean {
  const text = typeof mark === "string" ? mark.trim() : JSON.stringify(mark ?? false);
  const flag = MARK.test(text) || (text !== "" && readFlag(text));
  if (flag !== undefined) return flag;
  throw new UsageError(
    `${place}: "confirmed" is "${shorten(text, 40)}", which is neither yes nor no`,
    "Write yes, x or TRUE where the values are right, and else no or nothing",
  );
}

/** Notices an input that was cut, converted, saved in a code page without its letters, or sorted apart from its row. */
export function checkInputHash({ place, value, cells = [] }: Item, { names }: Header): void {
  const hash = unguardCell(cells[caseColumn(names, "hash")] ?? "");
  if (hash === "" || hash === hashInput(value)) return;
  throw new UsageError(
    `${place}: the input is no longer the one that was captured. A spreadsheet may have changed it`,
    `Save the sheet as CSV in UTF-8. If you changed the input yourself, empty the row's "${CASE_COLUMNS.hash}"`,
  );
}
