import { randomBytes } from "node:crypto";
import { type Attributes, type Span, SpanStatusCode, trace } from "@opentelemetry/api";
import type { ReadableSpan, SpanProcessor } from "@opentelemetry/sdk-trace";
import { string } from "../../src/primitives/fields.ts";
import { attributesOf } from "../../src/telemetry/foreign-spans.ts";
import { GENERATION_NAME, withoutOwnSpans } from "../../src/telemetry/generations.ts";
import { type EndingSpan, JUDGING } from "../../src/telemetry/guarded-span.ts";
import { ATTEMPT_ATTRIBUTE, ATTEMPT_SPAN, ATTRIBUTE, REVIEW_SPAN } from "../../src/telemetry/names.ts";
import { withFields } from "../delivery/span-queue.ts";

// What the tracers tell of reask's spans beyond their attributes, for the destinations' own copies of them.

/** An attempt may run a whole agent. Its own request is among the first spans or the last. */
const MAX_BELOW = 200;

const endings = new WeakMap<object, EndingSpan>();
/** For an attempt or a review, the owner, and for all its descendants: the list of those descendants. */
const lists = new WeakMap<object, { owner: object; spans: Span[] }>();

/** A span of an earlier release has told nothing, so its attributes must do. */
export function endingOf(span: Span | ReadableSpan): EndingSpan | undefined {
  const attributes = attributesOf(span as Span);
  const reason = attributes[ATTEMPT_ATTRIBUTE.issueSummary] ?? attributes[ATTRIBUTE.errorType];
  return endings.get(span) ?? (ATTRIBUTE.name in attributes ? { attributes, reason: string(reason) } : undefined);
}

/** Keeps only the requests that no instrumentation below the span has recorded. */
export function noteEnding(span: Span, ending: EndingSpan): void {
  endings.set(span, { ...ending, requests: withoutOwnSpans(ending.requests ?? [], spansBelow(span)) });
}

export function spansBelow(span: Span): readonly Span[] {
  return lists.get(span)?.spans ?? [];
}

export const descendantTracker: SpanProcessor = {
  onStart(span, parentContext) {
    const parent = trace.getSpan(parentContext);
    const list = parent && lists.get(parent);
    const above = list && parentContext.getValue(JUDGING) !== list.owner ? list : undefined;
    const sendsRequests = ATTRIBUTE.name in span.attributes && [ATTEMPT_SPAN, REVIEW_SPAN].includes(span.name);
    if (above && above.spans.push(span) > MAX_BELOW) above.spans.splice(MAX_BELOW / 2, 1);
    if (sendsRequests) lists.set(span, { owner: span, spans: [] });
    else if (above) lists.set(span, above);
  },
  onEnd() {},
  forceFlush: async () => {},
  shutdown: async () => {},
};

/** A span for one of `parent`'s requests, which lasts as long. It exists only in one destination's export. */
export function requestSpan(parent: ReadableSpan, attributes: Attributes): ReadableSpan {
  const spanContext = { ...parent.spanContext(), spanId: randomBytes(8).toString("hex") };
  return withFields(parent, {
    name: GENERATION_NAME,
    spanContext: () => spanContext,
    parentSpanContext: parent.spanContext(),
    status: { code: SpanStatusCode.UNSET },
    attributes,
    events: [],
    links: [],
  });
}
