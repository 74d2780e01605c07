// The terms that several panels share, so that a rate means the same wherever it is shown.
import {
  ATTEMPT_ATTRIBUTE as ATTEMPT,
  ATTRIBUTE,
  CALL_ATTRIBUTE as CALL,
  LABEL,
  METRIC,
  NO_CATEGORY,
  REVIEW_ATTRIBUTE as REVIEW,
  STEP_ATTRIBUTE as STEP,
  TOOL_PURPOSE,
} from "../src/telemetry/names.ts";
import type { Condition, Growth, MetricQuery, SpanFormula, SpanQuery } from "./panel.ts";

export const is = (key: string, value: string): Condition => ({ key, op: "=", value });
export const not = (key: string, value: string): Condition => ({ key, op: "!=", value });
export const has = (key: string): Condition => ({ key, op: "exists" });

export const ofFailedAttempts = (metric: Growth["metric"]): Growth => ({
  metric,
  where: [not(LABEL.category, NO_CATEGORY)],
});
export const failureCount = ofFailedAttempts(METRIC.attempts);
export const wastedCost = ofFailedAttempts(METRIC.cost);
/** The loop for a tool's arguments has the metrics and the span of a call, but is none. */
export const notTool = not(LABEL.purpose, TOOL_PURPOSE);
const notToolSpan: Condition = { key: ATTRIBUTE.purpose, op: "absent" };
export const callCount = (...where: Condition[]): Growth => ({ metric: METRIC.calls, where: [notTool, ...where] });
// A call that its caller aborted says nothing about the model, so no rate counts it.
const finished = not(LABEL.outcome, "aborted");
const callRate = (...where: Condition[]): MetricQuery => ({
  kind: "ratio",
  of: callCount(...where),
  per: callCount(finished),
});
export const firstTryRate = callRate(is(LABEL.outcome, "first_try"));
export const successRate = callRate(finished, not(LABEL.outcome, "failed"));
// An unchecked field says nothing about the answer, so an outage of the checks does not move this rate.
export const flaggedRate: MetricQuery = {
  kind: "ratio",
  of: { metric: METRIC.reviewedFields, where: [is(LABEL.outcome, "flagged")] },
  per: { metric: METRIC.reviewedFields, where: [not(LABEL.outcome, "unchecked")] },
};

export const reviews = [has(REVIEW.outcome)];
export const calls = [has(CALL.outcome), notToolSpan];
export const attempts = [has(ATTEMPT.category)];
const finishedCalls = [...calls, not(CALL.outcome, "aborted")];
export const failedCalls = [is(CALL.outcome, "failed"), notToolSpan];
export const failedAttempts = [...attempts, not(ATTEMPT.category, NO_CATEGORY)];
export const firstTryShare: SpanQuery = { kind: "share", where: finishedCalls, of: is(CALL.outcome, "first_try") };
export const successShare: SpanQuery = { kind: "share", where: finishedCalls, of: not(CALL.outcome, "failed") };
// Each request is on exactly one of these spans. The totals of a call would count it again.
export const wastedShare: SpanFormula = {
  sums: [
    { attribute: ATTEMPT.costUSD, where: failedAttempts },
    ...[ATTEMPT.costUSD, STEP.costUSD, REVIEW.costUSD].map((attribute) => ({ attribute })),
  ],
  expression: "A/(B+C+D)",
};
