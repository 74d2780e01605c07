import { safely } from "../../../errors/safely.ts";
import type { LoopExtension } from "../../../loop/loop-extension.ts";
import { tracedContract } from "../../../loop/plan.ts";
import { tracerOf } from "../../../loop/run-loop.ts";
import type { CallerInput } from "../../../request/model.ts";
import type { CallEnding, CallTrace, CallTracer, TracedContract } from "../../../telemetry/tracing.ts";
import { loopOptions } from "../loop-options.ts";
import type { Enforcement } from "../middleware/enforce-step.ts";
import type { RepairOptions } from "../repair-options.ts";
import { ANY_JSON, type Shape } from "../schema/shape.ts";

type Ending = Omit<CallEnding, "durationMS">;

interface OpenCall {
  trace: CallTrace;
  started: number;
  attempts: number;
  isRepaired: boolean;
  /** That of the latest step's loop for the answer. */
  ending?: Ending | undefined;
}

/** The one span of a generateText or streamText call. Its steps, its tools' loops and its attempts are the children. */
export class TextTrace {
  readonly #tracer: CallTracer | undefined;
  readonly #contract: TracedContract;
  #call: OpenCall | undefined;
  #endedAs: Ending["outcome"] | undefined;

  constructor(options: RepairOptions<unknown>, extension: LoopExtension<unknown>, input: CallerInput) {
    this.#tracer = tracerOf(options);
    this.#contract = tracedContract(ANY_JSON.schema, loopOptions(options, undefined), extension, input);
  }

  get isOpen(): boolean {
    return this.#call !== undefined;
  }

  /** Starts the span, and runs the whole call in it. */
  start<R>(work: () => Promise<R>): Promise<R> {
    const trace = safely(() => this.#tracer?.startCall(this.#contract));
    this.#call = trace && { trace, started: performance.now(), attempts: 0, isRepaired: false };
    return trace ? trace.activate(work) : work();
  }

  /** What one step records through. */
  startStep(
    shape: Shape | undefined,
    input: CallerInput,
  ): Pick<Enforcement, "parent"> & Pick<LoopExtension<unknown>, "trace"> {
    if (shape) this.#contract.schema = shape.schema;
    this.#contract.input = input;
    const call = this.#call;
    // ai may begin a step after an abort, which sends nothing. Any other that comes after the end is traced by itself.
    if (!call) return this.#endedAs === "aborted" ? { parent: {}, trace: () => undefined } : {};
    const { trace } = call;
    call.ending = undefined;
    const loop: CallTrace = {
      ...trace,
      // The call's span is above the active one already.
      activate: (work) => work(),
      startAttempt: (_, elapsedMS) => trace.startAttempt(++call.attempts, elapsedMS),
      end: (ending) => (call.ending = ending),
    };
    const startTool = (contract: TracedContract): CallTrace => {
      const tool = trace.startTool?.(contract) ?? (this.#tracer as CallTracer).startCall(contract);
      const end = (ending: CallEnding): void => {
        call.isRepaired ||= ending.outcome !== "first_try";
        tool.end(ending);
      };
      return { ...tool, end };
    };
    return { parent: { ...trace, startTool }, trace: () => loop };
  }

  /** The outcome is the answer's. Without one, it is `failure`, or else says whether a tool's arguments had failed. */
  end(failure?: "failed" | "aborted"): void {
    const call = this.#call;
    if (!call) return;
    this.#call = undefined;
    // A loop is also aborted where its model calls a tool, and the call then goes on.
    const own = call.ending?.outcome === "aborted" ? undefined : call.ending;
    const wasRepaired = own ? call.attempts > 1 : call.attempts > 0 || call.isRepaired;
    const given = own?.outcome ?? failure ?? "first_try";
    const outcome = (this.#endedAs = given === "first_try" && wasRepaired ? "repaired" : given);
    safely(() =>
      call.trace.end({ outcome, stopReason: own?.stopReason, durationMS: performance.now() - call.started }),
    );
  }
}
