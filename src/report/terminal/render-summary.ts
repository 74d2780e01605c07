import {
  contractLabel,
  describeSpending,
  modelColumns,
  NO_CALLS,
  SIDE_EFFECT_COLUMNS,
  wastedAmounts,
} from "../describe-call.ts";
import { describeChange, groupColumns, groupLabel } from "../describe-findings.ts";
import { flaggedPaths, PATH_COLUMNS, REVIEW_COLUMNS, reviewCounts } from "../describe-review.ts";
import { rateOf, type Figures } from "../figures/figures.ts";
import type { Summary } from "../figures/summarize.ts";
import { formatCount, formatDuration, formatPath, formatPeriod, formatRate, formatUSD, plural } from "../format.ts";
import { describeSkipped } from "../traces/skipped.ts";
import { safeText } from "./safe-text.ts";
import { painterFor, renderTable, type Column, type Paint, type TerminalOptions } from "./terminal.ts";

const MAX_ROWS = 8;
const MAX_GROUP_ROWS = 30;
const BAR_WIDTH = 20;

function bar(part: number, whole: number): string {
  return "█".repeat(part > 0 ? Math.max(1, Math.round((part / whole) * BAR_WIDTH)) : 0);
}

function more(total: number, shown: number, paint: Paint): string[] {
  return total > shown ? [paint("dim", `and ${formatCount(total - shown)} more`)] : [];
}

function whatChanged({ changes }: Summary, paint: Paint): string[] {
  if (changes.length === 0) return [];
  const sentences = changes.slice(0, MAX_ROWS).map((change) => safeText(describeChange(change)));
  return [paint("red", "What changed"), ...sentences, ...more(changes.length, MAX_ROWS, paint)];
}

function groups({ by }: Summary, paint: Paint): string[] {
  if (!by) return [];
  const columns = [{ title: safeText(by.key), cell: groupLabel, text: true }, ...groupColumns(by)];
  const lines = renderTable(by.groups.slice(0, MAX_GROUP_ROWS), columns, paint);
  return [...lines, ...more(by.groups.length, MAX_GROUP_ROWS, paint)];
}

function headline({ calls, attempts, usage, period, filter }: Summary, paint: Paint): string[] {
  const decided = calls.total - calls.aborted;
  const outcome = (label: string, count: number, style: "green" | "yellow" | "red"): string => {
    const figures = `${formatCount(count).padStart(formatCount(decided).length)}  ${formatRate(rateOf(count, decided)).padStart(6)}`;
    return `${label.padEnd(20)}${figures}${count > 0 ? `  ${paint(style, bar(count, decided))}` : ""}`;
  };
  const steps = usage.steps.total > 0 ? `, ${plural(usage.steps.total, "step")}` : "";
  const size = `${plural(calls.total, "call")}, ${plural(attempts.total, "attempt")}${steps}`;
  return [
    paint("bold", size) + (period ? paint("dim", `  ${formatPeriod(period.from, period.to)}`) : ""),
    ...(filter === null ? [] : [paint("dim", `Only calls that match ${safeText(filter)}`)]),
    outcome("Valid on first try", calls.firstTry, "green"),
    outcome("Valid after repair", calls.repaired, "yellow"),
    outcome("Failed", calls.failed, "red"),
    ...(calls.aborted > 0 ? [`${plural(calls.aborted, "call")} aborted by the caller, left out of the rates`] : []),
  ];
}

/** How the costs of some requests came about, where that is not from their spans. */
function priceNotes(noun: string, unpriced: number, pricedFromTokens: number, paint: Paint): string[] {
  return [
    ...(unpriced > 0 ? [`Costs leave out ${plural(unpriced, noun)} with no price`] : []),
    ...(pricedFromTokens > 0
      ? [`Costs price ${plural(pricedFromTokens, noun)} from tokens, at today's list prices`]
      : []),
  ].map((note) => paint("dim", note));
}

function waste({ attempts, usage }: Figures, paint: Paint): string[] {
  const { failed, failedCostUSD, priced, pricedFromTokens, requests } = attempts;
  if (failed === 0) return [];
  const cost = failedCostUSD === null ? [] : [`${formatUSD(failedCostUSD)} of the ${formatUSD(usage.costUSD)} spent`];
  return [
    `${plural(failed, "failed attempt")} took ${[...cost, ...wastedAmounts(attempts)].join(", ")}`,
    ...priceNotes("attempt", priced > 0 ? requests - priced : 0, pricedFromTokens, paint),
  ];
}

