import type { Attributes } from "@opentelemetry/api";
import type { ReadableSpan } from "@opentelemetry/sdk-trace";
import { tryJson } from "../../src/json/try-json.ts";
import { shorten } from "../../src/primitives/shorten.ts";
import { GENERATION_NAME, isModelCall } from "../../src/telemetry/generations.ts";
import {
  ATTEMPT_ATTRIBUTE,
  ATTRIBUTE,
  CALL_ATTRIBUTE,
  CONTENT_ATTRIBUTE,
  INPUT_ATTRIBUTE,
  LABEL_CHARS,
  REVIEW_ATTRIBUTE,
  STEP_ATTRIBUTE,
  STEP_SPAN,
} from "../../src/telemetry/names.ts";
import { rounded } from "../../src/telemetry/span-attributes.ts";
import { priced } from "../../src/telemetry/trace-call.ts";
import type { TracedRequest } from "../../src/telemetry/tracing.ts";
import { withFields } from "../delivery/span-queue.ts";
import { endingOf, requestSpan } from "./own-spans.ts";

// Every field is made from a span's attributes, which are already private and bounded, and never from an answer.

const KIND = "openinference.span.kind";
const JSON_TYPE = "application/json";

function inputOf(attributes: Attributes): object {
  const fixes = attributes[CONTENT_ATTRIBUTE.fixes];
  return {
    contract: attributes[ATTRIBUTE.name],
    version: attributes[ATTRIBUTE.version],
    attempt: attributes[ATTEMPT_ATTRIBUTE.number],
    strategy: attributes[ATTEMPT_ATTRIBUTE.strategy],
    asked: attributes[ATTEMPT_ATTRIBUTE.askedPaths],
    prompt: attributes[CONTENT_ATTRIBUTE.prompt],
    system: attributes[INPUT_ATTRIBUTE.system],
    input: attributes[INPUT_ATTRIBUTE.text] ?? attributes[INPUT_ATTRIBUTE.messages],
    fixes: typeof fixes === "string" ? messagesIn(fixes) : undefined,
  };
}

/** A limit on the length of attributes, or a processor of the user's, may have cut the JSON. */
function messagesIn(fixes: string): unknown {
  return tryJson(fixes) ?? fixes;
}

function reviewOutputOf(attributes: Attributes): object {
  return {
    outcome: attributes[REVIEW_ATTRIBUTE.outcome],
    fields: attributes[REVIEW_ATTRIBUTE.fields],
    flagged: attributes[REVIEW_ATTRIBUTE.flagged],
    unchecked: attributes[REVIEW_ATTRIBUTE.unchecked],
    flagged_paths: attributes[REVIEW_ATTRIBUTE.flaggedPaths],
    reasons: attributes[REVIEW_ATTRIBUTE.reasons],
  };
}

function outputOf({ name, attributes }: ReadableSpan): object {
  if (REVIEW_ATTRIBUTE.outcome in attributes) return reviewOutputOf(attributes);
  if (name === STEP_SPAN) return { tools: attributes[STEP_ATTRIBUTE.tools] };
  const hasFailed = attributes[ATTEMPT_ATTRIBUTE.ok] === false;
  return {
    outcome: attributes[CALL_ATTRIBUTE.outcome] ?? (hasFailed ? attributes[ATTEMPT_ATTRIBUTE.category] : "OK"),
    attempts: attributes[CALL_ATTRIBUTE.attempts],
    stop_reason: attributes[CALL_ATTRIBUTE.stopReason],
    review: attributes[CALL_ATTRIBUTE.review],
    issues: hasFailed ? attributes[ATTEMPT_ATTRIBUTE.issues] : undefined,
    warnings: attributes[ATTEMPT_ATTRIBUTE.warnings],
    cleanups: attributes[ATTEMPT_ATTRIBUTE.cleanups],
    changed: attributes[ATTEMPT_ATTRIBUTE.changedPaths],
    answer: attributes[CONTENT_ATTRIBUTE.answer],
  };
}

function requestFields(request: TracedRequest): Attributes {
  const { model, usage: { inputTokens = 0, outputTokens = 0, ...details } = {}, costUSD } = priced(request);
  const fields = {
    [KIND]: "LLM",
    "llm.model_name": model && shorten(model, LABEL_CHARS),
    "llm.token_count.prompt": inputTokens,
    "llm.token_count.prompt_details.cache_read": details.cachedInputTokens,
    "llm.token_count.prompt_details.cache_write": details.cacheWriteTokens,
    "llm.token_count.completion": outputTokens,
    "llm.token_count.total": inputTokens + outputTokens,
    "llm.cost.total": rounded(costUSD),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

/**
 * A span of ours with what Arize Phoenix shows first: a kind, an input and an output. A request that no other
 * instrumentation recorded is an LLM span: the attempt or the step itself, or a child of the review.
 */
export function withOpenInference(span: ReadableSpan): ReadableSpan[] {
  const { attributes } = span;
  const ending = endingOf(span);
  if (!ending) return [span];
  const requests = isModelCall(ending.enclosing) ? [] : (ending.requests ?? []).filter(({ usage }) => usage);
  if (span.name === GENERATION_NAME)
    return [withFields(span, { attributes: { ...attributes, ...(requests[0] && requestFields(requests[0])) } })];
  const isReview = REVIEW_ATTRIBUTE.outcome in attributes;
  const itself = withFields(span, {
    attributes: {
      [KIND]: "CHAIN",
      ...(!isReview && requests[0] && requestFields(requests[0])),
      "input.mime_type": JSON_TYPE,
      "output.mime_type": JSON_TYPE,
      ...attributes,
      "input.value": attributes["input.value"] ?? JSON.stringify(inputOf(attributes)),
      "output.value": attributes["output.value"] ?? JSON.stringify(outputOf(span)),
    },
  });
  return isReview ? [...requests.map((request) => requestSpan(span, requestFields(request))), itself] : [itself];
}
