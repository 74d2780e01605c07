import type { ReviewedField, ReviewReason } from "../../answer/review.ts";
import { covers } from "../../answer/rules/path-patterns.ts";
import { cached } from "../../primitives/cached.ts";
import { isContainer } from "../../primitives/value-kind.ts";
import { pathKey } from "../../review/list-fields.ts";
import type { Path } from "../../schema/issue.ts";
import { valueAt } from "../../schema/json-value.ts";
import type { Mark, Outcome } from "../score/mark-fields.ts";

/** What is true of a value, and what the review made of it. */
export interface JudgedValue {
  outcome: Outcome;
  confidence: number;
  reasons: readonly ReviewReason[];
}

export interface PairedMark extends JudgedValue {
  mark: Mark;
  /** Empty where the review has no entry for it, as for a missing key of a record. Nothing flags it then. */
  fields: ReviewedField[];
}

/**
 * Gives each of `data`'s marks the lowest confidence among the review's entries for it. With `paths`, the review's own
 * option, the marks outside them are left out.
 */
export function pairMarks(
  marks: readonly Mark[],
  data: unknown,
  entries: readonly ReviewedField[],
  paths?: readonly string[],
): PairedMark[] {
  const byPath = new Map(entries.map((entry) => [pathKey(entry.path), entry]));
  const within = new Map<string, ReviewedField[]>();
  for (const entry of entries)
    for (let depth = 0; depth <= entry.path.length; depth++)
      cached(within, pathKey(entry.path.slice(0, depth)), (): ReviewedField[] => []).push(entry);

  /** An empty key stands for all that belongs in it, and a list only for the rows that it lacks. */
  function above(at: Path): ReviewedField[] {
    for (let depth = at.length - 1; depth >= 0; depth--) {
      const holder = valueAt(data, at.slice(0, depth));
      const entry = byPath.get(pathKey(at.slice(0, depth)));
      const hasRow = Array.isArray(holder) && Number(at[depth]) < holder.length;
      if (entry && !hasRow) return [entry];
    }
    return [];
  }

  const patterns = paths?.map((path) => path.split("."));
  const isChosen = ({ at }: Mark): boolean =>
    patterns?.some((pattern) => covers(pattern, at) || covers(pattern.slice(0, at.length), at)) ?? true;
  return marks.filter(isChosen).map((mark) => {
    const fields = within.get(pathKey(mark.at)) ?? above(mark.at);
    return {
      mark,
      fields,
      outcome: mark.outcome,
      confidence: fields.reduce((lowest, { confidence }) => Math.min(lowest, confidence), 1),
      reasons: [...new Set(fields.flatMap(({ reasons }) => reasons))],
    };
  });
}

/** A made-up row is one mark, but passes or is flagged value by value, as a right row does. */
export function byValue(paired: readonly PairedMark[], data: unknown): PairedMark[] {
  return paired.flatMap((each) => {
    const values = each.outcome === "madeUp" ? each.fields.filter((field) => hasScalar(data, field)) : [];
    if (values.length === 0) return each;
    return values.map((field) => ({ ...each, fields: [field], confidence: field.confidence, reasons: field.reasons }));
  });
}

export function hasScalar(data: unknown, { path }: ReviewedField): boolean {
  return !isContainer(valueAt(data, path) ?? {});
}
