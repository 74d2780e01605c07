// The words about a baseline that the terminal, the gate and the page share.
import { formatCount, formatPath, plural } from "../report/format.ts";
import { fieldLevel, SIGNIFICANCE } from "./compare-runs.ts";
import { VERDICTS } from "./describe-evaluation.ts";
import type { Comparison, Trend } from "./evaluation.ts";
import { type Moves, worsenedNeeded } from "./score/statistics.ts";

const MAX_FIELDS = 10;

/** That of the cases and the fields together. */
export function overallTrend({ isWorse, verdict }: Comparison): Trend {
  return isWorse ? "worse" : verdict;
}

export function describeComparison({ p, paired, improved, worsened, before, now, fields }: Comparison): string[] {
  const chance = p < 0.001 ? "p < 0.001" : `p = ${p.toFixed(3)}`;
  const moves = VERDICTS.map(
    ({ verdict, title }) => `${title} ${formatCount(before[verdict])} → ${formatCount(now[verdict])}`,
  );
  const clear = Object.entries(fields)
    .filter(([, { verdict }]) => verdict !== "cannot tell")
    .sort(([, a], [, b]) => a.improved - a.worsened - (b.improved - b.worsened));
  return [
    `Of ${plural(paired, "paired case")}, ${formatCount(improved)} improved and ${formatCount(worsened)} got worse (sign test, ${chance}).`,
    `${moves.join(". ")}.`,
    ...clear
      .slice(0, MAX_FIELDS)
      .map(([path, field]) => `${formatPath(path)} is ${field.verdict}: ${describeMoves(field)}.`),
    ...(clear.length > MAX_FIELDS
      ? [`${plural(clear.length - MAX_FIELDS, "more field")} changed, which --json lists.`]
      : []),
  ];
}

/** Why the gate passes or fails. Where it cannot tell, it says how far the cases and the likeliest field are from failing it. */
export function describeGate(comparison: Comparison): string {
  const { verdict, isWorse, right, fields } = comparison;
  const entries = Object.entries(fields);
  if (isWorse) {
    const worse = entries.flatMap(([path, field]) => (field.verdict === "worse" ? formatPath(path) : []));
    const ofCases = verdict === "worse" ? ["the cases"] : right?.verdict === "worse" ? ["the right cases"] : [];
    const named = [...ofCases, ...worse.slice(0, MAX_FIELDS)];
    return `worse (${named.join(", ")}${worse.length > MAX_FIELDS ? ", …" : ""})`;
  }
  if (verdict === "better") return verdict;
  const tooFew = (moves: Moves, level: number): string =>
    `${describeMoves(moves)}, and it would take ${formatCount(worsenedNeeded(moves.improved, level))} worse to fail`;
  const [nearest] = entries
    .filter(([, { improved, worsened }]) => worsened > improved)
    .sort(([, a], [, b]) => a.p - b.p);
  const level = fieldLevel(comparison, Object.values(fields).concat(right ?? []));
  const ofField = nearest ? `. In ${formatPath(nearest[0])}, ${tooFew(nearest[1], level)}` : "";
  return `cannot tell. ${tooFew(comparison, SIGNIFICANCE)}${ofField}`;
}

function describeMoves({ improved, worsened }: Moves): string {
  return `${plural(worsened, "case")} got worse and ${formatCount(improved)} better`;
}
