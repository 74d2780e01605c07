import { resolve } from "node:path";
import { variable } from "../../../instrumentation/environment.ts";
import { startTelemetry } from "../../../instrumentation/start-telemetry.ts";
import { asUsageError, UsageError } from "../../errors/usage-error.ts";
import { tell } from "../../report/terminal/output.ts";
import { otelTracing } from "../../telemetry/otel-tracing.ts";
import type { Tracing } from "../../telemetry/tracing.ts";
import type { Values } from "../define-command.ts";
import { defaultTraceFile } from "../trace-files.ts";
import { checkTraceFile } from "./check-trace-file.ts";

export const TRACE_OPTIONS = {
  trace: { value: "FILE", help: "Default: REASK_TRACE_FILE, else .reask/traces.jsonl" },
  "no-trace": { help: "Write and send no traces" },
  capture: { help: "Keep answers and repairs in the traces, for reask replay" },
  "capture-input": { help: "Keep each input in the traces" },
  "no-redact": { help: "Do not mask personal data and secrets in what is kept" },
} as const;

type TraceValues = Values<typeof TRACE_OPTIONS>;

export interface RunTracing {
  tracing: Tracing | false;
  /** Absent if none is written. */
  file?: string;
  shutdown?: () => Promise<void>;
}

/** `others` are the run's other files, which the traces must not be appended to. */
export async function checkTraceOptions(values: TraceValues, others: (string | undefined)[]): Promise<void> {
  const captures = values.capture ?? values["capture-input"];
  if (values["no-redact"] && !captures) throw new UsageError("--no-redact goes with --capture or --capture-input");
  if (values["no-trace"] && (values.trace ?? captures))
    throw new UsageError("--no-trace cannot go with --trace or --capture");
  if (values["no-trace"]) return;
  const file = values.trace ?? defaultTraceFile();
  if (others.some((other) => other !== undefined && resolve(other) === resolve(file)))
    throw new UsageError(`${file} is also the trace file, which must be a file of its own`);
  await checkTraceFile(file);
}

/** A run goes ahead without traces, and says why. */
export async function startTracing(values: TraceValues): Promise<RunTracing> {
  if (values["no-trace"] || variable("OTEL_SDK_DISABLED")?.toLowerCase() === "true") return { tracing: false };
  const file = values.trace ?? defaultTraceFile();
  try {
    const { shutdown } = await startTelemetry({ serviceName: variable("OTEL_SERVICE_NAME") ?? "reask", file });
    const tracing = otelTracing({
      captureContent: values.capture,
      captureInput: values["capture-input"],
      redact: values["no-redact"] && false,
    });
    return { tracing, file, shutdown };
  } catch (error) {
    tell(`No trace file is written: ${asUsageError(error).message.replace(/^startTelemetry/, "that")}`);
    return { tracing: false };
  }
}