function spending({ usage }: Figures, kind: "check" | "step", paint: Paint): string[] {
  const { total, priced, pricedFromTokens } = usage[`${kind}s`];
  const spent = describeSpending(usage, kind);
  const unpriced = usage.costUSD === null ? 0 : total - priced;
  return [...(spent === undefined ? [] : [spent]), ...priceNotes(kind, unpriced, pricedFromTokens, paint)];
}

function review(figures: Figures, paint: Paint): string[] {
  const { reviews } = figures;
  if (reviews.total === 0) return [];
  const counts = reviewCounts(reviews);
  const share = (label: string, rate: number | null, count: string): string =>
    `${label.padEnd(20)}${formatRate(rate).padStart(6)}  ${paint("dim", count)}`;
  return [
    share("Need review", reviews.neededRate, counts.needed),
    share("Fields flagged", reviews.flaggedRate, counts.flagged),
    share("Fields unchecked", reviews.uncheckedRate, counts.unchecked),
    ...spending(figures, "check", paint),
  ];
}

function tables(figures: Figures, paint: Paint): string[][] {
  const table = <Row>(rows: readonly Row[], columns: Column<Row>[]): string[] => {
    if (rows.length === 0) return [];
    return [...renderTable(rows.slice(0, MAX_ROWS), columns, paint), ...more(rows.length, MAX_ROWS, paint)];
  };
  const { failed } = figures.attempts;
  const most = figures.categories[0]?.attempts ?? 0;
  return [
    table(figures.categories, [
      { title: "Failure", cell: (row) => row.category, text: true },
      { title: "Attempts", cell: (row) => formatCount(row.attempts) },
      { title: "Share", cell: (row) => formatRate(rateOf(row.attempts, failed)) },
      { title: "", cell: (row) => bar(row.attempts, most), text: true, style: "red" },
    ]),
    table(figures.issues, [
      { title: "Rule", cell: (row) => row.rule, text: true },
      { title: "Field", cell: (row) => formatPath(row.path), text: true },
      { title: "Contract", cell: (row) => row.contract, text: true },
      { title: "Failure", cell: (row) => row.category, text: true, style: "dim" },
      { title: "Attempts", cell: (row) => formatCount(row.attempts) },
    ]),
    table(figures.repairs, [
      { title: "Repair", cell: (row) => row.strategy, text: true },
      { title: "Tried", cell: (row) => formatCount(row.total) },
      { title: "Fixed", cell: (row) => formatRate(row.fixedRate) },
      { title: "Same failure", cell: (row) => formatCount(row.same) },
      { title: "Other failure", cell: (row) => formatCount(row.other) },
    ]),
    table(figures.sideEffects, [
      { title: "Effect on other fields", cell: (row) => row.strategy, text: true },
      ...SIDE_EFFECT_COLUMNS,
    ]),
    table(figures.reviews.contracts, [{ title: "Review", cell: (row) => row.contract, text: true }, ...REVIEW_COLUMNS]),
    table(flaggedPaths(figures), [
      { title: "Field to review", cell: (row) => formatPath(row.path), text: true },
      { title: "Contract", cell: (row) => row.contract, text: true },
      ...PATH_COLUMNS,
    ]),
    table(figures.formats, [
      { title: "Response format", cell: (row) => row.format, text: true },
      { title: "Model", cell: (row) => row.model, text: true },
      { title: "Attempts", cell: (row) => formatCount(row.attempts) },
    ]),
    table(figures.contracts, [
      { title: "Contract", cell: contractLabel, text: true },
      { title: "Calls", cell: (row) => formatCount(row.total) },
      { title: "First try", cell: (row) => formatRate(row.firstTryRate) },
      { title: "Valid", cell: (row) => formatRate(row.successRate) },
      { title: "Mean time", cell: (row) => formatDuration(row.meanDurationMS) },
    ]),
    table(figures.usage.models, [{ title: "Model", cell: (row) => row.model, text: true }, ...modelColumns(figures)]),
  ];
}

/** The summary as text for a terminal, with what was skipped at its end. It has no final line break. */
export function renderSummary(summary: Summary, options: TerminalOptions = {}): string {
  const paint = painterFor(options);
  const figures =
    summary.period === null
      ? [[NO_CALLS]]
      : [
          whatChanged(summary, paint),
          headline(summary, paint),
          groups(summary, paint),
          waste(summary, paint),
          spending(summary, "step", paint),
          review(summary, paint),
          ...tables(summary, paint),
        ];
  const skipped = describeSkipped(summary.skipped).map((phrase) => `  ${safeText(phrase)}`);
  return [...figures, skipped.length > 0 ? [paint("yellow", "Skipped"), ...skipped] : []]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}
