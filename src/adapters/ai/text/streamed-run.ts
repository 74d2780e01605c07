import type { Enforcement, StepOutcome } from "../middleware/enforce-step.ts";
import { StreamedStep } from "../middleware/stream-step.ts";
import type { ModelStream } from "../model/model-types.ts";
import { ObjectContractError } from "../object-contract-error.ts";
import { ChunkTimers } from "./chunk-timers.ts";
import type { HostCall, TextCall } from "./text-call.ts";
import { TextRun } from "./text-run.ts";

/** The steps of one call of streamText, as its streams follow them. */
export class StreamedRun {
  readonly run: TextRun;
  readonly steps: StreamedStep[] = [];
  /** Whether text and elements wait for an accepted answer. */
  readonly held: boolean;
  readonly signal: AbortSignal;
  readonly #controller = new AbortController();
  readonly #timers: ChunkTimers;
  readonly #settings: HostCall;
  #live = false;
  /** Whether ai may run a step again after an error. */
  readonly #mayRetry: boolean;
  #isInStep = false;
  #stepped: (() => void)[] = [];

  constructor(call: TextCall) {
    const own = this.#controller.signal;
    this.signal = call.abortSignal ? AbortSignal.any([call.abortSignal, own]) : own;
    this.held = call.delivery === "validated";
    this.run = new TextRun(call);
    this.#mayRetry = call.streamRetries !== undefined;
    this.#timers = new ChunkTimers(call.timeout, (reason) => this.#controller.abort(reason));
    const { rest: timeout } = this.#timers;
    const settings = this.run.settings({ stream: (step) => this.#stream(step) });
    const onAbort: HostCall["onAbort"] = (event) => {
      this.run.endBy(this.signal.reason);
      this.endTrace("aborted");
      return call.onAbort?.(event);
    };
    this.#settings = {
      ...settings,
      ...this.#endingCallbacks(call),
      onAbort,
      abortSignal: this.signal,
      ...(timeout !== undefined && { timeout }),
    };
    if (call.onChunk) this.goLive();
  }

  /** Calls ai's streamText inside the call's span. */
  start<Result>(streamText: (settings: HostCall) => Result): Result {
    let started!: { result: Result } | { error: unknown };
    void this.run.trace.start(async () => {
      try {
        started = { result: streamText(this.#settings) };
      } catch (error) {
        started = { error };
      }
    });
    if ("result" in started) {
      // ai notices an abort only while its stream is read.
      if (this.run.trace.isOpen) this.signal.addEventListener("abort", this.#endAborted);
      return started.result;
    }
    this.run.trace.end("failed");
    throw started.error;
  }

  /** Why the text is no accepted answer, where the loop is the cause. */
  get failure(): unknown {
    const { outcome } = this.run;
    const error = outcome?.kind === "failed" ? outcome.error : undefined;
    return ObjectContractError.isInstance(error) ? error : this.steps.at(-1)?.contradiction;
  }

  /** Somebody reads the text as it comes. */
  goLive(): void {
    this.#live = !this.held;
    if (this.#live) this.steps.at(-1)?.goLive();
  }

  leave(): void {
    this.#controller.abort(new DOMException("The stream was cancelled by its reader.", "AbortError"));
  }

  nextStep(): Promise<void> {
    return new Promise((resolve) => this.#stepped.push(resolve));
  }

  /** A step that is running ends the trace itself, once its spans have ended. */
  endTrace(failure?: "failed" | "aborted"): void {
    if (this.#isInStep) return;
    this.signal.removeEventListener("abort", this.#endAborted);
    this.run.trace.end(this.signal.aborted ? "aborted" : failure);
  }

  readonly #endAborted = (): void => this.endTrace();

  /**
   * These end the trace before the caller's own callbacks, which may flush it. Where ai retries, it acts on whether
   * `onError` is given, and the end of the stream has to do.
   */
  #endingCallbacks({
    onError,
    onFinish,
    onEnd = onFinish,
  }: TextCall): Pick<HostCall, "onFinish" | "onEnd" | "onError"> {
    if (this.#mayRetry) return {};
    const finish: HostCall["onFinish"] = (event) => {
      this.endTrace(event.finishReason === "error" ? "failed" : undefined);
      return onEnd?.(event);
    };
    const fail: HostCall["onError"] = (event) => {
      this.endTrace("failed");
      // oxlint-disable-next-line no-console -- ai's own default
      return onError ? onError(event) : console.error(event.error);
    };
    return { onFinish: finish, onEnd: finish, onError: fail };
  }

  async #stream(enforcement: Enforcement): Promise<ModelStream> {
    this.#isInStep = true;
    // An answer is the call's last step, so its trace ends even if nobody reads the stream.
    const settle = (kind: StepOutcome["kind"]): void => {
      this.#isInStep = false;
      if (kind === "accepted" || this.signal.aborted) this.endTrace();
      else if (kind === "failed" && !this.#mayRetry) this.endTrace("failed");
    };
    const step = new StreamedStep(enforcement, {
      endsInError: false,
      onEvent: (event) => this.#timers.hear(event),
      onOutcome: (outcome) => settle((this.run.outcome = outcome).kind),
    });
    step.outcome.catch(() => settle("failed"));
    this.steps.push(step);
    if (this.#live) step.goLive();
    for (const resolve of this.#stepped.splice(0)) resolve();
    const stop = (): void => this.#timers.stop();
    step.outcome.then(stop, stop);
    await step.opened;
    return step.handOn();
  }
}
