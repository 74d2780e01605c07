import {
  getLangfuseTracer,
  LangfuseGeneration,
  LangfuseOtelSpanAttributes as FIELD,
  LangfuseSpan,
  propagateAttributes,
} from "@langfuse/tracing";
import { context, createContextKey, trace, type Attributes, type Context, type Span } from "@opentelemetry/api";
import { safely } from "../../errors/safely.ts";
import { string } from "../../primitives/fields.ts";
import { createTracing, setting } from "../../telemetry/create-tracing.ts";
import { attributesOf, isAiStep } from "../../telemetry/foreign-spans.ts";
import { GENERATION_NAME, generationOf, outsideOf, withoutOwnSpans } from "../../telemetry/generations.ts";
import { type EndingSpan, JUDGING, type OpenSpan } from "../../telemetry/guarded-span.ts";
import { HOST, shared } from "../../telemetry/host.ts";
import {
  ATTEMPT_ATTRIBUTE,
  ATTRIBUTE,
  CALL_ATTRIBUTE,
  CALL_SPAN,
  REVIEW_ATTRIBUTE,
  STEP_SPAN,
} from "../../telemetry/names.ts";
import { observationOf } from "../../telemetry/observation.ts";
import { scoresOf } from "../../telemetry/scores.ts";
import type { Tracing } from "../../telemetry/tracing.ts";
import { checkOptions, type LangfuseTracingOptions } from "./options.ts";
import { clientSender, environmentSender } from "./score-sender.ts";

/** Where `propagateAttributes` keeps a trace's name. */
const TRACE_NAME = createContextKey("langfuse_trace_name");
const ENVIRONMENT = createContextKey("langfuse_environment");

const MAX_WATCHED = 200;

/** What the dashboard filters on. Langfuse files any other tracer's attributes under these names by itself. */
const FILTERED = [CALL_ATTRIBUTE.callOutcome, CALL_ATTRIBUTE.review, ATTEMPT_ATTRIBUTE.strategy];

export interface LangfuseTracing extends Tracing {
  /** Sends the scores that are waiting, unless `startTelemetry` has them. It never rejects. */
  flush(): Promise<void>;
}

