import { columnKey } from "../../files/sheet/find-header.ts";

/** The columns that `reask cases` writes beside `id`, `input` and the fields. Corrected sheets are kept, so rename none. */
export const CASE_COLUMNS = {
  confirmed: "confirmed",
  /** What to look at first. */
  check: "case.check",
  trace: "case.trace",
  /** `json` where the input's cell holds JSON, and else empty. */
  format: "case.input_format",
  hash: "case.input_hash",
} as const;

/** -1 if there is none. */
export function caseColumn(names: readonly string[], column: keyof typeof CASE_COLUMNS): number {
  return names.map(columnKey).indexOf(columnKey(CASE_COLUMNS[column]));
}

/** Goes by the names that no other sheet is likely to have. */
export function isCaseSheet(names: readonly string[]): boolean {
  return (["trace", "format", "hash"] as const).some((column) => caseColumn(names, column) >= 0);
}
