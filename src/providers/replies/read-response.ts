import { type Fields, fields, isFields, list, string } from "../../primitives/fields.ts";
import type { CallPiece, Piece } from "./piece.ts";
import { readOtherResponse, textOf } from "./read-other-response.ts";

/**
 * Reads a vendor's whole response. Chat Completions, Gemini and Ollama stream chunks of that same shape.
 * Gives undefined for any other object, and throws the error that a response carries in place of an answer.
 */
export function readResponse(r: Fields): Piece | undefined {
  if (fields(r.error).message || (r.error && Object.keys(r).length === 1)) throw vendorError(r.error);
  if (isListWith(r.choices, "message", "delta", "text", "finish_reason", "index")) {
    const choice = firstChoice(r.choices);
    const message = readMessage(fields(choice.delta ?? choice.message ?? { content: choice.text }));
    return { ...message, finish: choice.finish_reason ?? choice.finishReason, usage: r.usage, model: r.model };
  }
  if (isListWith(r.candidates, "content", "finishReason") || r.promptFeedback || r.usageMetadata) return readGemini(r);
  if (typeof r.done === "boolean" && (r.message || typeof r.response === "string")) {
    const message = readMessage(fields(r.message ?? { content: r.response }));
    return { ...message, finish: r.done && (r.done_reason ?? "stop"), usage: r, model: r.model };
  }
  // @google/generative-ai wraps its response.
  if (isFields(r.response) && typeof r.response.text === "function") return readGemini(r.response);
  const other = "textStream" in r || "totalUsage" in r ? undefined : readOtherResponse(r);
  if (other) return other;
  // The AI SDK's result comes before Responses: its `output` is a getter that may throw.
  if (isListWith(r.content, "type")) {
    const step = list(r.steps).at(-1) ?? r;
    return {
      ...readParts(list(step.content)),
      finish: r.stop_reason ?? ((r.finishReason === "other" && r.rawFinishReason) || r.finishReason),
      usage: r.totalUsage ?? r.usage,
      stepUsage: list(r.steps).map(({ usage }) => usage),
      model: r.model ?? fields(step.response).modelId,
    };
  }
  if (isListWith(r.output, "type")) {
    const items = list(r.output).filter((item) => !isCommentary(item));
    return {
      ...readParts(items.flatMap((item) => (item.type === "message" ? list(item.content) : [item]))),
      ...endOfResponse(r),
    };
  }
  return undefined;
}

/** How a response of OpenAI's Responses API ended. */
export function endOfResponse(r: Fields): Piece {
  const reason = string(fields(r.incomplete_details).reason) ?? "";
  return { finish: `${string(r.status) ?? ""}${reason}`, usage: r.usage, model: r.model };
}

/** Whether an item of the Responses API, or the AI SDK's part made from it, is talk on the way to the answer. */
export function isCommentary(part: Fields): boolean {
  return [part, ...Object.values(fields(part.providerMetadata))].some((it) => fields(it).phase === "commentary");
}

/** The call, if this part of a response asks the caller to run a tool. */
export function readCall(part: Fields): CallPiece[] {
  if (part.providerExecuted || !/^(tool_use|function_call|tool-call)$/.test(string(part.type) ?? "")) return [];
  return [{ id: part.call_id ?? part.toolCallId ?? part.id, name: part.name, input: part.arguments ?? part.input }];
}

/** An error that came as data, with its fields kept for `normalizeError`. */
export function vendorError(error: unknown): Error {
  if (error instanceof Error) return error;
  const message = string(fields(error).message ?? error) ?? "The provider reported an error.";
  return Object.assign(new Error(message), { error });
}

/** Users' own data has keys such as `choices` too, so a vendor's list is known by its items. */
const isListWith = (value: unknown, ...keys: string[]): boolean =>
  Array.isArray(value) && list(value).every((item) => keys.some((key) => key in item));

/** With `n` above 1, a stream's chunks take turns between the choices. */
const firstChoice = (choices: unknown): Fields => list(choices).find((choice) => !choice.index) ?? {};

function readMessage(message: Fields): Piece {
  const content = Array.isArray(message.content) ? readParts(list(message.content)).text : string(message.content);
  const legacyCall = message.function_call && [{ index: 0, function: message.function_call }];
  const calls = list(message.tool_calls ?? message.toolCalls ?? legacyCall);
  return {
    text: string(message.refusal) || content,
    reasoning: string(message.reasoning_content ?? message.reasoning ?? message.thinking),
    refused: !!message.refusal,
    calls: calls.map((call) => {
      const { name, arguments: input } = fields(call.function);
      return { key: call.index, id: call.id, name, [typeof input === "string" ? "delta" : "input"]: input };
    }),
  };
}

function readParts(parts: Fields[]): Piece {
  const texts = parts.filter(
    (part) => /^(text|output_text|refusal)$/.test(string(part.type) ?? "") && !isCommentary(part),
  );
  return {
    text: textOf(texts.map((part) => ({ text: part.text ?? part.refusal }))),
    reasoning: textOf(parts, "thinking") ?? textOf(parts.filter((part) => part.type === "reasoning")),
    refused: texts.some((part) => part.type === "refusal"),
    calls: parts.flatMap(readCall),
  };
}

function readGemini(r: Fields): Piece {
  const candidate = firstChoice(r.candidates);
  const parts = list(fields(candidate.content).parts).filter((part) => !part.thought);
  const calls = list(parts.flatMap((part) => part.functionCall ?? []));
  if (calls.some((call) => call.willContinue || call.partialArgs))
    throw new TypeError("reask: Gemini's streamFunctionCallArguments is not supported: switch it off.");
  return {
    text: textOf(parts),
    calls: calls.map((call) => ({ input: call.args ?? {} })),
    finish: fields(r.promptFeedback).blockReason ? "refusal" : candidate.finishReason,
    usage: r.usageMetadata,
    model: r.modelVersion,
  };
}
