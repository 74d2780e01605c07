// The words and columns that the terminal and the page share.
import { formatCount, formatDuration, formatPath, formatRate, formatUSD, plural } from "../report/format.ts";
import type { CaseVerdict, Evaluation, FieldFigures, RepairFigures, RuleFigures } from "./evaluation.ts";
import { interval, type Interval } from "./score/statistics.ts";

export type Figures = Omit<Evaluation, "results">;

export interface Column<Row> {
  title: string;
  cell: (row: Row) => string;
  text?: boolean;
}

export const VERDICTS: { verdict: CaseVerdict; title: string; meaning: string }[] = [
  { verdict: "right", title: "Right", meaning: "accepted, and as expected" },
  { verdict: "wrong", title: "Wrong", meaning: "accepted, but not as expected" },
  { verdict: "failed", title: "Failed", meaning: "the loop gave up" },
];

export function formatInterval([low, high]: Interval): string {
  return `${Math.floor(low * 100)}–${Math.ceil(high * 100)}%`;
}

/** `isSurplus`: the path counts only the surplus items of a list of objects, so none of its values can be right. */
export type FieldRow = [path: string, figures: FieldFigures, isSurplus: boolean];

/** The worst first. Surplus items rank by their share of all the list's items, as if they were wrong values among them. */
export function fieldRows({ fields }: Pick<Figures, "fields">): FieldRow[] {
  const entries = Object.entries(fields);
  const ranked = entries.map(([path, field]): { row: FieldRow; share: number } => {
    const { right, of, madeUp, failed } = field;
    const members =
      path.endsWith("*") && madeUp + failed === of ? entries.filter(([other]) => other.startsWith(`${path}.`)) : [];
    const items = members.reduce((most, [, member]) => Math.max(most, member.of), 0);
    return { row: [path, field, items > 0], share: items > 0 ? items / (items + of) : right / of };
  });
  return ranked.sort((a, b) => a.share - b.share).map(({ row }) => row);
}

export const FAULTS = { wrong: "Other value", madeUp: "Made up", missing: "Missing", failed: "Gave up" } as const;

export const FIELD_COLUMNS: Column<FieldRow>[] = [
  { title: "Field", cell: ([path]) => formatPath(path), text: true },
  {
    title: "Right",
    cell: ([, { right, of }, isSurplus]) =>
      isSurplus ? `${formatCount(of)} surplus` : `${formatCount(right)} of ${formatCount(of)}`,
  },
  { title: "Share", cell: ([, { right, of }, isSurplus]) => formatRate(isSurplus ? null : right / of) },
  {
    title: "Interval",
    cell: ([, { right, of }, isSurplus]) => (isSurplus ? "–" : formatInterval(interval(right, of))),
  },
  ...Object.entries(FAULTS).map(([key, title]): Column<FieldRow> => ({
    title,
    cell: ([, figures]) => formatCount(figures[key as keyof typeof FAULTS]),
  })),
];

export const RULE_COLUMNS: Column<[string, RuleFigures]>[] = [
  { title: "Rule", cell: ([name]) => name, text: true },
  { title: "Flagged", cell: ([, { flagged }]) => formatCount(flagged) },
  { title: "Really wrong", cell: ([, { wrong }]) => formatCount(wrong) },
  { title: "Share", cell: ([, { wrong, flagged }]) => formatRate(wrong / flagged) },
];

export function describeRepairs(repairs: RepairFigures): string[] {
  const { cases, fixed, broke, brokeUnasked, flagged, flaggedFixed, outputTokens } = repairs;
  if (cases === 0) return ["No case was asked again."];
  const unasked = broke > 0 ? `, ${formatCount(brokeUnasked)} of them without being asked` : "";
  return [
    `Repairs in ${plural(cases, "case")} fixed ${plural(fixed, "field")} and broke ${formatCount(broke)}${unasked}.`,
    ...(flagged > 0
      ? [`Of ${plural(flagged, "wrong field")} that an issue named, ${formatCount(flaggedFixed)} became right.`]
      : []),
    ...(outputTokens > 0 ? [`Repairs wrote ${plural(outputTokens, "token")}.`] : []),
  ];
}

export function describeEffort({ attempts, usage, costUSD, durationMS: { median, p95 } }: Figures): string[] {
  return [
    plural(attempts, "attempt"),
    ...(usage
      ? [`${formatCount(usage.inputTokens ?? null)} tokens in, ${formatCount(usage.outputTokens ?? null)} out`]
      : []),
    ...(costUSD === null ? [] : [formatUSD(costUSD)]),
    ...(median === null ? [] : [`${formatDuration(median)} a case (p95 ${formatDuration(p95)})`]),
  ];
}
