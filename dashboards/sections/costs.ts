import { ATTEMPT_ATTRIBUTE as ATTEMPT, ATTRIBUTE, LABEL, METRIC } from "../../src/telemetry/names.ts";
import { attempts, calls, failedAttempts, notTool, ofFailedAttempts, wastedCost } from "../measures.ts";
import type { Panel } from "../panel.ts";

export const costs: Panel[] = [
  {
    title: "Call latency, p95",
    description: "The whole call, with its retries, the waits between them and any review.",
    chart: "lines",
    unit: "seconds",
    metrics: { kind: "p95", metric: METRIC.callDuration, where: [notTool], by: [ATTRIBUTE.name] },
    spans: { kind: "p95", where: calls, by: [ATTRIBUTE.name] },
  },
  {
    title: "Attempt latency, p95",
    description: "One answer from the model, read and checked.",
    chart: "lines",
    unit: "seconds",
    metrics: { kind: "p95", metric: METRIC.attemptDuration, by: [LABEL.model] },
    spans: { kind: "p95", where: attempts, by: [ATTEMPT.model] },
  },
  {
    title: "Tokens spent on failed attempts",
    description: "As the model reported them.",
    chart: "table",
    metrics: { kind: "sum", of: ofFailedAttempts(METRIC.tokens), by: [LABEL.model, LABEL.direction] },
    spans: {
      kind: "sum",
      where: failedAttempts,
      attributes: [ATTEMPT.inputTokens, ATTEMPT.outputTokens],
      by: [ATTEMPT.model],
    },
  },
  {
    title: "Cost of failed attempts",
    description: "In US dollars, at list prices or those of the budget.",
    chart: "table",
    unit: "usd",
    metrics: { kind: "sum", of: wastedCost, by: [ATTRIBUTE.name, LABEL.category] },
    spans: {
      kind: "sum",
      where: failedAttempts,
      attributes: [ATTEMPT.costUSD],
      by: [ATTRIBUTE.name, ATTEMPT.category],
    },
  },
];
