import { trace, type Attributes, type Span, type TracerProvider } from "@opentelemetry/api";
import { createTracing, setting, type TracingOptions } from "./create-tracing.ts";
import { attributesOf } from "./foreign-spans.ts";
import { HOST, shared } from "./host.ts";
import { ATTRIBUTE, SCOPE } from "./names.ts";
import { langfuseAttributes, observationOf } from "./observation.ts";
import type { Tracing } from "./tracing.ts";

export interface OtelTracingOptions extends TracingOptions {
  /** @default the global provider at the time of each call */
  tracerProvider?: TracerProvider | undefined;
  /** Added to every span, and to no metric. */
  attributes?: Attributes | undefined;
}

/** What Langfuse files a span under. The spans below inherit it, and so need it from the start. */
const INHERITED = /^(user\.id|session\.id|langfuse\.(?!observation))/;

const forLangfuse = new WeakSet<object>();

/** Spans and metrics on the OpenTelemetry API. It registers no SDK, and records nothing until there is one. */
export function otelTracing(options: OtelTracingOptions = {}): Tracing {
  const { tracerProvider, attributes: extra } = options;
  return createTracing((name, own, parent, startTime) => {
    const inherited = extra && Object.entries(extra).filter(([key]) => INHERITED.test(key));
    const attributes = inherited?.length ? { ...Object.fromEntries(inherited), ...own } : own;
    // Fetched each time: a tracer kept from before the SDK started can stay dead.
    const tracer = (tracerProvider ?? trace).getTracer(SCOPE);
    const span = tracer.startSpan(name, startTime ? { attributes, startTime } : { attributes }, parent);
    if (span.isRecording() && reachesLangfuse(span, trace.getSpan(parent))) forLangfuse.add(span);
    return {
      span,
      beforeEnd(ending) {
        if (forLangfuse.has(span)) {
          const version = own[ATTRIBUTE.version];
          span.setAttributes({
            ...(version && { "langfuse.version": version }),
            ...langfuseAttributes(observationOf(ending)),
          });
        }
        // The user's attributes come last, so that they cannot crowd ours out of a span's limit.
        if (extra) span.setAttributes({ ...extra, ...ending.attributes });
      },
    };
  }, options);
}

/**
 * Whether the app's own processor sends the span to Langfuse: that marks the first span of a trace, and mostly has its
 * key in the environment. Other backends are spared Langfuse's fields, which repeat the captured content.
 */
function reachesLangfuse(span: Span, parent: Span | undefined): boolean {
  // The Langfuse destination adds the fields to its own copy.
  if (shared[HOST]?.sendScore) return false;
  if (parent && forLangfuse.has(parent)) return true;
  const isMarked = (each?: Span): boolean => "langfuse.internal.is_app_root" in attributesOf(each);
  return isMarked(span) || isMarked(parent) || setting("LANGFUSE_PUBLIC_KEY") !== "";
}
