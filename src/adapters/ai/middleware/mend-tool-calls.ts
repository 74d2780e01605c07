import { asSchema, type FlexibleSchema } from "ai";
import { tryJson } from "../../../json/try-json.ts";
import { runLoop } from "../../../loop/run-loop.ts";
import { wasStopped } from "../../../providers/replies/finish-reason.ts";
import type { Reply } from "../../../providers/replies/reply.ts";
import { echoOf } from "../../../repair/messages/excerpts.ts";
import { OMITTED_ANSWER } from "../../../request/conversation.ts";
import type { Message } from "../../../request/message.ts";
import type { Model, Request } from "../../../request/model.ts";
import { loopOptions } from "../loop-options.ts";
import type { ModelParams, ModelResult } from "../model/model-types.ts";
import { type ProviderCall, providerModel } from "../model/provider-model.ts";
import type { Step, ToolCall } from "../model/step.ts";
import { readObject, type ObjectReading } from "../object/read-object.ts";
import type { RepairOptions } from "../repair-options.ts";
import { shapeOf } from "../schema/shape.ts";
import type { Enforcement } from "./enforce-step.ts";
import { schemaInRequest } from "./schema-in-request.ts";

export interface MendedCalls {
  /** The step's tool calls in their order, as the caller is to get them. */
  toolCalls: ToolCall[];
  finishReason: ModelResult["finishReason"];
}

type FunctionTool = Extract<NonNullable<ModelParams["tools"]>[number], { type: "function" }>;
type Mended = { call: ToolCall; ok: boolean; reasks: Step[] };

/** Runs the loop on each call's arguments, as a contract named after the tool. */
export async function mendToolCalls(
  step: Step,
  enforcement: Enforcement,
  first: ProviderCall,
): Promise<MendedCalls & { reasks: Step[] }> {
  const mended = await Promise.all(
    step.toolCalls.map(async (call): Promise<Mended> => {
      const tool = enforcement.params.tools?.find(({ name }) => name === call.toolName);
      return tool?.type === "function" ? mend(call, tool, step, enforcement, first) : { call, ok: false, reasks: [] };
    }),
  );
  const { finishReason } = step.result;
  // ai runs no tool after the token limit, and these calls are whole by now.
  const isCompleted = finishReason.unified === "length" && mended.length > 0 && mended.every(({ ok }) => ok);
  return {
    toolCalls: mended.map(({ call }) => call),
    finishReason: isCompleted ? { ...finishReason, unified: "tool-calls" } : finishReason,
    reasks: mended.flatMap(({ reasks }) => reasks),
  };
}

async function mend(
  call: ToolCall,
  tool: FunctionTool,
  step: Step,
  held: Enforcement,
  first: ProviderCall,
): Promise<Mended> {
  const own = held.tools?.[tool.name]?.inputSchema;
  const shape = await shapeOf({ schema: own ?? schemaInRequest(tool.inputSchema) });
  const initial = argumentsOf(call, step);
  const options = optionsFor(tool, held, initial);
  const { name, description, inputSchema: schema } = tool;
  const responseFormat = { type: "json", schema, name, ...(description && { description }) } as const;
  const reasks: Step[] = [];
  const models = held.models.map((each): Model<Request, Step> => {
    const model = providerModel(each, { ...first, params: { ...held.params, responseFormat }, steps: reasks });
    return {
      ...model,
      async send(request, deadline, format) {
        const messages = inContext(request, name, options.echo === false ? "" : call.input);
        const previous = request.previous ?? (each === step.model ? step : undefined);
        const answer = await model.send({ ...request, purpose: "tool", messages, previous }, deadline, format);
        // A model may answer by calling the tool again, though it was told not to.
        const [again, ...others] = answer.toolCalls;
        if (again?.toolName !== name || others.length > 0) return answer;
        return { ...answer, decoder: undefined, reply: { ...answer.reply, ...argumentsOf(again, answer) } };
      },
    };
  });

  let read: ObjectReading | undefined;
  const settings = { ...loopOptions(options, held.params.abortSignal), initial };
  const result = await runLoop(shape.schema, models, settings, {
    ...held.extension,
    isTool: true,
    trace: held.parent?.startTool?.bind(held.parent),
    // A tool's arguments are no part of the call's answer.
    progress: () => held.extension?.progress?.(undefined),
    async read(reply, compiled) {
      read = await readObject(reply, compiled, options);
      // Servers report arguments that were cut off as a finished call, so those that are left open count as cut.
      if (!read.reading.cleanups.includes("missing_closer")) return read.reading;
      return (read = await readObject({ ...reply, finishReason: "length" }, compiled, options)).reading;
    },
    retryThrown: !held.retryRule,
  });

  if (!result.ok) {
    const input = (await isSurelyRefused(call.input, own)) ? call.input : refused(call.input, result.error.issues);
    return { call: { ...call, input }, ok: false, reasks };
  }
  const isAsGiven = result.attempts === 1 && read?.reading.cleanups.length === 0;
  return { call: isAsGiven ? call : { ...call, input: JSON.stringify(read?.reading.value) }, ok: true, reasks };
}

/** Some providers close the arguments that a stop has cut, so the last call of such a step is read as still open. */
function argumentsOf(call: ToolCall, { reply, toolCalls }: Step): Reply {
  const text = call.input.trim() || "{}";
  const { finishReason, model } = reply;
  const isCut = call === toolCalls.at(-1) && wasStopped(finishReason);
  if (!isCut) return { text, finishReason: "stop", model };
  return { text: tryJson(text) === undefined ? text : text.slice(0, -1), finishReason, model };
}

/** The caller's options, without those that are about the answer. */
function optionsFor(tool: FunctionTool, held: Enforcement, { finishReason }: Reply): RepairOptions<unknown> {
  const { options, repairsToolCalls } = held;
  const asksAgain = !repairsToolCalls && (finishReason === "stop" || finishReason === "length");
  return {
    ...options,
    name: tool.name,
    maxAttempts: asksAgain ? options.maxAttempts : 1,
    invariants: undefined,
    review: undefined,
    onAttempt: undefined,
    promptSuffix: undefined,
    schemaInPrompt: undefined,
  };
}

/** The call is not in the conversation yet, so it is told in words, as the answer that the repair is about. */
function inContext({ messages: [echo, ...rest], isPartial }: Request, name: string, input: string): Message[] {
  const isShown = echo && !isPartial && echo.content !== OMITTED_ANSWER.content;
  const shown = isShown ? echo.content : input.trim() && echoOf(input, [], () => tryJson(input));
  const content = `I call the tool "${name}". My answer is the JSON of its arguments${shown ? `:\n${shown}` : "."}`;
  return [{ role: "assistant", content }, ...(rest.length > 0 ? rest : [{ role: "user", content: AGAIN } as const])];
}

const AGAIN = "Give the arguments again.";

/** Whether the caller's own check will fail, and so give its own error. */
async function isSurelyRefused(input: string, own: FlexibleSchema<unknown> | undefined): Promise<boolean> {
  const value = tryJson(input.trim() || "{}");
  if (value === undefined) return true;
  try {
    return own !== undefined && (await asSchema(own).validate?.(value))?.success === false;
  } catch {
    return true;
  }
}

/** No longer JSON, so that no caller can run the tool on it. The model is shown it in the tool's error. */
function refused(input: string, issues: readonly string[]): string {
  return `${input}\nRefused: ${issues.join("; ")}`;
}
