import type { AttemptDetail, StopReason } from "../answer/attempt-detail.ts";
import type { Reading } from "../answer/reading.ts";
import type { Reply } from "../providers/replies/reply.ts";
import type { Model } from "../request/model.ts";
import type { Sent } from "../request/send-request.ts";
import type { ReviewModels } from "../review/run-review.ts";
import type { CompiledSchema } from "../schema/compiled-schema.ts";
import type { CallTrace, TracedContract } from "../telemetry/tracing.ts";
import type { Progress } from "./attach-progress.ts";

/** How an adapter changes the loop. Not public. */
export interface LoopExtension<T> {
  /** Replaces `readAnswer`. `schema` has the reply's decoder. What it throws is a RUN_ERROR. Invariants run after it. */
  read?(reply: Reply, schema: CompiledSchema<T>): Promise<Reading<T>>;
  /** The first attempt's request, where it was sent before the loop began. */
  first?: Sent | undefined;
  /** Told the price of each request. */
  onCost?: ((costUSD: number) => void) | undefined;
  /** For a loop that is one part of a call: what an error that ends it is to carry, in place of the loop's own. */
  progress?: ((own: Progress | undefined) => Progress | undefined) | undefined;
  /** For such a loop: when the call began, by `performance.now()`. */
  startedAt?: number | undefined;
  /** For such a loop: its trace within the call's. */
  trace?: ((contract: TracedContract) => CallTrace | undefined) | undefined;
  /** Told of each request that the loop sends. True says that it has been traced as a step, and is no attempt. */
  traceStep?: ((sent: Sent, model: Pick<Model, "id" | "input">) => boolean) | undefined;
  /** Whether the loop is for a tool's arguments. */
  isTool?: boolean | undefined;
  /** The models of a review, given the index of the one that answered. @default that one, and the `run` in `review` */
  reviewModels?: ((modelIndex: number) => ReviewModels) | undefined;
  /** For models that have a time-out of their own. */
  checkTimeoutMS?: number | undefined;
  /** Asked after each failure. A reason ends the loop. */
  veto?(failure: AttemptDetail): StopReason | undefined;
  /**
   * False where the run retries its own transport: what it throws then goes to the next run, or ends the loop as
   * `not_retryable` with the error as `cause`. The loop's own time-out is still retried. @default true
   */
  retryThrown?: boolean | undefined;
  /** False keeps prompts out of telemetry, even where capture is on. @default true */
  recordInputs?: boolean | undefined;
  /** False keeps answers out of telemetry, even where capture is on. @default true */
  recordOutputs?: boolean | undefined;
}
