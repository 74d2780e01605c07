import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { trace, type Attributes } from "@opentelemetry/api";
import type { ReadableSpan, SpanProcessor } from "@opentelemetry/sdk-trace";
import { safely } from "../../src/errors/safely.ts";
import { scoresOf } from "../../src/telemetry/scores.ts";
import { createFailureReporter } from "../delivery/export-failure.ts";
import type { HttpPost } from "../delivery/post-blocking.ts";
import { createSpanQueue, isSampled } from "../delivery/span-queue.ts";
import { Throttle } from "../delivery/throttle.ts";
import { numberVariable } from "../environment.ts";
import { loadPeer } from "../load-peer.ts";
import type { LangfuseSettings } from "../read-settings.ts";
import type { Destination } from "./destination.ts";
import { langfuseHeaders, postToLangfuse } from "./langfuse-api.ts";
import { concernsModels, fieldsAtStart, observationsOf } from "./langfuse-fields.ts";
import { langfuseScoreDestination } from "./langfuse-scores.ts";
import { endingOf } from "./own-spans.ts";

/** The server takes spans of its SDK's scope for the SDK's own export, and wants to be told which version that is. */
function sdkHeaders(batch: ReadableSpan[]): Record<string, string> {
  const version = batch.find((span) => span.instrumentationScope.name === "langfuse-sdk")?.instrumentationScope.version;
  return version ? { "x-langfuse-sdk-name": "javascript", "x-langfuse-sdk-version": version } : {};
}

/**
 * Plain OTLP, since @langfuse/otel cannot be installed beside SDK 3. It is posted with `fetch` because the SDK's
 * exporter would add OTEL_EXPORTER_OTLP_HEADERS, and so hand another vendor's key to Langfuse.
 */
export async function langfuseDestinations(settings: LangfuseSettings, timeoutMS: number): Promise<Destination[]> {
  const { JsonTraceSerializer } = await loadPeer(import("@opentelemetry/otlp-transformer"));
  const { url, publicKey, environment, release } = settings;
  const destination = `Langfuse at ${url.host}`;
  const report = createFailureReporter(destination);
  const requestTimeoutMS = numberVariable("LANGFUSE_TIMEOUT", 1000) ?? timeoutMS;
  const headers = {
    ...langfuseHeaders(settings),
    "x-langfuse-public-key": publicKey,
    "x-langfuse-ingestion-version": "4",
  };
  const throttle = new Throttle();
  const constants: Attributes = {
    ...(environment && { "langfuse.environment": environment }),
    ...(release && { "langfuse.release": release }),
  };
  const startFields = new WeakMap<object, Attributes>();

  function toPost(batch: ReadableSpan[]): HttpPost {
    return {
      url: url.href,
      headers: { ...headers, ...sdkHeaders(batch) },
      body: JsonTraceSerializer.serializeRequest(batch),
    };
  }

  async function send(batch: ReadableSpan[]): Promise<void> {
    const post = toPost(batch);
    post.headers["content-encoding"] = "gzip";
    await postToLangfuse({ ...post, body: await promisify(gzip)(post.body ?? "") }, throttle, requestTimeoutMS);
  }

  const { processor, drain } = await createSpanQueue({
    destination,
    report,
    send,
    toPost,
    throttle,
    timeoutMS,
    batchSize: numberVariable("LANGFUSE_FLUSH_AT"),
    delayMS: numberVariable("LANGFUSE_FLUSH_INTERVAL", 1000),
  });
  const scores = await langfuseScoreDestination(settings, timeoutMS);

  function onEnd(span: ReadableSpan): void {
    if (!concernsModels(span) || !isSampled(span)) return;
    const around = { ...constants, ...startFields.get(span) };
    for (const each of safely(() => observationsOf(span, around)) ?? [span]) processor.onEnd(each);
    const ending = endingOf(span);
    if (!settings.scores || !ending || ending.isScored) return;
    ending.isScored = true;
    const { traceId, spanId: observationId } = span.spanContext();
    const own = { ...around, ...span.attributes }["langfuse.environment"];
    for (const score of scoresOf(ending.attributes))
      scores.score?.({ traceId, observationId, ...score, ...(own && { environment: String(own) }) });
  }

  const onStart: SpanProcessor["onStart"] = (span, parentContext) => {
    const parent = trace.getSpan(parentContext) as unknown as ReadableSpan | undefined;
    const fields = parent?.instrumentationScope && concernsModels(parent) ? startFields.get(parent) : undefined;
    startFields.set(span, fieldsAtStart(span, parentContext, parent && fields && { span: parent, fields }));
  };
  return [{ report, drain, processor: { ...processor, onStart, onEnd } }, scores];
}
