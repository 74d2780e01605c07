import { safely } from "../../errors/safely.ts";
import { usageCost } from "../../guards/cost/usage-cost.ts";
import { string, type Fields } from "../../primitives/fields.ts";
import {
  ATTEMPT_ATTRIBUTE,
  ATTRIBUTE,
  CALL_ATTRIBUTE,
  CALL_OUTCOMES,
  CONTENT_ATTRIBUTE,
  INPUT_ATTRIBUTE,
  NO_CATEGORY,
  REVIEW_ATTRIBUTE,
  SIDE_EFFECTS,
  STEP_ATTRIBUTE,
  STEP_PURPOSE,
  TOOL_PURPOSE,
  UNKNOWN_MODEL,
} from "../../telemetry/names.ts";
import { userKey } from "./call-attributes.ts";
import { decodeReview } from "./decode-review.ts";
import { amountOf, Attributes } from "./otlp.ts";
import {
  type CapturedContent,
  type CapturedInput,
  type TracedAttempt,
  type TracedCall,
  type TracedChecks,
  type TracedRequest,
  type TracedReview,
  type TracedStep,
} from "./traced-call.ts";

/** How many children of each kind a call says it has. */
type ChildCounts = Record<"attempts" | "steps" | "toolLoops" | "reviews", number>;

/** `callKey` is the same for a call and its attempts, steps and review. A tool's loop has its call's as `parentKey`. */
export type DecodedSpan =
  | { kind: "call"; callKey: string; call: TracedCall; expected: ChildCounts; parentKey?: string | undefined }
  | { kind: "attempt"; callKey: string; attempt: TracedAttempt }
  | { kind: "step"; callKey: string; spanId: string; step: TracedStep }
  | { kind: "review"; callKey: string; review: TracedReview }
  | { kind: "other" }
  | { kind: "invalid" };

type Timing = Pick<TracedCall, "startMS" | "durationMS">;

/** The attributes that reask, its destinations and tracing SDKs write for themselves. */
const PLUMBING =
  /^(?:(?:enforce|gen_ai|langfuse|openinference|llm|otel|sentry)\.|error\.type$|(?:in|out)put\.(?:value|mime_type)$)/;
const SET_THROUGH_LANGFUSE = /^langfuse\.(?:environment$|release$|trace\.metadata\.|observation\.prompt\.)/;
/** A longer value is content, and no label to group by. */
const MAX_VALUE_CHARS = 256;

function timingOf(span: Fields): Timing | undefined {
  const [start, end] = [amountOf(span.startTimeUnixNano), amountOf(span.endTimeUnixNano)];
  if (!start || !end) return undefined;
  const toMS = (nanoseconds: number): number => Math.round(nanoseconds / 1e3) / 1e3;
  return { startMS: toMS(start), durationMS: toMS(Math.max(0, end - start)) };
}

function contentOf(attributes: Attributes): CapturedContent | undefined {
  const prompt = attributes.text(CONTENT_ATTRIBUTE.prompt);
  const fixes = attributes.text(CONTENT_ATTRIBUTE.fixes);
  const answer = attributes.text(CONTENT_ATTRIBUTE.answer);
  if ((prompt ?? fixes ?? answer) === undefined) return undefined;
  const finishReason = attributes.text(CONTENT_ATTRIBUTE.finishReason);
  const reply = attributes.text(CONTENT_ATTRIBUTE.reply);
  return {
    prompt,
    fixes,
    answer,
    reply,
    finishReason,
    answerAltered: attributes.flag(CONTENT_ATTRIBUTE.answerAltered),
  };
}

function inputOf(attributes: Attributes): CapturedInput | undefined {
  const system = attributes.text(INPUT_ATTRIBUTE.system);
  const text = attributes.text(INPUT_ATTRIBUTE.text);
  const messages = attributes.text(INPUT_ATTRIBUTE.messages);
  if ((system ?? text ?? messages) === undefined) return undefined;
  return { system, text, messages, altered: attributes.flag(INPUT_ATTRIBUTE.altered) };
}

