import { generateText, type ModelMessage, type ToolSet } from "ai";
import { misuse } from "../../errors/misuse.ts";
import { parseExact } from "../../json/parse-exact.ts";
import type { AttemptContext } from "../../loop/options.ts";
import { EXCHANGE } from "../../loop/run-model.ts";
import { fields } from "../../primitives/fields.ts";
import type { Reply } from "../../providers/replies/reply.ts";
import { toReply } from "../../providers/replies/to-reply.ts";
import { followUpTurns } from "../../request/conversation.ts";
import { Deadline } from "../../request/deadline.ts";
import type { Request } from "../../request/model.ts";
import { transmit } from "../../request/send-request.ts";
import type { SchemaDecoder } from "../../schema/compiled-schema.ts";
import type { Issue } from "../../schema/issue.ts";
import { cacheDownloads } from "./model/cache-downloads.ts";
import { callerInput } from "./model/caller-input.ts";
import type { Model, ModelParams, ModelResult } from "./model/model-types.ts";
import { aiRetryRule, providerModel } from "./model/provider-model.ts";
import { reaskSettings } from "./model/reask-settings.ts";
import { resolveModels } from "./model/resolve-models.ts";
import { isCallersToolCall, type Step } from "./model/step.ts";
import { textOutput } from "./model/text-output.ts";

/** A response, with the request that a follow-up extends: that of the last step, which has the tools' results. */
type Extendable = Step & {
  settings: object;
  instructions: string | undefined;
  params: ModelParams;
  steps: Step[];
  toolResults: ModelMessage[];
};

type Settings<TOOLS extends ToolSet> = Parameters<typeof generateText<TOOLS>>[0];

export type GenerateTextSettings<TOOLS extends ToolSet = ToolSet> = Omit<
  Settings<TOOLS>,
  "output" | "experimental_output"
> & {
  /** Only its response format is used: `enforce` reads the answer. */
  output?: { responseFormat: unknown } | undefined;
  /** Whether `attempt.prompt` follows the system prompt. @default true */
  schemaInPrompt?: boolean | undefined;
};

/**
 * Turns the settings of generateText into a `run` for `enforce`. `maxRetries` defaults to 0 here: `enforce` retries
 * thrown errors itself, and the two counts would multiply.
 */
export function fromGenerateText<TOOLS extends ToolSet = ToolSet>(
  settings: GenerateTextSettings<TOOLS>,
): (attempt: AttemptContext) => Promise<Reply> {
  if (settings?.model == null) throw misuse("model", "a language model or its id", settings?.model);
  if (settings.prompt == null && settings.messages == null) {
    throw misuse("prompt or messages", "given", settings.prompt);
  }
  const { schemaInPrompt = true, maxRetries = 0, output, ...rest } = settings as unknown as GenerateTextSettings;
  let downloads = cacheDownloads(rest.experimental_download);

  const run = async (attempt: AttemptContext): Promise<Reply> => {
    // One run may serve many calls, and a file may change between them.
    if (attempt.number === 1) downloads = cacheDownloads(rest.experimental_download);
    const abortSignal = rest.abortSignal ? AbortSignal.any([rest.abortSignal, attempt.signal]) : attempt.signal;
    const asked = (Reflect.get(attempt, EXCHANGE) ?? { schema: attempt.jsonSchema }) as Request;
    const previous = asked.previous as Extendable | undefined;
    // Tools run once. Where a call to one was the answer, it has to be made again.
    const base = previous?.settings === settings && !previous.callsTools ? previous : undefined;
    const turns = followUpTurns(attempt.fixes);
    const request: Request = {
      ...asked,
      purpose: asked.purpose === "check" && previous ? "check" : base ? "repair" : "answer",
      messages: base ? turns : [],
    };
    // A review may ask with another prompt, but caches and signed thinking blocks depend on the first.
    const instructions = schemaInPrompt ? (base?.instructions ?? attempt.prompt) : undefined;
    const call = { instructions, retryRule: aiRetryRule(maxRetries) };
    const [model] = resolveModels(rest.model) as [Model];
    let last: Extendable | undefined;

    async function doGenerate(given: ModelParams): Promise<ModelResult> {
      const params = base?.params ?? given;
      const steps = [...(base?.steps ?? [])];
      const deadline = new Deadline(given.abortSignal);
      const sent = transmit(providerModel(model, { ...call, params, steps }), request, deadline);
      const step = await sent.finally(() => deadline.clear());
      last = {
        ...step,
        settings,
        instructions,
        params,
        steps,
        toolResults: base?.toolResults ?? [],
        callsTools: step.callsTools && !base,
      };
      return base
        ? { ...step.result, content: step.result.content.filter((part) => !isCallersToolCall(part)) }
        : step.result;
    }

    const { specificationVersion, provider, modelId, supportedUrls } = model;
    const result = await generateText({
      ...rest,
      ...reaskSettings(rest, base ? [...base.toolResults, ...turns] : turns),
      ...(base && { toolChoice: "auto", prepareStep: undefined }),
      model: { specificationVersion, provider, modelId, supportedUrls, doGenerate },
      maxRetries,
      abortSignal,
      experimental_download: downloads(abortSignal),
      output: output && textOutput(output.responseFormat),
    } as unknown as Settings<ToolSet>);
    // ai runs the calls that the conversation has approved, and refuses a longer conversation without their results.
    const [first] = (fields(result).responseMessages ?? result.response.messages) as ModelMessage[];
    if (last && !base && first?.role === "tool") last.toolResults = [first];
    const whole = toReply(result);
    // `prepareStep` may have given the last step another model.
    if (!last || last.callsTools || !output) return { ...whole, ...(last && exchangeOf(last, whole.text, undefined)) };
    const text = last.reply.text && inOwnForm(last.reply.text, last.decoder);
    return { ...last.reply, usage: whole.usage, text, ...exchangeOf(last, text, last.decoder) };
  };
  const id = typeof rest.model === "string" ? rest.model : rest.model.modelId;
  const isWithheld = (rest.telemetry ?? rest.experimental_telemetry)?.recordInputs === false;
  return Object.assign(run, { [EXCHANGE]: { id, input: { ...callerInput(rest), isWithheld } } });
}

function exchangeOf(step: Extendable, text: string | null, decoder: SchemaDecoder | undefined): object {
  return { [EXCHANGE]: { ...step, text, decoder, reply: decoder ? step.reply : { text } } };
}

/** For a caller who reads or changes the text. The reader drops the nulls of a dialect by itself. */
function inOwnForm(text: string, decoder: SchemaDecoder | undefined): string {
  if (!decoder?.reshapes) return text;
  const value = parseExact(text);
  const faults: Issue[] = [];
  const restored = decoder.decode(value, { faults });
  // What cannot be restored must not pass for data, as it would under a schema that takes anything there.
  return faults.length > 0 ? "" : value === undefined ? text : JSON.stringify(restored);
}
