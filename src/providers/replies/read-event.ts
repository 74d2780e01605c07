import { type Fields, fields, string } from "../../primitives/fields.ts";
import type { CallPiece, Piece } from "./piece.ts";
import { endOfResponse, isCommentary, readCall, readResponse, vendorError } from "./read-response.ts";

/**
 * Reads one object of a vendor's stream; undefined when it is no vendor's.
 * `commentary` is the stream's memory of which items are not the answer.
 */
export function readEvent(event: Fields, commentary: Set<unknown>): Piece | undefined {
  const key = event.index ?? event.output_index ?? event.toolCallId ?? event.id;
  const delta = fields(event.delta);
  const item = fields(event.item ?? event.content_block ?? event);
  const started = (): CallPiece[] => readCall(item).map((call) => ({ ...call, key }));
  switch (event.type) {
    case "error":
      throw vendorError(event.error ?? event);
    case "response.failed":
      throw vendorError(fields(event.response).error);

    case "text-start":
    case "response.output_item.added":
    case "content_block_start":
      if (isCommentary(item)) commentary.add(key);
      else commentary.delete(key);
      return { calls: started() };
    case "tool-input-start":
      return { calls: event.providerExecuted ? [] : [{ key }] };

    case "text-delta":
    case "response.output_text.delta":
      return commentary.has(key) ? {} : { text: string(event.text ?? event.delta) };
    case "reasoning-delta":
      return { reasoning: string(event.text ?? event.delta) };
    case "response.refusal.delta":
      return { text: string(event.delta), refused: true };
    case "tool-input-delta":
    case "response.function_call_arguments.delta":
      return { calls: [{ key, delta: event.delta, continues: true }] };
    case "content_block_delta":
      return {
        text: string(delta.text),
        reasoning: string(delta.thinking),
        calls: [{ key, delta: delta.partial_json, continues: true }],
      };

    case "tool-call":
    case "response.output_item.done":
      return { calls: started().map((call) => ({ ...call, ends: true })) };
    case "content_block_stop":
      return { calls: [{ key, continues: true, ends: true }] };

    case "message_start":
      return { usage: fields(event.message).usage, model: fields(event.message).model };
    case "message_delta":
      return { finish: delta.stop_reason, usage: event.usage };
    case "response.completed":
    case "response.incomplete":
      return endOfResponse(fields(event.response));
    case "start-step":
      return { newStep: true };
    case "finish-step":
      return { model: fields(event.response).modelId, stepUsage: [event.usage] };
    case "finish": {
      // ai 6 says "other", with no reason of the vendor's, for a stream that was cut.
      return {
        finish: event.finishReason === "other" ? event.rawFinishReason || "interrupted" : event.finishReason,
        usage: event.totalUsage,
      };
    }
    default:
      // Mistral's client puts each chunk under `data`.
      return (
        readResponse(fields(event.data).choices ? fields(event.data) : event) ??
        (typeof event.type === "string" ? {} : undefined)
      );
  }
}