function userAttributesOf(attributes: Attributes): TracedCall["attributes"] {
  const own: TracedCall["attributes"] = [];
  for (const key of attributes.keys()) {
    if (typeof key !== "string" || (PLUMBING.test(key) && !SET_THROUGH_LANGFUSE.test(key))) continue;
    const value = attributes.printed(key);
    if (value !== undefined && value.length <= MAX_VALUE_CHARS) own.push([userKey(key), value]);
  }
  return own;
}

function stepOf(attributes: Attributes, timing: Timing): TracedStep {
  return {
    number: attributes.amount(STEP_ATTRIBUTE.number) ?? 1,
    ...timing,
    model: attributes.text(STEP_ATTRIBUTE.model) ?? UNKNOWN_MODEL,
    requestedModel: attributes.text(STEP_ATTRIBUTE.requestedModel),
    inputTokens: attributes.amount(STEP_ATTRIBUTE.inputTokens),
    outputTokens: attributes.amount(STEP_ATTRIBUTE.outputTokens),
    costUSD: attributes.amount(STEP_ATTRIBUTE.costUSD),
    tools: attributes.texts(STEP_ATTRIBUTE.tools),
    errorType: attributes.text(ATTRIBUTE.errorType),
  };
}

function attemptOf(attributes: Attributes, number: number, category: string, timing: Timing): TracedAttempt {
  const effect = attributes.text(ATTEMPT_ATTRIBUTE.sideEffect);
  return {
    number,
    ok: category === NO_CATEGORY,
    category,
    startMS: timing.startMS,
    durationMS: timing.durationMS,
    model: attributes.text(ATTEMPT_ATTRIBUTE.model) ?? UNKNOWN_MODEL,
    requestedModel: attributes.text(ATTEMPT_ATTRIBUTE.requestedModel),
    strategy: attributes.text(ATTEMPT_ATTRIBUTE.strategy),
    inputTokens: attributes.amount(ATTEMPT_ATTRIBUTE.inputTokens),
    outputTokens: attributes.amount(ATTEMPT_ATTRIBUTE.outputTokens),
    costUSD: attributes.amount(ATTEMPT_ATTRIBUTE.costUSD),
    issues: attributes.texts(ATTEMPT_ATTRIBUTE.issues),
    issueKeys: attributes.texts(ATTEMPT_ATTRIBUTE.issueKeys),
    warnings: attributes.texts(ATTEMPT_ATTRIBUTE.warnings),
    format: attributes.text(ATTEMPT_ATTRIBUTE.format),
    cleanups: attributes.texts(ATTEMPT_ATTRIBUTE.cleanups),
    changedPaths: attributes.texts(ATTEMPT_ATTRIBUTE.changedPaths),
    askedPaths: attributes.texts(ATTEMPT_ATTRIBUTE.askedPaths),
    sideEffect: SIDE_EFFECTS.find((known) => known === effect),
    sideEffectPaths: attributes.texts(ATTEMPT_ATTRIBUTE.sideEffectPaths),
    content: contentOf(attributes),
  };
}

function priced<Paid extends TracedRequest | TracedChecks>(paid: Paid, requests = 1): Paid {
  const { costUSD, inputTokens, outputTokens, model } = paid;
  if (costUSD !== undefined || inputTokens === undefined || outputTokens === undefined) return paid;
  // By the mean request, since some models charge more for a long one.
  const mean = { inputTokens: inputTokens / requests, outputTokens: outputTokens / requests };
  const listed = safely(() => usageCost(mean, model));
  return listed === undefined ? paid : { ...paid, costUSD: listed * requests, pricedFromTokens: true };
}

