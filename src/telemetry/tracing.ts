import type { AttemptDetail, StopReason, Strategy } from "../answer/attempt-detail.ts";
import type { Usage } from "../providers/replies/reply.ts";
import type { Part } from "../repair/part.ts";
import type { Message } from "../request/message.ts";
import type { CallerInput } from "../request/model.ts";
import type { Reviewed } from "../review/run-review.ts";
import type { CompiledSchema } from "../schema/compiled-schema.ts";
import type { CallOutcome } from "./names.ts";

/** Where a call's spans and metrics go. It is opaque: get one from `otelTracing` or `langfuseTracing`. */
export interface Tracing {
  readonly startCall: (contract: never) => unknown;
}

/** A `Tracing` as the loop sees it. Kept out of the public types, so that it is free to change. */
export interface CallTracer extends Tracing {
  /** `elapsedMS` is how long ago the work began, where it was not yet known to be a call. */
  readonly startCall: (contract: TracedContract, elapsedMS?: number) => CallTrace;
  /** For a step with no call above it. Like every optional method here, it is absent in an earlier release's tracer. */
  readonly recordStep?: (contract: TracedContract, step: TracedStep) => void;
}

export interface TracedContract {
  name: string;
  version: string | undefined;
  schema: CompiledSchema<unknown>;
  rules: readonly { name: string; warns: boolean }[];
  promptSuffix: string | undefined;
  prompt: () => string;
  input?: CallerInput | undefined;
  /** Whether it is the contract of a tool's arguments. */
  isTool?: boolean | undefined;
  /** False holds content back even where capture is on. */
  recordInputs: boolean;
  recordOutputs: boolean;
}

interface Scope {
  /** Runs `work` exactly once, with the span active. */
  activate<R>(work: () => Promise<R>): Promise<R>;
}

export interface CallTrace extends Scope {
  startAttempt(number: number, elapsedMS?: number): AttemptTrace;
  startReview?(): ReviewTrace;
  recordStep?(step: TracedStep): void;
  startTool?(contract: TracedContract): CallTrace;
  end(ending: CallEnding): void;
}

export interface ReviewTrace extends Scope {
  end(reviewed: Reviewed): void;
}

export interface AttemptTrace {
  /** As `Scope`'s. `isJudging` is true once the response has come. */
  activate<R>(work: () => Promise<R>, isJudging?: boolean): Promise<R>;
  end(ending: AttemptEnding): void;
}

/** One request to a model, as far as it is billed. */
export interface TracedRequest {
  /** False where no response came. */
  ok: boolean;
  /** As the reply names it. */
  model?: string | undefined;
  requestedModel?: string | undefined;
  usage?: Usage | undefined;
  costUSD?: number | undefined;
}

export interface TracedStep extends TracedRequest {
  durationMS: number;
  /** The declared tools that the response calls. */
  tools: string[];
  error?: unknown;
}

export interface CallEnding {
  outcome: CallOutcome;
  durationMS: number;
  stopReason: StopReason | undefined;
}

export interface TracedAnswer {
  detail: AttemptDetail;
  /** The answer's JSON, where it had any. */
  value?: unknown;
  finishReason?: string | undefined;
}

/** How an attempt follows from the failure before it. */
export interface Retry {
  strategy: Strategy;
  fixes: Message[];
  /** Present where only a part of the answer is asked for. */
  part?: Part | undefined;
  previous: TracedAnswer;
  /** The answer that the retry is to mend. It is an earlier one where `previous` gave none. */
  mends: TracedAnswer;
}

export interface AttemptEnding extends TracedAnswer {
  /** What the invariants saw, after the schema's transforms, in the same wrapper as `value`. */
  data?: unknown;
  retry: Retry | undefined;
  requestedModel?: string | undefined;
  /** False where the answer was in hand, so that no request was sent. */
  isSent?: boolean;
}
