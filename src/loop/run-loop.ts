import { copyOfDetail, type AttemptDetail, type StopReason } from "../answer/attempt-detail.ts";
import type { PartialAnswer } from "../answer/contract-error.ts";
import { contractError, success, totals, type LastFailure, type Result } from "../answer/result.ts";
import type { Review } from "../answer/review.ts";
import { thrownIssue } from "../answer/thrown-issue.ts";
import { safely } from "../errors/safely.ts";
import { sleep } from "../primitives/sleep.ts";
import { type BestAnswer, bestAnswer } from "../repair/partial-answer.ts";
import type { Model } from "../request/model.ts";
import type { CompiledSchema } from "../schema/compiled-schema.ts";
import type { CallOutcome } from "../telemetry/names.ts";
import { otelTracing } from "../telemetry/otel-tracing.ts";
import type { CallTrace, CallTracer, Tracing } from "../telemetry/tracing.ts";
import { attachProgress } from "./attach-progress.ts";
import type { LoopExtension } from "./loop-extension.ts";
import type { EnforceOptions } from "./options.ts";
import { planCall, type Plan } from "./plan.ts";
import { type Reviewable, reviewCall } from "./review-call.ts";
import { runAttempt, type Attempt } from "./run-attempt.ts";
import { type AttemptRequest, NotAnAnswer } from "./run-model.ts";
import { Turns } from "./turns.ts";

let defaultTracing: Tracing | undefined;

export function tracerOf({ tracing }: Pick<EnforceOptions<unknown>, "tracing">): CallTracer | undefined {
  return ((tracing ?? (defaultTracing ??= otelTracing())) as CallTracer | false) || undefined;
}

/** `enforce` for adapters: it takes a compiled schema, models and an extension. It rejects only on misuse and on abort. */
export async function runLoop<T>(
  schema: CompiledSchema<T>,
  models: readonly Model<AttemptRequest>[],
  options: EnforceOptions<T>,
  extension: LoopExtension<T> = {},
): Promise<Result<T>> {
  const plan = planCall(schema, models, options, extension);
  const started = performance.now();
  const elapsedMS = extension.first?.durationMS ?? 0;
  const call = safely(() => (extension.trace ? extension.trace(plan) : tracerOf(options)?.startCall(plan, elapsedMS)));
  let result: Result<T> | undefined;
  try {
    const work = (): Promise<Result<T>> => loop(plan, started, call);
    return (result = await (call ? call.activate(work) : work()));
  } finally {
    call?.end({
      outcome: outcomeOf(result, options.signal),
      durationMS: performance.now() - started + elapsedMS,
      stopReason: result?.ok === false ? result.error.stopReason : undefined,
    });
  }
}

async function loop<T>(plan: Plan<T>, started: number, call?: CallTrace): Promise<Result<T>> {
  const { signal, onAttempt } = plan.options;
  const turns = new Turns(plan);
  const history: AttemptDetail[] = [];
  const attempts: Attempt<T>[] = [];
  const review = (ending: Reviewable): Promise<Review> | undefined =>
    plan.review && reviewCall({ ...plan, review: plan.review }, turns, attempts, ending, call);
  const best = (keepsDoubtful: boolean): BestAnswer | undefined =>
    bestAnswer(
      attempts.filter(({ merged }) => !merged?.unusable),
      plan.schema,
      keepsDoubtful,
    );

  /** Puts the best of the answers on the error that ends the call, which an adapter may throw as it is. */
  function endBy(error: unknown): void {
    const isPaid = attempts.some(({ response }) => response);
    const own = isPaid
      ? { partial: best(false)?.partial, history: [...history], costUSD: totals(history).costUSD }
      : undefined;
    const { progress, startedAt = started } = plan.extension;
    attachProgress(error, progress ? progress(own) : own, startedAt);
  }

  async function giveUp(last: LastFailure, cause: unknown, stopReason: StopReason): Promise<Result<T>> {
    const isThrown = stopReason === "budget" || last.category === "RUN_ERROR";
    if (isThrown) endBy(cause);
    const kept = best(plan.review !== undefined);
    const partial = kept?.partial as PartialAnswer<T> | undefined;
    const ending = { stopReason, partial, review: await review({ best: kept, mayAsk: !isThrown }) };
    return { ok: false, error: contractError(last, history, cause, ending) };
  }

  try {
    for (let turn = turns.first(); ;) {
      signal?.throwIfAborted();
      const attempt = await runAttempt(plan, turn, call);
      if ("refusal" in attempt)
        return await giveUp(history.at(-1) ?? refused(attempt.refusal), attempt.refusal, "budget");
      const { detail, accepted, cause } = attempt;
      history.push(detail);
      attempts.push(attempt);
      turns.record(turn, attempt);
      if (onAttempt) safely(() => onAttempt(copyOfDetail(detail)));
      if (accepted) {
        const reviewed = plan.review && (await review({ data: accepted.data }));
        // ai ends a stream on the signal whatever the loop gives, and its reason is then all that the caller gets.
        if (reviewed && signal?.aborted) endBy(signal.reason);
        return success(accepted.data, history, performance.now() - started, reviewed);
      }
      signal?.throwIfAborted();
      if (cause instanceof NotAnAnswer) throw cause.cause;

      const next = await turns.after(turn, attempt, history);
      if ("stop" in next) return await giveUp(detail, cause, next.stop);
      if (next.waitMS > 0) await sleep(next.waitMS, signal);
      turn = next.turn;
    }
  } catch (error) {
    endBy(error);
    throw error;
  }
}

/** Where the budget refused the first request. */
function refused(refusal: unknown): LastFailure {
  const issue = { ...thrownIssue(refusal), rule: "budget" };
  return { issues: [issue.message], details: [issue], raw: "" };
}

function outcomeOf<T>(result: Result<T> | undefined, signal: AbortSignal | undefined): CallOutcome {
  if (result?.ok) return result.attempts === 1 ? "first_try" : "repaired";
  return !result && signal?.aborted ? "aborted" : "failed";
}
