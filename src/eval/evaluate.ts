import { checkJobFiles } from "../batch/job-options.ts";
import { UsageError } from "../errors/usage-error.ts";
import type { Evaluation } from "./evaluation.ts";
import { checkEvaluateOptions, type EvaluateOptions } from "./options.ts";
import { runEvaluation } from "./run-evaluation.ts";

const OPTION_OF_FLAG: Record<string, string> = {
  "--base-url": "baseURL",
  "--param": "params",
  "--column": "columns",
  "--review-model": "review.model",
  "--review-path": "review.paths",
};

/**
 * `reask eval` from code: asks for each case, and scores the data against the expected. It rejects on bad options and
 * files, and when not one case got an answer. Spans go to the telemetry that the program has started.
 */
export async function evaluate(options: EvaluateOptions): Promise<Evaluation> {
  checkEvaluateOptions(options);
  const { cases, tracing, signal } = options;
  const stop = new AbortController();
  const abort = (): void => stop.abort("the signal was aborted");
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  try {
    checkJobFiles(options, typeof cases === "string" ? cases : undefined);
    const host = { startTracing: () => Promise.resolve({ tracing }), watchForStop: () => stop.signal };
    const {
      evaluation,
      ending: { stopped },
    } = await runEvaluation(options, host);
    if (evaluation.cases > 0) return evaluation;
    signal?.throwIfAborted();
    throw new Error(inOptionNames(`reask: no case got an answer${stopped ? `: ${stopped}` : ""}`));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const lines = [`reask: ${error.message}`, ...error.findings, error.hint ?? []].flat();
    throw new TypeError(inOptionNames(lines.join("\n")), { cause: error });
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}

/** The messages are the command's, in which `retryFailed` is `--retry-failed`. */
function inOptionNames(message: string): string {
  return message.replace(
    /(?<=\s|\()--[a-z]+(?:-[a-z]+)*/g,
    (flag) => OPTION_OF_FLAG[flag] ?? flag.slice(2).replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
  );
}
