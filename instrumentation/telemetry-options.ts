export const OTLP_PROTOCOLS = ["http/protobuf", "http/json", "grpc"] as const;
export type OtlpProtocol = (typeof OTLP_PROTOCOLS)[number];

export type OtlpOptions = {
  /**
   * The base address. Over HTTP, `/v1/traces` and `/v1/metrics` are appended.
   * @default OTEL_EXPORTER_OTLP_ENDPOINT, else a collector on this machine
   */
  url?: string | undefined;
  /** Sent beside those of OTEL_EXPORTER_OTLP_HEADERS. */
  headers?: Record<string, string> | undefined;
  /** @default OTEL_EXPORTER_OTLP_PROTOCOL, else "http/protobuf" */
  protocol?: OtlpProtocol | undefined;
};

export type LangfuseOptions = {
  /** @default LANGFUSE_PUBLIC_KEY */
  publicKey?: string | undefined;
  /** @default LANGFUSE_SECRET_KEY */
  secretKey?: string | undefined;
  /** @default LANGFUSE_BASE_URL, else "https://cloud.langfuse.com" */
  baseUrl?: string | undefined;
  /** @default LANGFUSE_TRACING_ENVIRONMENT */
  environment?: string | undefined;
  /** @default LANGFUSE_RELEASE */
  release?: string | undefined;
  /**
   * Scores each attempt's category, and each call's first-try success, waste and review. Langfuse Cloud meters scores.
   * @default whether REASK_LANGFUSE_SCORES is `true`
   */
  scores?: boolean | undefined;
};

export type PrometheusOptions = {
  /** @default OTEL_EXPORTER_PROMETHEUS_HOST, else "127.0.0.1" */
  host?: string | undefined;
  /**
   * With 0, a free port is taken and `prometheusUrl` tells which.
   * @default OTEL_EXPORTER_PROMETHEUS_PORT, else 9464
   */
  port?: number | undefined;
};

/** A span processor of either SDK, spelt out so that these types need neither to be installed. */
export type AnySpanProcessor = {
  onStart(span: unknown, parentContext: unknown): void;
  onEnding?(span: unknown): void;
  onEnd(span: unknown): void;
  forceFlush(): Promise<void>;
  shutdown(): Promise<void>;
};

/** A destination is on where its option or its variables are set. `true` takes the defaults; `false` keeps it off. */
export type TelemetryOptions = {
  /** @default OTEL_SERVICE_NAME, else the name of the package whose npm script is running */
  serviceName?: string | undefined;
  /** Sends traces and metrics to any OTLP backend. */
  otlp?: OtlpOptions | boolean | undefined;
  /** Sends Langfuse the spans that concern language models. */
  langfuse?: LangfuseOptions | boolean | undefined;
  /** Serves the metrics at `/metrics`. */
  prometheus?: PrometheusOptions | boolean | undefined;
  /**
   * Appends every span to this file, which is rotated at 100 MB.
   * @default REASK_TRACE_FILE, else ".reask/traces.jsonl" where there is no other destination
   */
  file?: string | boolean | undefined;
  /** Processors of your own, flushed and shut down with the rest. */
  spanProcessors?: readonly AnySpanProcessor[] | undefined;
  /**
   * On SIGTERM, sends what is left within `timeoutMS` and then lets the signal end the process. If the app has a handler
   * of its own, that decides when the process ends.
   * @default false, and true under reask/register
   */
  flushOnSigterm?: boolean | undefined;
  /**
   * The longest that one export, `flush` or `shutdown` may take.
   * @default OTEL_EXPORTER_OTLP_TIMEOUT, else 5000
   */
  timeoutMS?: number | undefined;
};
