import { generateId } from "ai";
import type { ContractError } from "../../../answer/contract-error.ts";
import { runLoop } from "../../../loop/run-loop.ts";
import { fields, list } from "../../../primitives/fields.ts";
import { isCommentary } from "../../../providers/replies/read-response.ts";
import type { Model } from "../../../request/model.ts";
import type { Sent } from "../../../request/send-request.ts";
import { loopOptions, reportOf } from "../loop-options.ts";
import { reportedUsage, usageOf, type Step } from "../model/step.ts";
import { ObjectContractError } from "../object-contract-error.ts";
import { errorFields, readObject, type ObjectReading } from "../object/read-object.ts";
import type { RepairReport } from "../repair-options.ts";
import type { Shape } from "../schema/shape.ts";
import type { Accepted } from "../stream/feed.ts";
import type { Enforcement, Transport } from "./enforce-step.ts";
import { traceStep } from "./trace-step.ts";

/** `text` is the accepted JSON, where that is not the model's own text. */
export type AnswerOutcome = { report: RepairReport } & (
  | { kind: "accepted"; accepted: Accepted; text: string | undefined }
  | { kind: "failed"; error: unknown }
);

/**
 * The loop for a step's answer. `first` is its first request, where that was sent before. Gives undefined where that
 * request failed and the one in its place calls a tool. Rejects if no model answers.
 */
export async function enforceAnswer(
  enforcement: Enforcement & { shape: Shape },
  { steps, veto }: Transport,
  models: Model[],
  first: Sent | undefined,
): Promise<AnswerOutcome | undefined> {
  const { options, params, shape, retryRule, extension } = enforcement;
  const toolStep = first && !first.response ? new AbortController() : undefined;
  const signal = toolStep && AbortSignal.any([toolStep.signal, ...(params.abortSignal ? [params.abortSignal] : [])]);
  const latest = (): Step | undefined => steps.findLast(({ failure }) => !failure);
  let read: ObjectReading | undefined;

  const result = await runLoop(shape.schema, models, loopOptions(options, signal ?? params.abortSignal), {
    ...extension,
    first,
    traceStep:
      toolStep &&
      ((sent, model) => {
        const isStep = !read && (sent as Sent<Step>).response?.callsTools === true;
        if (isStep) traceStep(sent as Sent<Step>, model, enforcement);
        return isStep;
      }),
    async read(reply, schema) {
      // Not before now, when the loop has booked what the step cost.
      if (toolStep && latest()?.callsTools && !read) {
        toolStep.abort(new DOMException("The model called a tool in place of an answer.", "AbortError"));
        toolStep.signal.throwIfAborted();
      }
      return (read = await readObject(reply, schema, options)).reading;
    },
    veto: () => veto?.(),
    // Until a model has answered, errors are for the caller's own retry. After that, it would start the loop over.
    get retryThrown() {
      return !retryRule && latest() !== undefined;
    },
  }).catch((error: unknown) => {
    if (!toolStep?.signal.aborted || error !== toolStep.signal.reason) throw error;
  });
  if (!result) return undefined;

  const last = latest();
  if (!last || !read) throw (result as { error: ContractError }).error.cause;
  const report = reportOf(result);
  if (result.ok) {
    // The caller may parse and transform the text again, so it gets the JSON that the schema was given.
    const { cleanups, value } = read.reading;
    const hasCommentary = last.result.structuredOutputText === undefined && list(last.parts).some(isCommentary);
    const differs = cleanups.length > 0 || last.decoder || last.request.isPartial || hasCommentary;
    const text = differs ? JSON.stringify(value) : undefined;
    return { kind: "accepted", report, accepted: { value, object: result.data }, text };
  }
  const failure = result.error;
  const total = extension?.progress?.(undefined)?.costUSD ?? report.costUSD;
  // Of a provider's errors, only one that the caller would retry has to be hidden from it.
  const passes = failure.category === "RUN_ERROR" && (retryRule || fields(failure.cause).isRetryable !== true);
  return { kind: "failed", report, error: passes ? failure.cause : errorOf(failure, read, last, steps, total) };
}

function errorOf(
  failure: ContractError,
  read: ObjectReading,
  { result, model }: Step,
  steps: readonly Step[],
  costUSD: number | undefined,
): ObjectContractError {
  const { id = generateId(), timestamp = new Date(), modelId = model.modelId, ...given } = result.response ?? {};
  const response = { ...given, id, timestamp, modelId };
  const usage = reportedUsage(usageOf(steps));
  const { category, issues, details, history, stopReason, partial, review } = failure;
  return new ObjectContractError(
    { response, usage, finishReason: result.finishReason.unified, ...errorFields(read, failure) },
    { category, issues, details, history, stopReason, partial, review, costUSD },
  );
}
