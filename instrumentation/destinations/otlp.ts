import type { Metadata } from "@grpc/grpc-js";
import type { PushMetricExporter } from "@opentelemetry/sdk-metrics";
import type { ReadableSpan, SpanExporter } from "@opentelemetry/sdk-trace";
import { safely } from "../../src/errors/safely.ts";
import { createFailureReporter, lacksEndpoint, type ReportFailure } from "../delivery/export-failure.ts";
import type { HttpPost } from "../delivery/post-blocking.ts";
import { createSpanQueue } from "../delivery/span-queue.ts";
import { grpcRetryDelayMS, Throttle } from "../delivery/throttle.ts";
import { numberVariable, timeoutVariable, variable } from "../environment.ts";
import { loadPeer } from "../load-peer.ts";
import type { OtlpSettings } from "../read-settings.ts";
import type { OtlpProtocol } from "../telemetry-options.ts";
import type { Destination } from "./destination.ts";
import { observationsOf } from "./langfuse-fields.ts";
import { withOpenInference } from "./openinference.ts";
import { endingOf } from "./own-spans.ts";

type ExporterConfig = { url: string; timeoutMillis: number; headers?: Record<string, string>; metadata?: Metadata };
type Loaders<Name extends string, Exporter> = Record<
  OtlpProtocol,
  () => Promise<Record<Name, new (config: ExporterConfig) => Exporter>>
>;

const TRACE_EXPORTERS: Loaders<"OTLPTraceExporter", SpanExporter> = {
  "http/protobuf": () => import("@opentelemetry/exporter-trace-otlp-proto"),
  "http/json": () => import("@opentelemetry/exporter-trace-otlp-http"),
  grpc: () => import("@opentelemetry/exporter-trace-otlp-grpc"),
};

const METRIC_EXPORTERS: Loaders<"OTLPMetricExporter", PushMetricExporter> = {
  "http/protobuf": () => import("@opentelemetry/exporter-metrics-otlp-proto"),
  "http/json": () => import("@opentelemetry/exporter-metrics-otlp-http"),
  grpc: () => import("@opentelemetry/exporter-metrics-otlp-grpc"),
};

/** Only the host: a path, a query or a user name may hold a token. */
function nameOf({ url }: OtlpSettings): string {
  return `the OTLP backend at ${url.host}`;
}

/** The exporters themselves read the variables for headers, compression, certificates and temporality. */
async function configure(
  { url, protocol, headers, grpcTarget }: OtlpSettings,
  timeoutMillis: number,
): Promise<ExporterConfig> {
  if (protocol !== "grpc") return { url: url.href, timeoutMillis, headers };
  const metadata = new (await loadPeer(import("@grpc/grpc-js"))).Metadata();
  for (const [name, value] of Object.entries(headers)) metadata.set(name, value);
  return { url: grpcTarget, timeoutMillis, metadata };
}

/** Langfuse would show OpenInference's input and output as if they were the model's. */
function exportedAs({ url }: OtlpSettings, span: ReadableSpan): ReadableSpan[] {
  if (!endingOf(span)) return [span];
  return url.pathname.includes("/api/public/otel/") ? observationsOf(span, {}) : withOpenInference(span);
}

/** The request that the HTTP exporter of the same protocol would send. */
async function postMaker(settings: OtlpSettings): Promise<(batch: ReadableSpan[]) => HttpPost> {
  const { url, protocol, headers } = settings;
  const { parseKeyPairsIntoRecord } = await loadPeer(import("@opentelemetry/core"));
  const { JsonTraceSerializer, ProtobufTraceSerializer } = await loadPeer(import("@opentelemetry/otlp-transformer"));
  const isJson = protocol === "http/json";
  const given = Object.entries({
    ...parseKeyPairsIntoRecord(variable("OTEL_EXPORTER_OTLP_HEADERS")),
    ...parseKeyPairsIntoRecord(variable("OTEL_EXPORTER_OTLP_TRACES_HEADERS")),
    ...headers,
    "content-type": isJson ? "application/json" : "application/x-protobuf",
  });
  return (batch) => ({
    url: url.href,
    headers: Object.fromEntries(given.map(([name, value]) => [name.toLowerCase(), value])),
    body: (isJson ? JsonTraceSerializer : ProtobufTraceSerializer).serializeRequest(batch),
  });
}

