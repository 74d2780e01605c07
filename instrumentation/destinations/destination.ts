import type { IMetricReader } from "@opentelemetry/sdk-metrics";
import type { SpanProcessor } from "@opentelemetry/sdk-trace";
import type { Score } from "../../src/telemetry/scores.ts";
import type { ReportFailure } from "../delivery/export-failure.ts";

/** One place that one signal goes to. */
export type Destination = {
  processor?: SpanProcessor;
  reader?: IMetricReader;
  score?: (score: Score) => void;
  report: ReportFailure;
  /** Where it can be scraped. */
  url?: string | undefined;
  /** Sends what no processor or reader holds. */
  flush?(): Promise<void>;
  /** The last chance, with no further turn of the event loop: sends what is left, or counts it as dropped. */
  drain?(timeoutMS: number): void;
  /** Frees what the processor or reader does not own. */
  close?(): Promise<void>;
};
