import { cached } from "../primitives/cached.ts";
import type { CaseResult, CaseVerdict, Comparison, FieldComparison, Trend } from "./evaluation.ts";
import { actualLevel, correctedLevel, type Moves, signTest } from "./score/statistics.ts";

/** Wrong data is worse than none, since nobody knows that it is wrong. */
export const RANK: Record<CaseVerdict, number> = { wrong: 0, failed: 1, right: 2 };
/** Two-sided, so chance alone says "worse" of the cases in at most 2.5% of runs. */
export const SIGNIFICANCE = 0.05;

export type CaseOutcome = Pick<CaseResult, "verdict" | "wrongFields">;

export interface Pair {
  id: string;
  before: CaseOutcome;
  now: CaseOutcome;
}

/** `wasScored` tells whether the baseline had labels for a field. */
export function compareRuns(
  pairs: readonly Pair[],
  models: string[] = [],
  wasScored: (field: string) => boolean = () => true,
): Comparison {
  const flipped = pairs.flatMap(({ id, before, now }) =>
    before.verdict === now.verdict ? [] : { id, before: before.verdict, now: now.verdict },
  );
  const improved = flipped.filter(({ before, now }) => RANK[now] > RANK[before]).length;
  const moves = { improved, worsened: flipped.length - improved };
  const countsOf = (side: "before" | "now"): Record<CaseVerdict, number> => {
    const counts = { right: 0, wrong: 0, failed: 0 };
    for (const pair of pairs) counts[pair[side].verdict]++;
    return counts;
  };
  const byField = [...fieldMoves(pairs)].filter(([field]) => wasScored(field));
  const level = fieldLevel(
    moves,
    byField.map(([, each]) => each),
  );
  const fields = Object.fromEntries(byField.map(([field, each]) => [field, judged(each, level)]));
  const { verdict, p } = judged(moves, SIGNIFICANCE);
  const isWorse = [{ verdict }, ...Object.values(fields)].some((each) => each.verdict === "worse");
  const [before, now] = [countsOf("before"), countsOf("now")];
  return { verdict, isWorse, p, paired: pairs.length, ...moves, before, now, fields, models, flipped };
}

/** The fields get what the cases leave, so that chance alone says "worse" of anything in at most 5% of runs. */
export function fieldLevel(cases: Moves, fields: readonly Moves[]): number {
  return correctedLevel(fields, 2 * SIGNIFICANCE - actualLevel(cases, SIGNIFICANCE), SIGNIFICANCE);
}

export function judged({ improved, worsened }: Moves, level: number): FieldComparison {
  const p = signTest(improved, worsened);
  const verdict: Trend = p >= level ? "cannot tell" : improved > worsened ? "better" : "worse";
  return { verdict, p, improved, worsened };
}

/** A case counts once for a field, however many rows it has. One that either run gave up has no fields to compare. */
export function fieldMoves(pairs: readonly Pair[]): Map<string, Moves> {
  const moves = new Map<string, Moves>();
  for (const { before, now } of pairs) {
    if (before.verdict === "failed" || now.verdict === "failed") continue;
    const rise = new Map<string, number>();
    const count = ({ wrongFields = [] }: CaseOutcome, step: number): void => {
      for (const field of wrongFields.map(foldIndices)) rise.set(field, (rise.get(field) ?? 0) + step);
    };
    count(before, -1);
    count(now, 1);
    for (const [field, by] of rise)
      if (by !== 0) cached(moves, field, () => ({ improved: 0, worsened: 0 }))[by > 0 ? "worsened" : "improved"]++;
  }
  return moves;
}

export function foldIndices(path: string): string {
  return path.replace(/(?<=^|\.)\d+(?=\.|$)/g, "*");
}
