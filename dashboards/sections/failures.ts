import { ATTEMPT_ATTRIBUTE as ATTEMPT, ATTRIBUTE, LABEL, METRIC } from "../../src/telemetry/names.ts";
import { failedAttempts, failureCount, has, not } from "../measures.ts";
import type { Panel } from "../panel.ts";

export const failures: Panel[] = [
  {
    title: "Failures by category",
    description: "Failed attempts over time, including those that were repaired.",
    chart: "bars",
    metrics: { kind: "sum", of: failureCount, by: [LABEL.category] },
    spans: { kind: "count", where: failedAttempts, by: [ATTEMPT.category] },
  },
  {
    title: "Top failing rules and fields",
    description: "Issues that failed an attempt. In a path, * stands for any index or record key.",
    chart: "table",
    metrics: {
      kind: "sum",
      of: { metric: METRIC.issues, where: [not(LABEL.severity, "warn")] },
      by: [ATTRIBUTE.name, LABEL.rule, LABEL.path],
    },
    spans: {
      kind: "count",
      where: [...failedAttempts, has(ATTEMPT.issueKeys)],
      by: [ATTRIBUTE.name, ATTEMPT.issueKeys],
      description: "Failed attempts by their whole list of rule@path.",
    },
  },
  {
    title: "Failures by contract",
    description: "Failed attempts of each contract, by category.",
    chart: "table",
    metrics: { kind: "sum", of: failureCount, by: [ATTRIBUTE.name, LABEL.category] },
    spans: { kind: "count", where: failedAttempts, by: [ATTRIBUTE.name, ATTEMPT.category] },
  },
  {
    title: "Failures by model",
    description: "Failed attempts of each model, by category.",
    chart: "table",
    metrics: { kind: "sum", of: failureCount, by: [LABEL.model, LABEL.category] },
    spans: { kind: "count", where: failedAttempts, by: [ATTEMPT.model, ATTEMPT.category] },
  },
];
