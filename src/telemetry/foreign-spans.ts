import type { Attributes, Span } from "@opentelemetry/api";
import { fields } from "../primitives/fields.ts";
import type { Usage } from "../providers/replies/reply.ts";
import { addUsage } from "../providers/replies/usage.ts";

/** The SDK's spans have them, though the API does not say so. */
export function attributesOf(span: Span | undefined): Attributes {
  return fields(fields(span).attributes) as Attributes;
}

/** Whether it is the AI SDK's span for the request of one step, which holds all of reask's requests for that step. */
export function isAiStep(span: Span | undefined): span is Span {
  const {
    "gen_ai.operation.name": operation,
    "ai.operationId": id,
    "gen_ai.request.model": model,
  } = attributesOf(span);
  const isOwnScope = fields(fields(span).instrumentationScope).name === "gen_ai";
  return model !== undefined && (id ? /\.do\w+$/.test(String(id)) : isOwnScope && operation === "chat");
}

const sums = new WeakMap<Span, Usage>();

/** ai writes a step's usage only if the step succeeds, and its requests are paid for either way. */
export function addToAiStep(span: Span | undefined, usage: Usage | undefined): void {
  if (!usage || !isAiStep(span)) return;
  const sum = addUsage(sums.get(span) ?? {}, usage) as Usage;
  sums.set(span, sum);
  span.setAttributes({
    "gen_ai.usage.input_tokens": sum.inputTokens,
    "gen_ai.usage.output_tokens": sum.outputTokens,
    "gen_ai.usage.cache_read.input_tokens": sum.cachedInputTokens,
    "gen_ai.usage.cache_creation.input_tokens": sum.cacheWriteTokens,
  });
}