function callOf(
  attributes: Attributes,
  timing: Timing,
  { traceId, spanId, name, outcome }: Pick<TracedCall, "traceId" | "spanId" | "name" | "outcome">,
): TracedCall {
  return {
    traceId,
    spanId,
    purpose: attributes.text(ATTRIBUTE.purpose) === TOOL_PURPOSE ? TOOL_PURPOSE : undefined,
    name,
    version: attributes.text(ATTRIBUTE.version),
    fingerprint: attributes.text(ATTRIBUTE.fingerprint),
    promptFingerprint: attributes.text(ATTRIBUTE.promptFingerprint),
    attributes: userAttributesOf(attributes),
    outcome,
    stopReason: attributes.text(CALL_ATTRIBUTE.stopReason),
    startMS: timing.startMS,
    durationMS: timing.durationMS,
    attemptCount: attributes.amount(CALL_ATTRIBUTE.attempts) ?? 0,
    attempts: [],
    steps: [],
    toolLoops: [],
    input: inputOf(attributes),
  };
}

export function decodeSpan(span: Fields): DecodedSpan {
  const attributes = new Attributes(span);
  const number = attributes.amount(ATTEMPT_ATTRIBUTE.number);
  const name = attributes.text(ATTRIBUTE.name);
  const isStep = attributes.has(STEP_ATTRIBUTE.number) || attributes.has(STEP_ATTRIBUTE.model);
  // Langfuse's scope also holds the user's own observations.
  if (name === undefined && number === undefined && !isStep && !attributes.has(CALL_ATTRIBUTE.outcome))
    return { kind: "other" };

  // Ids are hexadecimal, in either case.
  const traceId = string(span.traceId)?.toLowerCase();
  const spanId = string(span.spanId)?.toLowerCase() ?? "";
  const parentId = string(span.parentSpanId)?.toLowerCase();
  const isReview = attributes.has(REVIEW_ATTRIBUTE.outcome);
  const isStandalone = attributes.flag(ATTRIBUTE.standalone);
  const callId = number !== undefined || isReview || (isStep && !isStandalone) ? parentId : spanId;
  const timing = timingOf(span);
  if (!traceId || !callId || !timing) return { kind: "invalid" };
  const callKey = [traceId, callId].join("-");
  if (number !== undefined) {
    const category = attributes.text(ATTEMPT_ATTRIBUTE.category);
    if (category === undefined) return { kind: "invalid" };
    return { kind: "attempt", callKey, attempt: priced(attemptOf(attributes, number, category, timing)) };
  }
  if (isReview) {
    const review = decodeReview(attributes, timing);
    if (!review) return { kind: "invalid" };
    const checks = review.checks.map((each) => priced(each, each.requests));
    return { kind: "review", callKey, review: { ...review, checks } };
  }
  if (isStep) {
    const step = priced(stepOf(attributes, timing));
    if (!isStandalone) return spanId ? { kind: "step", callKey, spanId, step } : { kind: "invalid" };
    const outcome = step.errorType === undefined ? "first_try" : "failed";
    const call = callOf(attributes, timing, { traceId, spanId, name: name ?? STEP_PURPOSE, outcome });
    const expected = { attempts: 0, steps: 0, toolLoops: 0, reviews: 0 };
    return { kind: "call", callKey, call: { ...call, purpose: STEP_PURPOSE, steps: [step] }, expected };
  }

  const written = attributes.text(CALL_ATTRIBUTE.outcome);
  const outcome = CALL_OUTCOMES.find((known) => known === written);
  if (name === undefined || outcome === undefined) return { kind: "invalid" };
  const call = callOf(attributes, timing, { traceId, spanId, name, outcome });
  const expected = {
    attempts: call.attemptCount,
    steps: attributes.amount(CALL_ATTRIBUTE.steps) ?? 0,
    toolLoops: attributes.amount(CALL_ATTRIBUTE.toolCalls) ?? 0,
    reviews: attributes.has(CALL_ATTRIBUTE.review) ? 1 : 0,
  };
  const parentKey = call.purpose && !isStandalone && parentId ? [traceId, parentId].join("-") : undefined;
  return { kind: "call", callKey, call, expected, parentKey };
}
