import type { CallOutcome } from "../telemetry/names.ts";
import { type AttemptFigures, type Figures, rateOf, type SideEffectFigures } from "./figures/figures.ts";
import { formatCount, formatDuration, formatPath, formatRate, formatUSD, formatUSDAmong, plural } from "./format.ts";
import type { TracedAttempt, TracedCall, TracedRequest } from "./traces/traced-call.ts";

// How a report words a call and its attempts.

export const NO_CALLS = "No calls of reask were found.";

export const OUTCOME_LABEL: Record<CallOutcome, string> = {
  first_try: "first try",
  repaired: "repaired",
  failed: "failed",
  aborted: "aborted",
};

export function verdictOf(attempt: TracedAttempt): string {
  return attempt.ok ? "OK" : attempt.category;
}

/** How the attempt was made. */
export function attemptFacts({ strategy, model }: TracedAttempt): string[] {
  return [...(strategy === undefined ? [] : [`${strategy} repair`]), model];
}

/** What the attempt or step took. */
export function requestAmounts({ durationMS, inputTokens, outputTokens, costUSD }: TracedRequest): string[] {
  const tokens = (inputTokens ?? 0) + (outputTokens ?? 0);
  return [
    formatDuration(durationMS),
    ...(tokens > 0 ? [plural(tokens, "token")] : []),
    ...(costUSD === undefined ? [] : [formatUSD(costUSD)]),
  ];
}

/** What the failed attempts took, beside money. */
export function wastedAmounts({ failedTokens, failedDurationMS }: AttemptFigures): string[] {
  return [...(failedTokens > 0 ? [plural(failedTokens, "token")] : []), formatDuration(failedDurationMS)];
}

export function attemptNotes(attempt: TracedAttempt): string[] {
  const { warnings, cleanups, askedPaths, changedPaths, sideEffect, sideEffectPaths } = attempt;
  const listed = (label: string, paths: string[]): string[] =>
    paths.length > 0 ? [`${label}: ${paths.map(formatPath).join(", ")}`] : [];
  const harm = sideEffect === "dropped" ? "dropped or changed" : "changed";
  return [
    ...warnings.map((warning) => `warning: ${warning}`),
    ...listed("cleaned up", cleanups),
    ...listed("asked for", askedPaths),
    ...listed("changed", changedPaths),
    ...(sideEffect === "unknown" ? [] : listed(`had not failed, but ${harm}`, sideEffectPaths)),
  ];
}

export interface FigureColumn<Row> {
  title: string;
  cell: (row: Row) => string;
}

export function contractLabel({ contract, tool }: Figures["contracts"][number]): string {
  return tool ? `${contract} (tool)` : contract;
}

/** The figures of a table of models. Tokens and cost are those of attempts, checks and steps together. */
export function modelColumns({ models, usage }: Figures): FigureColumn<Figures["usage"]["models"][number]>[] {
  const formatCost = formatUSDAmong(usage.models.map((row) => row.costUSD));
  const attempts = new Map(models.map((row) => [row.model, row]));
  const of = (model: string): Pick<AttemptFigures, "total" | "failed"> =>
    attempts.get(model) ?? { total: 0, failed: 0 };
  const [hasChecks, hasSteps] = [usage.checks.total > 0, usage.steps.total > 0];
  const columns: (ReturnType<typeof modelColumns>[number] | false)[] = [
    { title: "Attempts", cell: ({ model }) => formatCount(of(model).total) },
    { title: "Failed", cell: ({ model }) => formatRate(rateOf(of(model).failed, of(model).total)) },
    hasSteps && { title: "Steps", cell: (row) => formatCount(row.steps.total) },
    hasChecks && { title: "Checks", cell: (row) => formatCount(row.checks.total) },
    (hasChecks || hasSteps) && { title: "Tokens", cell: (row) => formatCount(row.tokens || null) },
    { title: "Cost", cell: (row) => formatCost(row.costUSD) },
  ];
  return columns.filter((column) => column !== false);
}

/** Such as "3 steps took $0.045 of the $0.060 spent". Undefined where neither cost nor tokens are known. */
export function describeSpending(usage: Figures["usage"], kind: "check" | "step"): string | undefined {
  const { total, tokens, costUSD } = usage[`${kind}s`];
  const amounts = [
    ...(costUSD === null ? [] : [`${formatUSD(costUSD)} of the ${formatUSD(usage.costUSD)} spent`]),
    ...(tokens > 0 ? [`${formatCount(tokens)} of ${plural(usage.tokens, "token")}`] : []),
  ];
  return amounts.length > 0 ? `${plural(total, kind)} took ${amounts.join(", ")}` : undefined;
}

/** The figures of a table of side effects. What was not measured must not read as a clean record. */
export const SIDE_EFFECT_COLUMNS: FigureColumn<SideEffectFigures>[] = [
  { title: "Measured", cell: (row) => `${formatCount(row.measured)} of ${formatCount(row.total)}` },
  { title: "Changed", cell: (row) => measuredCount(row, row.changed) },
  { title: "Dropped", cell: (row) => measuredCount(row, row.dropped) },
  { title: "Unknown", cell: (row) => measuredCount(row, row.unknown) },
  { title: "Rate", cell: (row) => (row.measured > 0 ? formatRate(row.rate) : "not measured") },
];

function measuredCount({ measured }: SideEffectFigures, count: number): string {
  return formatCount(measured > 0 ? count : null);
}

export function callFacts(call: TracedCall): string[] {
  const missing = call.attemptCount - call.attempts.length;
  return [
    ...(call.stopReason === undefined ? [] : [`stopped by ${call.stopReason}`]),
    ...(missing > 0 ? [`${plural(missing, "attempt")} not in the files`] : []),
  ];
}
