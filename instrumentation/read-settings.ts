import { resolve } from "node:path";
import { misuse } from "../src/errors/misuse.ts";
import { checkAddress, isPort } from "./check-options.ts";
import { exportersVariable, firstVariable, parsedVariable, timeoutVariable, variable } from "./environment.ts";
import {
  OTLP_PROTOCOLS,
  type AnySpanProcessor,
  type LangfuseOptions,
  type OtlpOptions,
  type OtlpProtocol,
  type PrometheusOptions,
  type TelemetryOptions,
} from "./telemetry-options.ts";
import { warn } from "./warn.ts";

const DEFAULT_TRACE_FILE = ".reask/traces.jsonl";

export type OtlpSettings = {
  url: URL;
  protocol: OtlpProtocol;
  headers: Record<string, string>;
  grpcTarget: string;
  /** Whether a variable names this very signal, and not only a backend for all. */
  isAskedFor: boolean;
};
export type LangfuseSettings = {
  url: URL;
  publicKey: string;
  secretKey: string;
  environment: string | undefined;
  release: string | undefined;
  scores: boolean;
};
export type PrometheusSettings = { host: string; port: number };

export type Settings = {
  timeoutMS: number;
  traces: {
    otlp?: OtlpSettings | undefined;
    langfuse?: LangfuseSettings | undefined;
    file?: string | undefined;
    processors?: readonly AnySpanProcessor[] | undefined;
  };
  metrics: { otlp?: OtlpSettings | undefined; prometheus?: PrometheusSettings | undefined };
};

/** Options and environment as one list of destinations. An option outranks its variable, except one that switches off. */
export function readSettings(options: TelemetryOptions): Settings {
  const traceExporters = exportersVariable("OTEL_TRACES_EXPORTER", ["otlp"]);
  const metricExporters = exportersVariable("OTEL_METRICS_EXPORTER", ["otlp", "prometheus"]);
  const processors = options.spanProcessors?.length ? options.spanProcessors : undefined;
  const mayUseLangfuse = variable("LANGFUSE_TRACING_ENABLED")?.toLowerCase() !== "false";
  const protocol = readProtocol("OTEL_EXPORTER_OTLP_PROTOCOL") ?? "http/protobuf";
  const traces = {
    otlp: readOtlp(options.otlp, "traces", traceExporters, protocol),
    // A processor of the user's may be Langfuse's own, reading the same keys: every span would arrive twice.
    langfuse: readLangfuse(mayUseLangfuse && (options.langfuse ?? (!processors && environmentAsksForLangfuse()))),
    processors,
  };
  const metrics = {
    otlp: readOtlp(options.otlp, "metrics", metricExporters, protocol),
    prometheus: readPrometheus(options.prometheus ?? metricExporters?.includes("prometheus") ?? false),
  };
  const hasDestination = [...Object.values(traces), ...Object.values(metrics)].some(Boolean);
  // Whoever switches a destination off does not expect a growing file in its place.
  const isSwitchedOff = traceExporters?.length === 0 || (!mayUseLangfuse && Boolean(options.langfuse));
  const path = variable("REASK_TRACE_FILE");
  const file = options.file ?? path ?? (!hasDestination && !isSwitchedOff);
  return {
    timeoutMS: options.timeoutMS ?? timeoutVariable("OTEL_EXPORTER_OTLP_TIMEOUT") ?? 5000,
    traces: { ...traces, file: file ? resolve(file === true ? (path ?? DEFAULT_TRACE_FILE) : file) : undefined },
    metrics,
  };
}

function readProtocol(name: string): OtlpProtocol | undefined {
  return parsedVariable(name, `one of ${OTLP_PROTOCOLS.join(", ")}`, (text) =>
    OTLP_PROTOCOLS.find((protocol) => protocol === text.toLowerCase()),
  );
}

