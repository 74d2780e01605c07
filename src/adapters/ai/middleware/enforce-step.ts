import type { ToolSet } from "ai";
import type { StopReason } from "../../../answer/attempt-detail.ts";
import { attachProgress } from "../../../loop/attach-progress.ts";
import type { LoopExtension } from "../../../loop/loop-extension.ts";
import type { RetryRule } from "../../../providers/errors/with-retries.ts";
import { wasStopped } from "../../../providers/replies/finish-reason.ts";
import { sendRequest, type Sent } from "../../../request/send-request.ts";
import { drawReview } from "../../../review/review-plan.ts";
import type { CallTrace } from "../../../telemetry/tracing.ts";
import { instructionsFor } from "../loop-options.ts";
import type { Model, ModelParams, ModelResult } from "../model/model-types.ts";
import { aiRetryRule, type ProviderCall, providerModel } from "../model/provider-model.ts";
import { reviewModels } from "../model/review-models.ts";
import { mayCallTools, usageOf, type Step } from "../model/step.ts";
import type { RepairOptions } from "../repair-options.ts";
import type { Shape } from "../schema/shape.ts";
import { enforceAnswer, type AnswerOutcome } from "./enforce-answer.ts";
import { mendToolCalls, type MendedCalls } from "./mend-tool-calls.ts";
import { traceStep } from "./trace-step.ts";

/** What one step of generateText, streamText or an agent is held to. */
export interface Enforcement {
  options: RepairOptions<unknown>;
  /** Absent where the step's text is free. */
  shape: Shape | undefined;
  models: Model[];
  params: ModelParams;
  /** The caller's tools, whose schemas tell more than those in `params`. */
  tools?: ToolSet | undefined;
  /** Whether the caller repairs tool calls itself, so that arguments are only fixed locally. */
  repairsToolCalls?: boolean;
  /** Without it, transport retries are left to the caller. */
  retryRule?: RetryRule;
  /** What each of the step's loops shares with the call around it. */
  extension?: Pick<
    LoopExtension<unknown>,
    "recordInputs" | "recordOutputs" | "onCost" | "progress" | "startedAt" | "reviewModels" | "trace"
  >;
  /** The trace of the call around it. A middleware has none. */
  parent?: Pick<CallTrace, "recordStep" | "startTool"> | undefined;
}

/** How a step's requests are made: whole, or as streams. */
export interface Transport extends Pick<ProviderCall, "steps" | "stream"> {
  /** Asked after a failed answer, before any other is asked for. */
  veto?: () => StopReason | undefined;
}

/** `last` is the request that the step is made of, and `usage` that of all its requests. */
export type StepOutcome = { last: Step; usage: ModelResult["usage"] } & (
  | AnswerOutcome
  | ({ kind: "passed" } & MendedCalls)
);

/** Runs one step: the loop for its answer, or for the arguments of its tool calls. Rejects if no model answers. */
export async function enforceStep(given: Enforcement, transport: Transport): Promise<StepOutcome> {
  const { shape, params, retryRule } = given;
  // Decided before the first request, which then asks for log-probabilities.
  const options = { ...given.options, review: shape && drawReview(given.options.review) };
  const extension: Enforcement["extension"] = {
    ...given.extension,
    reviewModels: (index) =>
      reviewModels(given.models[index] as Model, options, { ...call, retryRule: retryRule ?? aiRetryRule() }, checks),
  };
  const enforcement = { ...given, options, extension };
  const checks: Step[] = [];
  const { steps, stream } = transport;
  const call = { params, instructions: shape && instructionsFor(options, shape), retryRule, steps, stream };
  const models = enforcement.models.map((model) => providerModel(model, call));

  // A request that may call tools is no attempt until it proves to be the answer, so it is sent before the loop.
  let first: Sent<Step> | undefined;
  const [sender] = models as [(typeof models)[number]];
  let isTraced = false;
  const traceFirst = (): void => {
    if (first && !isTraced) traceStep(first, sender, enforcement);
    isTraced = true;
  };
  if (!shape || mayCallTools(params)) {
    const started = extension?.startedAt ?? performance.now();
    const { abortSignal: signal } = params;
    const limits = { budget: options.budget, timeoutMS: options.timeoutMS, signal, onCost: extension?.onCost };
    const request = {
      purpose: "answer",
      schema: shape?.schema.jsonSchema,
      messages: [],
      logprobs: Boolean(options.review),
    } as const;
    try {
      const sent = await sendRequest(sender, request, limits);
      if (!("refusal" in sent)) first = sent;
      signal?.throwIfAborted();
      if ("refusal" in sent) throw sent.refusal;
      if (!sent.response && !shape) throw sent.error;
    } catch (error) {
      traceFirst();
      attachProgress(error, extension?.progress?.(undefined), started);
      throw error;
    }
  }

  const latest = (): Step => steps.findLast(({ failure }) => !failure) as Step;
  const answer = async (
    held: Enforcement & { shape: Shape },
    sent: Sent | undefined,
  ): Promise<StepOutcome | undefined> => {
    const outcome = await enforceAnswer(held, transport, models, sent);
    return outcome && { ...outcome, last: latest(), usage: usageOf([...steps, ...checks]) };
  };
  const wantsTool = first?.response && (first.response.callsTools || stoppedInToolCall(first.response));
  const outcome = shape && !wantsTool ? await answer({ ...enforcement, shape }, first) : undefined;
  if (outcome) return outcome;

  const last = latest();
  // The loop has traced a first request that failed. One that is cut off in a tool call may yet become an attempt.
  isTraced = !first?.response;
  if (!shape || !stoppedInToolCall(last)) traceFirst();
  const { reasks, ...mended } = await mendToolCalls(last, enforcement, call).catch((error: unknown) => {
    traceFirst();
    throw error;
  });
  const passed = { kind: "passed", last, usage: usageOf([last, ...reasks]), ...mended } as const;
  if (!shape || mended.finishReason.unified === "tool-calls" || !stoppedInToolCall(last)) {
    traceFirst();
    return passed;
  }
  // ai would end the run here with no answer. Asked again with its tools off, the model could only guess.
  const response = { ...last, reply: { ...last.reply, text: null } };
  const once = { ...enforcement, shape, options: { ...options, maxAttempts: 1 } };
  const failed = await answer(once, { durationMS: 0, ...first, response });
  return { ...(failed ?? passed), usage: passed.usage };
}

/** For the middleware, which has no result of its own: the review as `providerMetadata.reask.review`. */
export function withReview<Result extends Pick<ModelResult, "providerMetadata">>(
  result: Result,
  outcome: StepOutcome,
): Result {
  const review = outcome.kind === "accepted" && outcome.report.review;
  if (!review) return result;
  // ai's telemetry writes the metadata out as JSON, and a review holds values.
  const reask = Object.defineProperty({ review }, "toJSON", { value: () => ({ review: { needed: review.needed } }) });
  return { ...result, providerMetadata: { ...result.providerMetadata, reask } };
}

function stoppedInToolCall({ reply, toolCalls, parts }: Step): boolean {
  const isBegun =
    toolCalls.length > 0 || parts.some((part) => part.type === "tool-input-start" && !part.providerExecuted);
  return isBegun && wasStopped(reply.finishReason);
}
