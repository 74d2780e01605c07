import { setMaxListeners } from "node:events";
import pMap from "p-map";
import type { Result } from "../answer/result.ts";
import { fileProblem } from "../files/file-problem.ts";
import { CostLimitError } from "../guards/cost/cost-limit-error.ts";
import { formatUSD } from "../report/format.ts";
import { assessError, assessFailure } from "./endpoint/assess-failure.ts";
import type { Input } from "./inputs/inputs.ts";

export interface BatchAnswer {
  result: Result<unknown>;
  /** Whether the first attempt was an earlier run's, which says nothing of this endpoint. */
  startsFromKept?: boolean;
  /** What the requests of its review threw. */
  reviewErrors?: unknown[];
}

export interface Batch<Answer> {
  inputs: AsyncIterable<Input>;
  concurrency: number;
  answer(input: Input, signal: AbortSignal): Promise<Answer>;
  /** Throws if the result cannot be kept. */
  keep(input: Input, answer: Answer): void;
  note(message: string): void;
  /** Ends the batch at once. Its reason is a sentence. */
  signal: AbortSignal;
  /** The budget's, once it has refused a request. */
  refusal(): CostLimitError | undefined;
}

const MAX_UNANSWERED_IN_A_ROW = 10;

/** Keeps a result for each input that gets its answer. Gives the reason if it stopped before the last input. */
export async function runBatch<Answer extends BatchAnswer>(batch: Batch<Answer>): Promise<string | undefined> {
  const halt = new AbortController();
  const stop = AbortSignal.any([batch.signal, halt.signal]);
  // The calls get a plain abort: with a sentence for a reason, their issue would read "threw string".
  const calls = new AbortController();
  const { signal } = calls;
  if (stop.aborted) calls.abort();
  stop.addEventListener("abort", () => calls.abort());
  // Each input under way listens, which Node would report as a leak.
  setMaxListeners(Infinity, signal);
  const rejected: [Input, Answer][] = [];
  let endpointWorks = false;
  let unansweredInARow = 0;
  let failedReviewsInARow = 0;
  /** Why no further input is begun. Those under way are paid for, so they may finish. */
  let winding: string | undefined;

  function keep(input: Input, answer: Answer): void {
    try {
      if (!halt.signal.aborted) batch.keep(input, answer);
    } catch (error) {
      halt.abort(`a result could not be written: ${fileProblem(error) ?? (error as Error).message}`);
    }
  }

  function settle(input: Input, answer: Answer): void {
    if (input.problem) {
      batch.note(`${input.place}: ${input.problem}`);
      return keep(input, answer);
    }
    const { result, reviewErrors = [] } = answer;
    const { history, review } = result.ok ? result : result.error;
    endpointWorks ||= history.slice(answer.startsFromKept ? 1 : 0).some(({ category }) => category !== "RUN_ERROR");
    // A result whose review was cut short is not kept, since no later run would finish that review.
    const isUnchecked = review?.fields.some(({ reasons }) => reasons.includes("unchecked")) ?? false;
    if (isUnchecked && signal.aborted) return;
    const cause = result.ok ? undefined : result.error.cause;
    const refusal = CostLimitError.isInstance(cause) ? cause : isUnchecked && batch.refusal();
    if (refusal) {
      const { limit, estimated } = refusal;
      winding ??= `one more call would pass the budget of $${limit} (${formatUSD(estimated)} in all, by estimate)`;
      return;
    }
    if (isUnchecked && reviewErrors.length > 0) {
      const problems = reviewErrors.map((error) => assessError(error, true, "--review-model"));
      const fatal = problems.find(({ kind }) => kind === "fatal");
      if (fatal) return halt.abort(`a review failed: ${fatal.reason}`);
      batch.note(`${input.place}: its review failed, so its fields are unchecked: ${problems.at(-1)?.reason}`);
      if (++failedReviewsInARow >= MAX_UNANSWERED_IN_A_ROW)
        winding ??= `${failedReviewsInARow} reviews in a row failed`;
    } else if (review) failedReviewsInARow = 0;
    const failure = result.ok ? undefined : assessFailure(result.error, endpointWorks);
    if (failure?.kind === "fatal") return halt.abort(failure.reason);
    if (failure) batch.note(`${input.place}: ${failure.reason}`);
    if (!failure || failure.kind === "final" || (failure.kind === "rejected" && endpointWorks)) {
      unansweredInARow = 0;
      return keep(input, answer);
    }
    if (failure.kind === "rejected") rejected.push([input, answer]);
    if (++unansweredInARow >= MAX_UNANSWERED_IN_A_ROW) winding ??= `${unansweredInARow} inputs in a row got no answer`;
  }

  async function work(input: Input): Promise<void> {
    if (signal.aborted || winding) return;
    try {
      settle(input, await batch.answer(input, signal));
    } catch (error) {
      if (!signal.aborted) throw error;
    }
    if (endpointWorks) for (const [earlier, answer] of rejected.splice(0)) keep(earlier, answer);
  }

  async function* untilStopped(): AsyncGenerator<Input> {
    try {
      for await (const input of batch.inputs) {
        if (signal.aborted || winding) return;
        yield input;
      }
    } catch (error) {
      // The file was read whole before the run, so it has changed or gone since.
      winding ??= fileProblem(error) ?? (error as Error).message;
    }
  }

  await pMap(untilStopped(), work, { concurrency: batch.concurrency });
  return stop.aborted ? String(stop.reason) : winding;
}