function readOtlp(
  option: OtlpOptions | boolean | undefined,
  signal: "traces" | "metrics",
  exporters: string[] | undefined,
  generalProtocol: OtlpProtocol,
): OtlpSettings | undefined {
  const prefix = `OTEL_EXPORTER_OTLP_${signal.toUpperCase()}`;
  const given = typeof option === "object" ? option : {};
  const address = given.url
    ? { name: "otlp.url", value: given.url }
    : firstVariable(`${prefix}_ENDPOINT`, "OTEL_EXPORTER_OTLP_ENDPOINT");
  const isListed = exporters?.includes("otlp");
  if (option === false || isListed === false || !(option || address || isListed)) return undefined;
  // Where only the other signal has an address, this one is not sent to a collector that nobody named.
  const hasOtherAddress = firstVariable("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "OTEL_EXPORTER_OTLP_METRICS_ENDPOINT");
  if (!address && hasOtherAddress && !isListed) return undefined;

  const protocol = given.protocol ?? readProtocol(`${prefix}_PROTOCOL`) ?? generalProtocol;
  const { name, value } = address ?? { name: "", value: `http://localhost:${protocol === "grpc" ? 4317 : 4318}` };
  // gRPC addresses are often written as host:port, which leaves TLS to OTEL_EXPORTER_OTLP_INSECURE.
  const isBare = protocol === "grpc" && !value.includes("://");
  const url = checkAddress(isBare ? `http://${value}` : value, name);
  if (protocol !== "grpc" && name !== `${prefix}_ENDPOINT`) {
    url.pathname = `${url.pathname.replace(/(\/v1\/(traces|metrics))?\/*$/, "")}/v1/${signal}`;
  }
  return {
    url,
    protocol,
    headers: given.headers ?? {},
    grpcTarget: value,
    isAskedFor: isListed ?? name === `${prefix}_ENDPOINT`,
  };
}

function environmentAsksForLangfuse(): boolean {
  const missing = ["LANGFUSE_PUBLIC_KEY", "LANGFUSE_SECRET_KEY"].filter((name) => !variable(name));
  if (missing.length === 1) warn("REASK_SETTING_IGNORED", `Nothing is sent to Langfuse: ${missing[0]} is not set.`);
  return missing.length === 0;
}

function readLangfuse(option: LangfuseOptions | boolean): LangfuseSettings | undefined {
  if (!option) return undefined;
  const given = option === true ? {} : option;
  const publicKey = given.publicKey ?? variable("LANGFUSE_PUBLIC_KEY");
  const secretKey = given.secretKey ?? variable("LANGFUSE_SECRET_KEY");
  if (!publicKey) throw misuse("langfuse.publicKey or LANGFUSE_PUBLIC_KEY", "set", publicKey);
  if (!secretKey) throw misuse("langfuse.secretKey or LANGFUSE_SECRET_KEY", "set", secretKey);
  const address = given.baseUrl
    ? { name: "langfuse.baseUrl", value: given.baseUrl }
    : firstVariable("LANGFUSE_BASE_URL", "LANGFUSE_BASEURL", "LANGFUSE_HOST");
  const url = address ? checkAddress(address.value, address.name) : new URL("https://cloud.langfuse.com");
  if (address && (url.username || url.password)) {
    throw misuse(address.name, "an address without a user name or password", url.origin);
  }
  url.pathname = `${url.pathname.replace(/\/+$/, "")}/api/public/otel/v1/traces`;
  return {
    url,
    publicKey,
    secretKey,
    environment: given.environment ?? variable("LANGFUSE_TRACING_ENVIRONMENT"),
    release: given.release ?? variable("LANGFUSE_RELEASE"),
    scores: given.scores ?? variable("REASK_LANGFUSE_SCORES")?.toLowerCase() === "true",
  };
}

function readPrometheus(option: PrometheusOptions | boolean): PrometheusSettings | undefined {
  if (!option) return undefined;
  const given = option === true ? {} : option;
  const parse = (text: string): number | undefined => (isPort(Number(text)) ? Number(text) : undefined);
  const port = given.port ?? parsedVariable("OTEL_EXPORTER_PROMETHEUS_PORT", "a port", parse) ?? 9464;
  return { host: given.host ?? variable("OTEL_EXPORTER_PROMETHEUS_HOST") ?? "127.0.0.1", port };
}
