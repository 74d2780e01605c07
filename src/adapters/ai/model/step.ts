import type { LanguageModelUsage } from "ai";
import { repairCostOf } from "../../../guards/cost/repair-cost.ts";
import { tryJson } from "../../../json/try-json.ts";
import { fields, list } from "../../../primitives/fields.ts";
import { finishReasonOf, wasStopped } from "../../../providers/replies/finish-reason.ts";
import { readLogprobs } from "../../../providers/replies/logprobs.ts";
import { isCommentary } from "../../../providers/replies/read-response.ts";
import type { Reply, ResponseFormat } from "../../../providers/replies/reply.ts";
import { readUsage } from "../../../providers/replies/usage.ts";
import type { Request, Response } from "../../../request/model.ts";
import type { Model, ModelParams, ModelResult, ModelStreamPart } from "./model-types.ts";
import type { ResponseFlags } from "./recover-answer.ts";

export type ToolCall = Extract<ModelStreamPart, { type: "tool-call" }>;

/** A provider's result, whole or from a stream. */
export interface Received {
  result: ModelResult;
  /** Its content, or a stream's parts without the deltas. */
  parts: readonly (ModelResult["content"][number] | ModelStreamPart)[];
  streamed?: boolean;
  /** A stream's first error part, or what it threw, which makes it `broken`. */
  failure?: { error: unknown; broken: boolean } | undefined;
}

/** The response to one request. */
export interface Step extends Omit<Response, "failure">, Received {
  model: Model;
  request: Request;
  /** Whether the tool history went as text. */
  toolsAsText: boolean;
  /** Whether the text has lost a closing brace that the model may not have written. Nothing may put it back. */
  reopened: boolean;
  /** The calls that are the caller's to run. */
  toolCalls: ToolCall[];
  /** Whether it asks for tools or for their approval, and so is not the answer yet. */
  callsTools: boolean;
}

type Facts = Pick<Step, "model" | "request" | "decoder" | "system" | "toolsAsText"> & {
  params: ModelParams;
  format: ResponseFormat | undefined;
  flags: ResponseFlags;
};

export function stepOf(received: Received, { params, format, flags, ...facts }: Facts): Step {
  const { result, parts } = received;
  const { provider, modelId } = facts.model;
  const finishReason = endingOf(received);
  const texts = result.content.flatMap((part) => (part.type === "text" && !isCommentary(part) ? [part.text] : []));
  const whole = texts.length === 0 ? null : (result.structuredOutputText ?? texts.join(""));
  const reopened =
    wasStopped(finishReason) &&
    whole?.endsWith("}") === true &&
    usedJsonTool(result, modelId) &&
    tryJson(whole) !== undefined;
  const logprobs = readLogprobs(result);
  const reply: Reply = {
    text: whole && reopened ? whole.slice(0, -1) : whole,
    finishReason,
    usage: readUsage({ ...reportedUsage(result.usage), raw: result.usage.raw }),
    model: result.response?.modelId || modelId,
    ...(format && { format }),
    ...(flags.onlyReasoning && flags),
    ...(logprobs && { logprobs }),
  };
  const toolCalls = parts.filter(isCallersToolCall);
  const callsTools = toolCalls.length > 0 || parts.some((part) => part.type === "tool-approval-request");
  return {
    ...received,
    ...facts,
    reply,
    reopened,
    toolCalls,
    callsTools,
    isWholeCheaper: repairCostOf(reply, provider, mayCallTools(params)),
  };
}

function endingOf({ result, streamed }: Received): string {
  const { unified, raw } = result.finishReason;
  if (unified !== "other") return finishReasonOf(unified);
  // A provider may be older than its vendor's reasons.
  if (raw !== undefined) return finishReasonOf(raw);
  // How the providers of ai 6 report a stream that ended without its finish signal.
  return streamed ? "interrupted" : unified;
}

/**
 * Where JSON is asked for through a tool named `json`, as @ai-sdk/anthropic does, the API parses the arguments that
 * were written before a stop, and the provider writes them out again as a whole object.
 */
function usedJsonTool({ request, providerMetadata = {} }: ModelResult, modelId: string): boolean {
  const body = fields(typeof request?.body === "string" ? tryJson(request.body) : request?.body);
  // Behind a gateway the vendor's request is not to be seen, so a vendor that may use the tool is taken to have.
  if (!body.messages)
    return [modelId, ...Object.keys(providerMetadata)].some((it) => /anthropic|claude|bedrock/i.test(it));
  return list(body.tools ?? fields(body.toolConfig).tools).some(
    (tool) => fields(tool.toolSpec ?? tool).name === "json",
  );
}

export function mayCallTools({ tools = [], toolChoice }: ModelParams): boolean {
  return tools.length > 0 && toolChoice?.type !== "none";
}

/** A tool that the provider runs itself is part of the answer, not a request to the caller. */
export function isCallersToolCall(part: Received["parts"][number]): part is ToolCall {
  return part.type === "tool-call" && !part.providerExecuted;
}

export function usageOf(steps: readonly Step[]): ModelResult["usage"] {
  return sumUsage(steps.map((step) => step.result.usage));
}

/** Adds token counts of any nesting. An unknown count is not 0. `raw` is one response's own, and so has no sum. */
export function sumUsage<U extends object>(usages: readonly U[]): U {
  const add = (a: unknown, b: unknown): unknown => {
    if (a == null || b == null) return a ?? b;
    if (typeof a === "number" && typeof b === "number") return a + b;
    if (typeof a !== "object" || typeof b !== "object") return b;
    const sum: Record<string, unknown> = { ...a };
    for (const [key, count] of Object.entries(b)) sum[key] = add(sum[key], count);
    delete sum.raw;
    return sum;
  };
  return usages.reduce((sum, usage) => add(sum, usage) as U);
}

/** A provider's counts in the form that ai reports. */
export function reportedUsage({ inputTokens: input, outputTokens: output }: ModelResult["usage"]): LanguageModelUsage {
  const known = input.total !== undefined || output.total !== undefined;
  return {
    inputTokens: input.total,
    inputTokenDetails: {
      noCacheTokens: input.noCache,
      cacheReadTokens: input.cacheRead,
      cacheWriteTokens: input.cacheWrite,
    },
    outputTokens: output.total,
    outputTokenDetails: { textTokens: output.text, reasoningTokens: output.reasoning },
    totalTokens: known ? (input.total ?? 0) + (output.total ?? 0) : undefined,
  };
}
