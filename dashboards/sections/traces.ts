import { ATTEMPT_ATTRIBUTE as ATTEMPT, ATTRIBUTE, CALL_ATTRIBUTE as CALL } from "../../src/telemetry/names.ts";
import { failedAttempts, failedCalls } from "../measures.ts";
import type { Panel } from "../panel.ts";

export const traces: Panel[] = [
  {
    title: "Latest failed calls",
    description: "Open a trace to see each attempt and its issues.",
    chart: "list",
    spans: { kind: "latest", where: failedCalls, attributes: [ATTRIBUTE.name, ATTRIBUTE.errorType, CALL.stopReason] },
  },
  {
    title: "Latest failed attempts",
    description: "Includes attempts of calls that went on to succeed.",
    chart: "list",
    spans: {
      kind: "latest",
      where: failedAttempts,
      attributes: [ATTRIBUTE.name, ATTEMPT.category, ATTEMPT.issueSummary],
    },
  },
];
