import type { LanguageModel, OutputInterface } from "ai";
import { attachProgress } from "../../../loop/attach-progress.ts";
import type { Enforcement, StepOutcome } from "../middleware/enforce-step.ts";
import { callerInput } from "../model/caller-input.ts";
import type { Model, ModelParams, ModelResult, ModelStream } from "../model/model-types.ts";
import { aiRetryRule } from "../model/provider-model.ts";
import { resolveModels } from "../model/resolve-models.ts";
import { ObjectContractError } from "../object-contract-error.ts";
import type { RepairOptions, RepairReport } from "../repair-options.ts";
import { outputShape } from "./output-shape.ts";
import { hostOptions, jsonOutputOf, type HostCall, type TextCall } from "./text-call.ts";
import { TextTrace } from "./text-trace.ts";

type PrepareStep = NonNullable<HostCall["prepareStep"]>;
type StopCondition = Extract<HostCall["stopWhen"], (...parts: never) => unknown>;

/** Runs one step, whole or as a stream. */
export type Stepper =
  | { generate(step: Enforcement): Promise<ModelResult> }
  | { stream(step: Enforcement): Promise<ModelStream> };

/** One call of generateText or streamText. ai runs the steps and the tools, and each step's model is reask's. */
export class TextRun {
  /** Of the latest step. */
  outcome: StepOutcome | undefined;
  readonly output: OutputInterface | undefined;
  readonly trace: TextTrace;
  readonly #call: TextCall;
  readonly #options: RepairOptions<unknown>;
  readonly #extension: NonNullable<Enforcement["extension"]>;
  readonly #startedAt = performance.now();
  #costUSD: number | undefined;
  /** Whether the caller's stop condition has ended the tool steps before there was an answer. */
  #closing = false;

  constructor(call: TextCall) {
    const telemetry = call.telemetry ?? call.experimental_telemetry;
    this.#call = call;
    this.output = jsonOutputOf(call);
    this.#extension = {
      startedAt: this.#startedAt,
      recordInputs: telemetry?.recordInputs,
      recordOutputs: telemetry?.recordOutputs,
      onCost: (costUSD) => (this.#costUSD = (this.#costUSD ?? 0) + costUSD),
      progress: (own) => (this.#costUSD === undefined ? own : { history: [], ...own, costUSD: this.#costUSD }),
    };
    this.#options = {
      ...call,
      repairScope: call.repairScope ?? "fields",
      name: call.name ?? (telemetry?.functionId || undefined),
      tracing: call.tracing ?? (telemetry?.isEnabled === false ? false : undefined),
    };
    this.trace = new TextTrace(this.#options, this.#extension, callerInput(call));
  }

  /** The attempts are those at the output. The cost is that of every request. */
  get report(): RepairReport {
    const { attempts = 0, history = [], review } = this.outcome && "report" in this.outcome ? this.outcome.report : {};
    return {
      attempts,
      history,
      ...(this.#costUSD !== undefined && { costUSD: this.#costUSD }),
      ...(review && { review }),
    };
  }

  /** For an error that ends the call between its requests, as an abort does while a tool runs. */
  endBy(error: unknown): void {
    attachProgress(error, this.#extension.progress?.(undefined), this.#startedAt);
  }

  /** The error tells of the last step as ai has it: filled in, and trimmed by the caller's settings. */
  throwFailure({ response, usage }: { response?: unknown; usage?: unknown }): void {
    if (this.outcome?.kind !== "failed") return;
    const { error } = this.outcome;
    throw ObjectContractError.isInstance(error) ? Object.assign(error, { response, usage }) : error;
  }

  /** The options for ai's function. */
  settings(stepper: Stepper): HostCall {
    const prepareStep: PrepareStep = async (context) => {
      const call = this.#call as TextCall & { experimental_prepareStep?: PrepareStep };
      const own = await (call.prepareStep ?? call.experimental_prepareStep)?.(context);
      const model = this.#enforced(own?.model ?? context.model, stepper);
      return { ...own, model, ...(this.#closing && { toolChoice: "none" }) };
    };
    const { output } = this;
    return {
      ...hostOptions(this.#call),
      prepareStep,
      ...(output && { output: this.#judged(output), stopWhen: this.#stopWhen }),
    };
  }

  /** ai asks only when it could go on, so never while a call waits for its approval or for the client. */
  readonly #stopWhen: StopCondition = async (context) => {
    const { stopWhen = () => context.steps.length === 1 } = this.#call;
    if (this.#closing) return true;
    const stops = (await Promise.all([stopWhen].flat().map(async (condition) => condition(context)))).some(Boolean);
    this.#closing = stops && this.outcome?.kind === "passed";
    return stops && !this.#closing;
  };

  #enforced(given: LanguageModel, stepper: Stepper): Model {
    const call = this.#call;
    const models = resolveModels(given, call.fallbackModels);
    const first = models[0] as Model;
    const step = async (params: ModelParams): Promise<Enforcement> => {
      this.outcome = undefined;
      const shape = this.output && (await outputShape(this.output));
      const { parent, trace } = this.trace.startStep(shape, callerInput(params));
      return {
        params,
        models,
        options: this.#options,
        shape,
        parent,
        tools: call.tools,
        repairsToolCalls: (call.repairToolCall ?? call.experimental_repairToolCall) != null,
        retryRule: aiRetryRule(call.maxRetries),
        extension: { ...this.#extension, trace },
      };
    };
    const { specificationVersion, provider, modelId, supportedUrls } = first;
    const send =
      "generate" in stepper
        ? { doGenerate: async (params: ModelParams) => stepper.generate(await step(params)) }
        : { doStream: async (params: ModelParams) => stepper.stream(await step(params)) };
    return { specificationVersion, provider, modelId, supportedUrls, ...send } as Model;
  }

  /** Gives the loop's verdict in place of a second parse. Partials are read from the attempts' text, and not by ai. */
  #judged(output: OutputInterface): OutputInterface {
    return {
      name: output.name,
      responseFormat: output.responseFormat,
      parseCompleteOutput: async (answer, context) => {
        const { outcome } = this;
        if (outcome?.kind === "accepted") return outcome.accepted.object;
        this.throwFailure(context);
        // Whatever text such a step has, the loop has not passed it. This gives ai's own error for a missing answer.
        return output.parseCompleteOutput({ ...answer, text: "" }, context);
      },
      // ai holds text back until the partial changes.
      parsePartialOutput: async ({ text }) => ({ partial: text.length }),
      createElementStreamTransform: () => output.createElementStreamTransform(),
    };
  }
}
