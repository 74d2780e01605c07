import type { Span } from "@opentelemetry/api";
import { totals } from "../answer/result.ts";
import { cached } from "../primitives/cached.ts";
import { shorten } from "../primitives/shorten.ts";
import { isSameModel } from "../providers/replies/model-name.ts";
import type { Usage } from "../providers/replies/reply.ts";
import { attributesOf, isAiStep } from "./foreign-spans.ts";
import type { EndingSpan } from "./guarded-span.ts";
import {
  ATTEMPT_ATTRIBUTE,
  CALL_ATTRIBUTE,
  CHECK_PURPOSE,
  CONTENT_ATTRIBUTE,
  LABEL_CHARS,
  REVIEW_ATTRIBUTE,
  STEP_PURPOSE,
} from "./names.ts";
import { type Observation, observationOf } from "./observation.ts";
import { rounded } from "./span-attributes.ts";
import type { TracedRequest } from "./tracing.ts";

// Backends price every span that has a model and usage, so each request must be on exactly one such span.

export const GENERATION_NAME = "model call";

export interface Generation extends Observation {
  model?: string;
  usageDetails?: Record<string, number>;
  costDetails?: { total: number };
}

const MODEL_KEYS = [
  "gen_ai.request.model",
  "gen_ai.response.model",
  "ai.model.id",
  "llm.model_name",
  "langfuse.observation.model.name",
];
const INPUT_TOKEN_KEYS = ["gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens", "llm.token_count.prompt"];

/** Whether another instrumentation's span stands for a request, and not for an agent or an embedding. */
export function isModelCall(span: Span | undefined): span is Span {
  const attributes = attributesOf(span);
  const kind =
    attributes["langfuse.observation.type"] ??
    attributes["openinference.span.kind"] ??
    attributes["gen_ai.operation.name"] ??
    attributes["ai.operationId"];
  if (kind === undefined) return MODEL_KEYS.some((key) => key in attributes);
  return /^(generation|llm|chat|text_completion|generate_content)$|\.do(Generate|Stream)$/i.test(String(kind));
}

/** The requests that none of the spans that began `below` them records. A tool may have asked a model too. */
export function withoutOwnSpans(requests: readonly TracedRequest[], below: readonly Span[]): TracedRequest[] {
  const calls = below.filter(isModelCall).map(attributesOf);
  // A `run` may itself call reask/ai, and give that call's sum.
  const nested = below.map((span) => attributesOf(span)[CALL_ATTRIBUTE.inputTokens]);
  return requests.filter(({ model, requestedModel, usage: { inputTokens } = {} }) => {
    if (inputTokens !== undefined && nested.includes(inputTokens)) return false;
    const names = [model, requestedModel].filter((name) => name !== undefined);
    return !calls.some((attributes) => {
      const theirs = MODEL_KEYS.flatMap((key) => attributes[key] ?? []).map(String);
      const isNamed = theirs.some((their) => names.some((name) => isSameModel(name, their)));
      const isSameUsage = inputTokens !== undefined && INPUT_TOKEN_KEYS.some((key) => attributes[key] === inputTokens);
      return isNamed || isSameUsage || names.length === 0 || theirs.length === 0;
    });
  });
}

const stepSpans = new WeakMap<Span, { own: TracedRequest[]; isCorrected: boolean }>();

/**
 * ai's span for a step holds the usage of all the step's requests, under the first model's name. So a request to
 * another model needs a generation, and Langfuse is told what is left for ai's span. It is also told after a failed
 * request, whose prompt it would otherwise count and price.
 */
export function outsideOf(enclosing: Span | undefined, requests: readonly TracedRequest[]): TracedRequest[] {
  if (!isAiStep(enclosing)) return [...requests];
  const first = attributesOf(enclosing)["gen_ai.request.model"];
  const others = requests.filter(({ requestedModel }) => requestedModel && requestedModel !== first);
  const step = cached(stepSpans, enclosing, () => ({ own: [], isCorrected: false }));
  step.own.push(...requests.filter((request) => !others.includes(request)));
  if ((step.isCorrected ||= others.length > 0 || requests.some(({ ok }) => !ok))) {
    const usage = { inputTokens: 0, outputTokens: 0, ...totals(step.own).usage };
    enclosing.setAttribute("langfuse.observation.usage_details", JSON.stringify(usageDetailsOf(usage)));
  }
  return others;
}

/** `fallbackModel` stands in where a reply names none. */
export function generationOf(ending: EndingSpan, request: TracedRequest, fallbackModel?: string): Generation {
  const { attributes } = ending;
  const { ok, usage, costUSD } = request;
  const isAttempt = ATTEMPT_ATTRIBUTE.number in attributes;
  const model = request.model || request.requestedModel || (ok ? fallbackModel : undefined);
  const generation: Generation = {
    metadata: isAttempt
      ? { attempt: attributes[ATTEMPT_ATTRIBUTE.ok] ? "valid" : "failed" }
      : { purpose: REVIEW_ATTRIBUTE.outcome in attributes ? CHECK_PURPOSE : STEP_PURPOSE },
    ...(model && { model: shorten(model, LABEL_CHARS) }),
  };
  if (!ok) return { ...generation, level: "WARNING", statusMessage: "no response" };
  if (usage) generation.usageDetails = usageDetailsOf(usage);
  if (costUSD !== undefined) generation.costDetails = { total: rounded(costUSD) ?? 0 };
  // Given content and no usage, Langfuse counts the tokens itself, though it has only a part of the prompt.
  if (!isAttempt || !(usage ?? fallbackModel)) return generation;
  const { input, output } = observationOf(ending);
  return { ...generation, input, output: attributes[CONTENT_ATTRIBUTE.reply] ?? output };
}

/**
 * Langfuse adds up the kinds of usage, so none may be part of another. Reasoning stays within `output`: it costs the
 * same, and a kind of its own would go unpriced for models whose price list lacks it.
 */
function usageDetailsOf(usage: Usage): Record<string, number> {
  const { inputTokens, outputTokens, cachedInputTokens = 0, cacheWriteTokens = 0, cacheWrite1hTokens = 0 } = usage;
  return {
    ...(inputTokens !== undefined && { input: Math.max(0, inputTokens - cachedInputTokens - cacheWriteTokens) }),
    ...(cachedInputTokens > 0 && { input_cache_read: cachedInputTokens }),
    ...(cacheWriteTokens > cacheWrite1hTokens && { input_cache_creation: cacheWriteTokens - cacheWrite1hTokens }),
    ...(cacheWrite1hTokens > 0 && { input_cache_creation_1h: cacheWrite1hTokens }),
    ...(outputTokens !== undefined && { output: outputTokens }),
  };
}
