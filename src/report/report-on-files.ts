import { extname } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import type { Summary } from "./figures/summarize.ts";
import type { CallFilter } from "./traces/call-filter.ts";

export interface ReportJob {
  files: readonly string[];
  /** Where to write the page, if one is wanted. */
  html?: string | undefined;
  filter?: CallFilter | undefined;
  /** The attribute to group calls by. */
  by?: string | undefined;
}

/** Left alone, Node 24 lets short-lived objects take 128 MB, and only a new thread's heap can be given a limit. */
const YOUNG_GENERATION_MB = 24;

/**
 * `summarize` or `writeHtmlReport` in bounded memory. It rejects with their errors. Only the command may call it, since
 * it sets a flag of the whole process.
 */
export function reportOnFiles(job: ReportJob): Promise<Summary> {
  // By default V8 lets the heap grow to four times its live size.
  setFlagsFromString("--heap-growing-percent=50");
  // The compiler rewrites the extensions of imports, but not this one.
  const entry = new URL(`report-worker${extname(new URL(import.meta.url).pathname)}`, import.meta.url);
  const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB };
  return new Promise((resolve, reject) => {
    new Worker(entry, { workerData: job, execArgv: [], resourceLimits }).once("message", resolve).once("error", reject);
  });
}