async function traceDestination(
  settings: OtlpSettings,
  timeoutMS: number,
  report: ReportFailure,
): Promise<Destination> {
  const { ExportResultCode } = await loadPeer(import("@opentelemetry/core"));
  const { OTLPTraceExporter } = await loadPeer(TRACE_EXPORTERS[settings.protocol]());
  const exporter = new OTLPTraceExporter(
    await configure(settings, timeoutVariable("OTEL_EXPORTER_OTLP_TRACES_TIMEOUT") ?? timeoutMS),
  );
  const throttle = new Throttle();
  const queue = await createSpanQueue({
    destination: nameOf(settings),
    toPost: settings.protocol === "grpc" ? undefined : await postMaker(settings),
    throttle,
    timeoutMS,
    report,
    send: (batch) =>
      new Promise((resolve, reject) => {
        exporter.export(batch, ({ code, error }) => {
          if (code === ExportResultCode.SUCCESS) return resolve();
          throttle.waitFor(grpcRetryDelayMS(error));
          reject(error);
        });
      }),
  });
  const stopWatching = throttle.watch(settings.url);
  const onEnd = (span: ReadableSpan): void => {
    for (const each of safely(() => exportedAs(settings, span)) ?? [span]) queue.processor.onEnd(each);
  };
  return {
    ...queue,
    processor: { ...queue.processor, onEnd },
    report,
    close: () => exporter.shutdown().finally(stopWatching),
  };
}

async function metricDestination(
  settings: OtlpSettings,
  mayLackEndpoint: boolean,
  timeoutMS: number,
  report: ReportFailure,
): Promise<Destination> {
  const { PeriodicExportingMetricReader } = await loadPeer(import("@opentelemetry/sdk-metrics"));
  const { ExportResultCode } = await loadPeer(import("@opentelemetry/core"));
  const { OTLPMetricExporter } = await loadPeer(METRIC_EXPORTERS[settings.protocol]());
  const exporter = new OTLPMetricExporter(
    await configure(settings, timeoutVariable("OTEL_EXPORTER_OTLP_METRICS_TIMEOUT") ?? timeoutMS),
  );
  const throttle = new Throttle();
  const send = exporter.export.bind(exporter);
  exporter.export = (metrics, done) => {
    // Counters are cumulative unless the user says otherwise, so the next export makes up for this one.
    if (throttle.remainingMS > 0) return done({ code: ExportResultCode.FAILED });
    send(metrics, (result) => {
      const { code, error } = result;
      throttle.waitFor(grpcRetryDelayMS(error));
      // The reader tells a failure only to the SDK's debug log.
      if (code !== ExportResultCode.SUCCESS && !(mayLackEndpoint && lacksEndpoint(error))) report(error, "metrics");
      done(result);
    });
  };
  const exportIntervalMillis = numberVariable("OTEL_METRIC_EXPORT_INTERVAL") ?? 60_000;
  const reader = new PeriodicExportingMetricReader({ exporter, exportIntervalMillis });
  const stopWatching = throttle.watch(settings.url);
  return { reader, report, close: async () => stopWatching() };
}

export function otlpDestinations(
  traces: OtlpSettings | undefined,
  metrics: OtlpSettings | undefined,
  timeoutMS: number,
): Promise<Destination>[] {
  // Both signals of one backend share a reporter, so that its outage is one warning.
  const reporters = new Map<string, ReportFailure>();
  function reporterFor(settings: OtlpSettings): ReportFailure {
    const name = nameOf(settings);
    const report = reporters.get(name) ?? createFailureReporter(name);
    reporters.set(name, report);
    return report;
  }
  // Jaeger and Phoenix take no metrics. Where nobody asked for them that is no fault, and the spans tell a wrong address.
  const ridesAlong = !metrics?.isAskedFor && traces?.url.host === metrics?.url.host;
  return [
    ...(traces ? [traceDestination(traces, timeoutMS, reporterFor(traces))] : []),
    ...(metrics ? [metricDestination(metrics, ridesAlong, timeoutMS, reporterFor(metrics))] : []),
  ];
}
