// The words and columns that the terminal and the page share.
import { formatCount, formatRate, plural } from "../../report/format.ts";
import type { Column } from "../describe-evaluation.ts";
import type { CalibrationResult, CurvePoint, FlagCounts, ReviewFigures } from "../evaluation.ts";

const SHOWN_SHARES = [0, 0.1, 0.25, 0.5, 0.75];

/** With all its digits, so that a threshold that is copied from here passes the same values. */
export function formatConfidence(confidence: number): string {
  return confidence.toFixed(10).replace(/(?<=\.\d{3,})0+$/, "");
}

export const CURVE_COLUMNS: Column<CurvePoint>[] = [
  { title: "Threshold", cell: ({ threshold }) => formatConfidence(threshold), text: true },
  { title: "Values reviewed", cell: ({ reviewed }) => formatRate(reviewed) },
  { title: "Error in the rest", cell: ({ error }) => formatRate(error) },
];

export function somePoints(curve: readonly CurvePoint[]): CurvePoint[] {
  const nearest = (share: number): CurvePoint[] =>
    curve.toSorted((a, b) => Math.abs(a.reviewed - share) - Math.abs(b.reviewed - share)).slice(0, 1);
  return [...new Set(SHOWN_SHARES.flatMap(nearest))];
}

export function describeReview(review: ReviewFigures): string[] {
  const { cases, unreviewed, needed, threshold, wrong, missing, right, empty, unchecked, auroc, tokenMultiple } =
    review;
  if (cases === 0) return ["No case was reviewed."];
  const share = ({ flagged, of }: FlagCounts, noun: string): string =>
    `${formatCount(flagged)} of ${plural(of, noun)}${of > 0 ? ` (${formatRate(flagged / of)})` : ""}`;
  const inEmpty = empty.of > 0 ? ` and ${share(empty, "rightly empty key")}` : "";
  const inMissing = missing.of > 0 ? ` and ${share(missing, "missing value")}` : "";
  return [
    unreviewed > 0 &&
      `Only ${formatCount(cases)} of ${plural(cases + unreviewed, "case")} had a review, and these figures are of those.`,
    `At the threshold ${formatConfidence(threshold)}, ${formatCount(needed)} of ${plural(cases, "case")} would go to a person.`,
    `The review flagged ${share(wrong, "wrong value")}${inMissing}.`,
    `It also flagged ${share(right, "right value")}${inEmpty}.`,
    unchecked > 0 && `Flagged because the check failed: ${plural(unchecked, "field")}.`,
    auroc
      ? `AUROC of the confidence: ${auroc.value.toFixed(2)} (${auroc.interval.map((end) => end.toFixed(2)).join("–")}).`
      : "An AUROC takes both right and wrong values.",
    tokenMultiple !== null && `The review took ${tokenMultiple.toFixed(1)} times the tokens of the first requests.`,
  ].filter((line) => line !== false);
}

export function describeCalibration(result: CalibrationResult): string {
  if (!result.written) return `Nothing was written to ${result.file}: ${result.problem}.`;
  const { file, threshold, passed, values, targetError } = result;
  const passing = `${formatCount(passed)} of ${plural(values, "value")} pass (${formatRate(passed / values)})`;
  return `Wrote ${file}: at the threshold ${formatConfidence(threshold)}, ${passing}. With 95% confidence, at most ${formatRate(targetError)} of the values that pass are wrong.`;
}
