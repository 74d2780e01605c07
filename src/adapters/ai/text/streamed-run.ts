import type { Enforcement } from "../middleware/enforce-step.ts";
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
  #isInStep = false;
  #stepped: (() => void)[] = [];

  constructor(call: TextCall) {
    const own = this.#controller.signal;
    this.signal = call.abortSignal ? AbortSignal.any([call.abortSignal, own]) : own;
    this.held = call.delivery === "validated";
    this.run = new TextRun(call);
    this.#timers = new ChunkTimers(call.timeout, (reason) => this.#controller.abort(reason));
    const { rest: timeout } = this.#timers;
    const settings = this.run.settings({ stream: (step) => this.#stream(step) });
    const onAbort: HostCall["onAbort"] = (event) => {
      this.run.endBy(this.signal.reason);
      this.#endTrace("aborted");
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
    void this.run.trace.activate(async () => {
      try {
        started = { result: streamText(this.#settings) };
      } catch (error) {
        started = { error };
      }
    });
    if ("result" in started) return started.result;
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

  /** For a call that ends between its steps. ai acts on whether these are given, so each is added only where needed. */
  #endingCallbacks({
    onError,
    onFinish,
    onEnd = onFinish,
    tools,
    streamRetries,
  }: TextCall): Pick<HostCall, "onFinish" | "onEnd" | "onError"> {
    const finish: HostCall["onFinish"] = (event) => {
      this.#endTrace();
      return onEnd?.(event);
    };
    const fail: HostCall["onError"] = (event) => {
      this.#endTrace(this.signal.aborted ? "aborted" : "failed");
      // oxlint-disable-next-line no-console -- ai's own default
      return onError ? onError(event) : console.error(event.error);
    };
    return {
      ...(tools && { onFinish: finish, onEnd: finish }),
      ...((onError ?? streamRetries === undefined) && { onError: fail }),
    };
  }

  /** A step that is running ends the trace itself, once its spans have ended. */
  #endTrace(failure?: "failed" | "aborted"): void {
    if (!this.#isInStep) this.run.trace.end(failure);
  }

  async #stream(enforcement: Enforcement): Promise<ModelStream> {
    this.#isInStep = true;
    const step = new StreamedStep(enforcement, {
      endsInError: false,
      onEvent: (event) => this.#timers.hear(event),
      onOutcome: (outcome) => {
        this.run.outcome = outcome;
        this.#isInStep = false;
        // Not left to `onFinish`, which ai calls only if the stream is read to its end.
        const goesOn = outcome.kind === "passed" && outcome.last.callsTools;
        if (!goesOn || this.signal.aborted) this.#endTrace(this.signal.aborted ? "aborted" : undefined);
      },
    });
    step.outcome.catch(() => {
      this.#isInStep = false;
      this.#endTrace(this.signal.aborted ? "aborted" : "failed");
    });
    this.steps.push(step);
    if (this.#live) step.goLive();
    for (const resolve of this.#stepped.splice(0)) resolve();
    const stop = (): void => this.#timers.stop();
    step.outcome.then(stop, stop);
    await step.opened;
    return step.handOn();
  }
}
