import { metrics, type MeterProvider } from "@opentelemetry/api";
import { misuse } from "../errors/misuse.ts";
import { checkGiven, FLAG } from "../errors/requirements.ts";
import { safely } from "../errors/safely.ts";
import { redact } from "../text/sensitive/redact.ts";
import { metricsFor } from "./contract-metrics.ts";
import type { OpenSpan } from "./guarded-span.ts";
import type { Redactor } from "./issue-wording.ts";
import { type Recording, recordStep, traceCall } from "./trace-call.ts";
import type { CallTracer } from "./tracing.ts";

export interface TracingOptions {
  /** @default the global provider at the time of each call */
  meterProvider?: MeterProvider | undefined;
  /**
   * Whether spans carry answers, repairs, the format prompt and the values in issues.
   * @default what OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT says, else false
   */
  captureContent?: boolean | undefined;
  /**
   * Whether the call's span carries your own prompt. Under a `run` of your own, that is the source given to `grounded`.
   * @default whether REASK_CAPTURE_INPUT is `true`
   */
  captureInput?: boolean | undefined;
  /** What captured content passes through, or false for nothing. @default the patterns of personal data and secrets */
  redact?: ((text: string) => string) | false | undefined;
}

/** All that tracers share: names, attributes, privacy, metrics, and surviving any failure of their spans. */
export function createTracing(open: OpenSpan, options: TracingOptions): CallTracer {
  const { captureContent, captureInput, redact: redactor = redact } = options;
  checkGiven({ captureContent, captureInput }, { captureContent: FLAG, captureInput: FLAG });
  if (redactor !== false && typeof redactor !== "function") throw misuse("redact", "a function or false", redactor);
  const redactText = (text: string): string => {
    const result = redactor ? safely(() => redactor(text)) : text;
    if (typeof result !== "string") throw new TypeError("reask: redact must return a string, and at once");
    return result;
  };
  const redactorIf = (isOn: boolean): Redactor | undefined => (isOn ? redactText : undefined);
  const recording: Recording = {
    open,
    metricsFor: (contract) => safely(() => metricsFor(options.meterProvider ?? metrics.getMeterProvider(), contract)),
    contentRedactor: () =>
      redactorIf(
        captureContent ??
          /^(true|span_only|span_and_event)$/.test(setting("OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT")),
      ),
    inputRedactor: () => redactorIf(captureInput ?? setting("REASK_CAPTURE_INPUT") === "true"),
  };
  return {
    startCall: (contract, elapsedMS) => traceCall(recording, contract, { elapsedMS }),
    recordStep: (contract, step) => void recordStep(recording, contract, step),
  };
}

/** An environment variable in lower case, or "". Deno throws where it may not be read. */
export function setting(name: string): string {
  return safely(() => globalThis.process?.env?.[name]?.trim().toLowerCase()) ?? "";
}
