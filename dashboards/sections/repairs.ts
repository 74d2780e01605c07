import { ATTEMPT_ATTRIBUTE as ATTEMPT, ATTRIBUTE, LABEL, METRIC, NO_CATEGORY } from "../../src/telemetry/names.ts";
import { attempts, firstTryRate, firstTryShare, has, is, not } from "../measures.ts";
import type { Panel } from "../panel.ts";

export const repairs: Panel[] = [
  {
    title: "Repair success",
    description: "Retries that gave a valid answer, by the failure that they followed and their strategy.",
    chart: "table",
    unit: "share",
    metrics: {
      kind: "ratio",
      of: { metric: METRIC.repairs, where: [is(LABEL.outcome, "fixed")] },
      per: { metric: METRIC.repairs },
      by: [LABEL.category, LABEL.strategy],
    },
    spans: {
      kind: "share",
      where: [...attempts, has(ATTEMPT.strategy)],
      of: is(ATTEMPT.category, NO_CATEGORY),
      by: [ATTEMPT.strategy],
      description: "Retries that gave a valid answer, by strategy.",
    },
  },
  {
    title: "Repairs that touched other fields",
    description: "Retries that changed or dropped a field that had not failed, of those where that can be told.",
    chart: "table",
    unit: "share",
    metrics: {
      kind: "ratio",
      of: { metric: METRIC.sideEffects, where: [not(LABEL.effect, "unknown"), not(LABEL.effect, "none")] },
      per: { metric: METRIC.sideEffects, where: [not(LABEL.effect, "unknown")] },
      by: [LABEL.strategy],
    },
    spans: {
      kind: "share",
      where: [has(ATTEMPT.sideEffect), not(ATTEMPT.sideEffect, "unknown")],
      of: not(ATTEMPT.sideEffect, "none"),
      by: [ATTEMPT.strategy],
    },
  },
  {
    title: "Side effects of repairs",
    description: "What retries did to fields that had not failed. It is unknown where the failure named no field.",
    chart: "table",
    metrics: { kind: "sum", of: { metric: METRIC.sideEffects }, by: [LABEL.strategy, LABEL.effect] },
    spans: { kind: "count", where: [has(ATTEMPT.sideEffect)], by: [ATTEMPT.strategy, ATTEMPT.sideEffect] },
  },
  {
    title: "Response formats",
    description: "How each model was asked for JSON. Only json_schema holds it to the schema.",
    chart: "table",
    metrics: { kind: "sum", of: { metric: METRIC.formats }, by: [LABEL.model, LABEL.format] },
    spans: { kind: "count", where: [has(ATTEMPT.format)], by: [ATTEMPT.model, ATTEMPT.format] },
  },
  {
    title: "Local clean-ups",
    description: "Faults that were mended without asking the model again.",
    chart: "table",
    metrics: { kind: "sum", of: { metric: METRIC.cleanups }, by: [LABEL.kind] },
    spans: {
      kind: "count",
      where: [has(ATTEMPT.cleanups)],
      by: [ATTEMPT.cleanups],
      description: "Attempts by their whole list of clean-ups.",
    },
  },
  {
    title: "First-try rate by version",
    description: "Compares prompts or schemas, by the version option of the call.",
    chart: "table",
    unit: "share",
    metrics: { ...firstTryRate, by: [ATTRIBUTE.name, ATTRIBUTE.version] },
    spans: { ...firstTryShare, by: [ATTRIBUTE.name, ATTRIBUTE.version] },
  },
];