/** One Langfuse observation for each of reask's spans, on the tracer provider that Langfuse uses at the time. */
export function langfuseTracing(options: LangfuseTracingOptions & { scores: true }): LangfuseTracing;
export function langfuseTracing(options?: LangfuseTracingOptions): Tracing;
export function langfuseTracing(options: LangfuseTracingOptions = {}): LangfuseTracing {
  checkOptions(options);
  const { sessionId, userId, tags, generation, scores } = options;
  const prompt = options.prompt && {
    name: options.prompt.name,
    version: options.prompt.version,
    isFallback: options.prompt.isFallback ?? false,
  };
  const fallbackModel = typeof generation === "object" ? generation?.model : undefined;
  const propagated = {
    ...(sessionId && { sessionId }),
    ...(userId && { userId }),
    ...(tags && { tags: [...tags] }),
    // Langfuse links prompts only to generations, which may be those of the user's instrumentation.
    ...(prompt && { prompt }),
  };
  const owner = { [FIELD.TRACE_SESSION_ID]: sessionId, [FIELD.TRACE_USER_ID]: userId };
  const sender = typeof scores === "object" ? clientSender(scores) : environmentSender;

  /** Not `startObservation`: it takes no attributes for a sampler, and propagation needs a context manager. */
  function startSpan(name: string, attributes: Attributes, parent: Context, startTime?: number): Span {
    const own = { [FIELD.VERSION]: attributes[ATTRIBUTE.version], ...owner, [FIELD.TRACE_TAGS]: propagated.tags };
    const settings = { attributes: { ...attributes, ...own }, ...(startTime && { startTime }) };
    return getLangfuseTracer().startSpan(name, settings, parent);
  }

  function sendScores(span: Span, parent: Context, ending: EndingSpan): void {
    const host = typeof scores === "object" ? undefined : shared[HOST]?.sendScore;
    // The destination follows its own setting.
    if (scores === undefined && host) return;
    ending.isScored = scores !== undefined || setting("REASK_LANGFUSE_SCORES") === "true";
    if (!ending.isScored || scores === false) return;
    const { traceId, spanId: observationId } = span.spanContext();
    const environment = environmentOf(span, parent);
    for (const value of scoresOf(ending.attributes)) {
      const score = { traceId, observationId, ...value, ...(environment && { environment }) };
      safely(() => (host ? host(score) : sender.send(score)));
    }
  }

  /** Made afterwards, so that no path can leave one open. */
  function addGenerations(inside: Context, startTime: number, ending: EndingSpan, below: readonly Span[]): void {
    const version = { [ATTRIBUTE.version]: ending.attributes[ATTRIBUTE.version] };
    for (const request of withoutOwnSpans(outsideOf(ending.enclosing, ending.requests ?? []), below)) {
      // With a second model, a reply that names none may be from either.
      const isSure = !(ending.attributes[REVIEW_ATTRIBUTE.models] as string[] | undefined)?.[1];
      const attributes = generationOf(ending, request, isSure ? fallbackModel : undefined);
      const otelSpan = startSpan(GENERATION_NAME, version, inside, startTime);
      shared[HOST]?.beforeEnd?.(otelSpan, { attributes: {}, requests: [request], skipsGenerations: true });
      new LangfuseGeneration({ otelSpan, attributes: { ...attributes, ...(prompt && { prompt }) } }).end();
    }
  }

  /** A middleware runs inside ai's span for the request. That has the cost, and Langfuse sums costs by user and session. */
  function claim(enclosing: Span | undefined): void {
    if (!isAiStep(enclosing)) return;
    const link = prompt?.isFallback === false && {
      [FIELD.OBSERVATION_PROMPT_NAME]: prompt.name,
      [FIELD.OBSERVATION_PROMPT_VERSION]: prompt.version,
    };
    enclosing.setAttributes({ ...owner, ...link, ...attributesOf(enclosing) });
  }

  const open: OpenSpan = (name, initial, parent, begun) => {
    const startTime = begun ?? Date.now();
    const span = startSpan(name, initial, parent, begun);
    const observation = new LangfuseSpan({ otelSpan: span });
    let inside = trace.setSpan(parent, span);
    const below: Span[] = [];
    if (name.startsWith(`${CALL_SPAN} `) || (name === STEP_SPAN && initial[ATTRIBUTE.standalone])) {
      // Langfuse 4 names only a trace's root after itself, so attempts could not be grouped by the name of their trace.
      const namesTrace = !trace.getSpan(parent) && !parent.getValue(TRACE_NAME);
      // Langfuse also writes what it propagates on the active span, which must be ours and not the caller's.
      const propagating = context.with(inside, () =>
        propagateAttributes({ ...propagated, ...(namesTrace && { traceName: name }) }, () => context.active()),
      );
      inside = trace.setSpan(propagating, span);
    }
    return {
      span,
      context: generation && !name.startsWith(`${CALL_SPAN} `) ? watching(inside, span, below) : inside,
      beforeEnd(ending) {
        const { metadata, ...shown } = observationOf(ending);
        for (const key of FILTERED)
          if (key in ending.attributes) metadata[`attributes.${key}`] = ending.attributes[key];
        observation.update({ ...shown, metadata });
        sendScores(span, parent, ending);
        claim(ending.enclosing);
        if (generation)
          addGenerations(inside, startTime, ending, [...below, ...(shared[HOST]?.spansBelow?.(span) ?? [])]);
        if (generation) ending.requests = [];
        ending.skipsGenerations = generation !== undefined;
      },
    };
  };

  return { ...createTracing(open, options), flush: () => sender.flush() };
}

/** Where the span will be filed: as Langfuse's processor marked it, or as the Langfuse destination will. */
function environmentOf(span: Span, parent: Context): string | undefined {
  const marked = attributesOf(span)[FIELD.ENVIRONMENT];
  return string(marked ?? parent.getValue(ENVIRONMENT)) ?? shared[HOST]?.langfuseEnvironment;
}

/** A context that adds to `spans` each one that is made active in it, as a client that traces itself does. */
function watching(inner: Context, owner: Span, spans: Span[]): Context {
  // A timer or a connection can keep the context long after the request.
  if (!owner.isRecording() || spans.length >= MAX_WATCHED || inner.getValue(JUDGING) === owner) return inner;
  return {
    getValue: (key) => inner.getValue(key),
    deleteValue: (key) => watching(inner.deleteValue(key), owner, spans),
    setValue(key, value) {
      const next = inner.setValue(key, value);
      const isOfRequest = key !== JUDGING && spans.length < MAX_WATCHED && owner.isRecording();
      if (isOfRequest && value !== undefined && value === trace.getSpan(next)) spans.push(value as Span);
      return watching(next, owner, spans);
    },
  };
}
