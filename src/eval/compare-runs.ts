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

/** `wasScored` tells whether the baseline had labels for a field. `scored` names this run's fields. */
export function compareRuns(
  pairs: readonly Pair[],
  models: string[] = [],
  wasScored: (field: string) => boolean = () => true,
  scored: readonly string[] = [],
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
  const [before, now] = [countsOf("before"), countsOf("now")];
  const byField = [...fieldMoves(pairs, scored)].filter(([field]) => wasScored(foldIndices(field)));
  // On the scale, wrong cases that now fail would hide right ones that now fail.
  const ofRight: Moves = {
    improved: flipped.filter((each) => each.now === "right").length,
    worsened: flipped.filter((each) => each.before === "right").length,
  };
  const hidesRight = ofRight.improved < improved;
  const level = fieldLevel(moves, [...byField.map(([, each]) => each), ...(hidesRight ? [ofRight] : [])]);
  const fields = Object.fromEntries(byField.map(([field, each]) => [field, judged(each, level)]));
  const right = hidesRight ? judged(ofRight, level) : undefined;
  const { verdict, p } = judged(moves, SIGNIFICANCE);
  const isWorse = [{ verdict }, right, ...Object.values(fields)].some((each) => each?.verdict === "worse");
  const paired = pairs.length;
  return { verdict, isWorse, p, paired, ...moves, before, now, ...(right && { right }), fields, models, flipped };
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
export function fieldMoves(pairs: readonly Pair[], scored: readonly string[]): Map<string, Moves> {
  const fieldAt = fieldFinder(scored);
  const moves = new Map<string, Moves>();
  for (const { before, now } of pairs) {
    if (before.verdict === "failed" || now.verdict === "failed") continue;
    const rise = new Map<string, number>();
    const count = ({ wrongFields = [] }: CaseOutcome, step: number): void => {
      for (const field of wrongFields.map(fieldAt)) rise.set(field, (rise.get(field) ?? 0) + step);
    };
    count(before, -1);
    count(now, 1);
    for (const [field, by] of rise)
      if (by !== 0) cached(moves, field, () => ({ improved: 0, worsened: 0 }))[by > 0 ? "worsened" : "improved"]++;
  }
  return moves;
}

/** In a path as text, only the fields that were scored tell a key such as `2024` from a list's index. */
function fieldFinder(scored: readonly string[]): (path: string) => string {
  const byShape = new Map<string, string[]>();
  for (const field of new Set(scored)) cached(byShape, foldIndices(field), (): string[] => []).push(field);
  return (path) => {
    const [shape, steps] = [foldIndices(path), path.split(".")];
    const fits = (field: string): boolean => field.split(".").every((step, at) => step === "*" || step === steps[at]);
    return byShape.get(shape)?.find(fits) ?? shape;
  };
}

export function foldIndices(path: string): string {
  return path.replace(/(?<=^|\.)\d+(?=\.|$)/g, "*");
}
