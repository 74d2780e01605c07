import { type CallOutcome, NO_CATEGORY, type SideEffect, STEP_PURPOSE, TOOL_PURPOSE } from "../../telemetry/names.ts";
import { hasFailed, splitIssueKey } from "../traces/traced-call.ts";
import { rank, sum, tidy } from "./aggregate.ts";
import {
  rateOf,
  type AttemptFigures,
  type CallFigures,
  type Figures,
  type RepairFigures,
  type SideEffectFigures,
} from "./figures.ts";
import { matchesAttempt, matchesCall, type Filter } from "./filter.ts";
import { reviewFigures } from "./review-figures.ts";
import { REPAIR_RESULTS, type AttemptGroup, type CallGroup, type RequestGroup, type Tally } from "./tally.ts";
import { usageFigures } from "./usage-figures.ts";

function durationOf(groups: readonly { durationMS: number }[]): number {
  const exact = sum(groups, (group) => group.durationMS);
  return tidy(exact, 3);
}

function costOf(groups: readonly AttemptGroup[]): number | null {
  if (!groups.some((group) => group.pricedAttempts > 0)) return null;
  const exact = sum(groups, (group) => group.costUSD);
  return tidy(exact, 9);
}

export function callFigures(groups: readonly Pick<CallGroup, "outcome" | "calls" | "durationMS">[]): CallFigures {
  const count = (outcome: CallOutcome): number => sum(groups, (group) => (group.outcome === outcome ? group.calls : 0));
  const [firstTry, repaired, failed, aborted] = [
    count("first_try"),
    count("repaired"),
    count("failed"),
    count("aborted"),
  ];
  const decided = firstTry + repaired + failed;
  const total = decided + aborted;
  return {
    total,
    firstTry,
    repaired,
    failed,
    aborted,
    firstTryRate: rateOf(firstTry, decided),
    successRate: rateOf(firstTry + repaired, decided),
    meanDurationMS: total > 0 ? tidy(durationOf(groups) / total, 3) : null,
  };
}

function attemptFigures(groups: readonly AttemptGroup[]): AttemptFigures {
  const failures = groups.filter(hasFailed);
  const costUSD = costOf(groups);
  return {
    total: sum(groups, (group) => group.attempts),
    failed: sum(failures, (group) => group.attempts),
    requests: sum(groups, (group) => group.requests),
    priced: sum(groups, (group) => group.pricedAttempts),
    pricedFromTokens: sum(groups, (group) => group.pricedFromTokens),
    costUSD,
    failedCostUSD: costUSD !== null && failures.every((group) => group.requests === 0) ? 0 : costOf(failures),
    failedTokens: sum(failures, (group) => group.tokens),
    failedDurationMS: durationOf(failures),
  };
}

function issueFigures(failures: readonly AttemptGroup[]): Figures["issues"] {
  return rank(
    failures.flatMap(({ contract, category, issues }) =>
      issues.map(([key, count]) => ({ contract, category, key, count })),
    ),
    ({ contract, category, key }) => JSON.stringify([contract, category, key]),
    (_, items) => {
      const [{ contract, category, key }] = items;
      return { contract, category, ...splitIssueKey(key), attempts: sum(items, (item) => item.count) };
    },
    (row) => row.attempts,
  );
}

function repairFigures(failures: readonly AttemptGroup[]): RepairFigures[] {
  return rank(
    failures.flatMap(({ repairs }) =>
      REPAIR_RESULTS.flatMap((result) => repairs[result].map(([strategy, count]) => ({ strategy, result, count }))),
    ),
    (item) => item.strategy,
    (strategy, items) => {
      const row = { strategy, total: sum(items, (item) => item.count), fixed: 0, same: 0, other: 0 };
      for (const { result, count } of items) row[result] += count;
      return { ...row, fixedRate: rateOf(row.fixed, row.total) };
    },
    (row) => row.total,
  );
}

function sideEffectFigures({ strategy, total }: RepairFigures, failures: readonly AttemptGroup[]): SideEffectFigures {
  const count = (effect: SideEffect): number =>
    sum(failures, ({ sideEffects }) => sideEffects[effect].find(([key]) => key === strategy)?.[1] ?? 0);
  const [none, changed, dropped, unknown] = [count("none"), count("changed"), count("dropped"), count("unknown")];
  const judged = none + changed + dropped;
  const rate = rateOf(changed + dropped, judged);
  return { strategy, total, measured: judged + unknown, none, changed, dropped, unknown, rate };
}

function periodOf(groups: readonly CallGroup[]): Figures["period"] {
  if (groups.length === 0) return null;
  const from = groups.reduce((earliest, group) => Math.min(earliest, group.fromMS), Infinity);
  const to = groups.reduce((latest, group) => Math.max(latest, group.toMS), 0);
  return { from: new Date(from).toISOString(), to: new Date(to).toISOString() };
}

/** Figures about attempts cover those that match; figures about calls cover the calls that made such an attempt. */
export function figuresOf(tally: Tally, filter: Filter = {}): Figures {
  const loops = tally.callGroups.filter((group) => matchesCall(filter, group.contract, group.kinds));
  const attempts = tally.attemptGroups.filter((group) => matchesAttempt(filter, group.contract, group));
  const reviews = tally.reviewGroups.filter((group) => matchesCall(filter, group.contract, group.kinds));
  const matchesRequests = ({ contract, model }: RequestGroup): boolean =>
    matchesAttempt(filter, contract, { model, category: NO_CATEGORY });
  const failures = attempts.filter(hasFailed);
  const repairs = repairFigures(failures);
  return {
    period: periodOf(loops),
    calls: callFigures(loops.filter((group) => !group.purpose)),
    attempts: attemptFigures(attempts),
    contracts: rank(
      loops.filter((group) => group.purpose !== STEP_PURPOSE),
      ({ contract, purpose = "" }) => `${contract}\0${purpose}`,
      (_, groups) => ({
        contract: groups[0].contract,
        tool: groups[0].purpose === TOOL_PURPOSE,
        ...callFigures(groups),
      }),
      (row) => row.total,
    ),
    models: rank(
      attempts,
      (group) => group.model,
      (model, groups) => ({ model, ...attemptFigures(groups) }),
      (row) => row.total,
    ),
    categories: rank(
      failures,
      (group) => group.category,
      (category, groups) => ({ category, attempts: sum(groups, (group) => group.attempts), costUSD: costOf(groups) }),
      (row) => row.attempts,
    ),
    issues: issueFigures(failures),
    repairs,
    sideEffects: repairs.map((row) => sideEffectFigures(row, failures)),
    formats: rank(
      attempts.flatMap(({ model, formats }) => formats.map(([format, count]) => ({ model, format, count }))),
      ({ model, format }) => JSON.stringify([model, format]),
      (key, rows) => {
        const [model, format] = JSON.parse(key) as [string, string];
        return { model, format, attempts: sum(rows, ({ count }) => count) };
      },
      (row) => row.attempts,
    ),
    cleanups: rank(
      attempts.flatMap((group) => group.cleanups),
      ([kind]) => kind,
      (kind, counts) => ({ kind, attempts: sum(counts, ([, count]) => count) }),
      (row) => row.attempts,
    ),
    reviews: reviewFigures(reviews),
    usage: usageFigures(attempts, tally.checkGroups.filter(matchesRequests), tally.stepGroups.filter(matchesRequests)),
  };
}
