import { context, type Span, trace } from "@opentelemetry/api";
import {
  EXPERIMENT_ENVIRONMENT,
  type ExperimentItem,
  inExperiment,
} from "../../instrumentation/destinations/langfuse-fields.ts";
import { endingOf } from "../../instrumentation/destinations/own-spans.ts";
import { safely } from "../errors/safely.ts";
import { tracerOf } from "../loop/run-loop.ts";
import { shorten } from "../primitives/shorten.ts";
import { foldPath } from "../schema/describe/fold-path.ts";
import { HOST, shared } from "../telemetry/host.ts";
import { reviewScores } from "../telemetry/scores.ts";
import type { CallTrace, CallTracer, TracedContract, Tracing } from "../telemetry/tracing.ts";
import { isGood } from "./score/mark-fields.ts";
import type { ScoredCase } from "./score/score-case.ts";

/** The name of the score in Langfuse. */
const VERDICT_SCORE = "enforce.eval";
const COMMENT_CHARS = 1000;

export interface ScoredTracing {
  tracing: Tracing | false;
  /** Gives the trace's id. It does nothing where the call has no trace, or Langfuse is no destination. */
  score: (id: string, scored: () => Pick<ScoredCase, "verdict" | "marks">) => string | undefined;
}

/** For one call. It notes the call's span as it begins, since an answer in hand never reaches `run`. */
export function scoredTracing(given: Tracing | false | undefined, item?: ExperimentItem): ScoredTracing {
  let traced: { span: Span; contract: TracedContract } | undefined;
  const tracer = tracerOf({ tracing: given });
  const startCall: CallTracer["startCall"] = (contract) => {
    const start = (): CallTrace => (tracer as CallTracer).startCall(contract);
    const call = item ? context.with(inExperiment(context.active(), item), start) : start();
    const noteSpan = (): void => {
      const span = trace.getActiveSpan();
      if (span?.isRecording()) traced = { span, contract };
    };
    return { ...call, activate: (work) => call.activate(() => (safely(noteSpan), work())) };
  };
  const score: ScoredTracing["score"] = (id, scored) => {
    const send = shared[HOST]?.sendScore;
    if (!traced || !send) return undefined;
    const { traceId, spanId } = traced.span.spanContext();
    // An experiment shows the scores of each item's root.
    const target = { traceId, ...(item && { observationId: spanId, environment: EXPERIMENT_ENVIRONMENT }) };
    const { jsonSchema } = traced.contract.schema;
    const { verdict, marks } = scored();
    // Folded, since a record's keys are content.
    const wrong = marks.flatMap((mark) => (isGood(mark) ? [] : `${foldPath(mark.path, jsonSchema)} (${mark.outcome})`));
    const fields = verdict === "wrong" ? `: ${[...new Set(wrong)].join(", ")}` : "";
    const comment = shorten(`Case ${id}${fields}`, COMMENT_CHARS);
    send({ ...target, name: VERDICT_SCORE, dataType: "CATEGORICAL", value: verdict, comment });
    const ending = endingOf(traced.span);
    if (ending && !ending.isScored) for (const each of reviewScores(ending.attributes)) send({ ...target, ...each });
    return traceId;
  };
  return { tracing: tracer ? { startCall } : false, score: (...parts) => safely(() => score(...parts)) };
}
