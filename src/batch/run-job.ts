import { sameValue } from "../json/same-value.ts";
import { enforce } from "../loop/enforce.ts";
import { formatCount, plural } from "../report/format.ts";
import { tell } from "../report/terminal/output.ts";
import type { Tracing } from "../telemetry/tracing.ts";
import type { Contract } from "./contract/contract.ts";
import type { Input, Inputs } from "./inputs/inputs.ts";
import { Progress, type Counts } from "./progress.ts";
import { openResults, printedResults } from "./results/open-results.ts";
import type { Earlier, Expected } from "./results/read-results.ts";
import { hashContract, renderResultLine, type ReviewSettings } from "./results/result-line.ts";
import { writeSheet, type Outputs } from "./results/results-sheet.ts";
import { runBatch, type BatchAnswer } from "./run-batch.ts";
import type { RunBudget } from "./run-budget.ts";

interface JobTracing {
  /** Undefined leaves it to the loop's default. */
  tracing: Tracing | false | undefined;
  /** Absent if none is written. */
  file?: string;
  shutdown?: () => Promise<void>;
}

interface Answered extends BatchAnswer {
  /** Further keys of its line. */
  extras?: object;
  /** Called if the result is kept. */
  onKept?: () => void;
}

/** A contract over inputs: what `run` and `eval` share. */
export interface Job {
  contract: Contract;
  inputs: Inputs;
  answer(input: Input, traces: JobTracing, signal: AbortSignal): Promise<Answered>;
  /** Undefined prints the results. */
  outputs: Outputs | undefined;
  retryFailed?: boolean | undefined;
  allowChangedContract?: boolean | undefined;
  concurrency?: number | undefined;
  /** Undefined without a review. */
  reviewSettings: ReviewSettings | undefined;
  checkEarlier?: Expected["check"];
  budget: RunBudget;
  /** Told whether any input is left to ask. */
  startTracing(isNeeded: boolean): Promise<JobTracing>;
  /** Its reason is a sentence. */
  watchForStop(): AbortSignal;
  /** Whether to keep off standard error. */
  quiet?: boolean | undefined;
}

export interface Ending extends Counts {
  /** Why it stopped before the last input. */
  stopped: string | undefined;
  /** Of this run alone. */
  costUSD: number;
  traceFile: string | undefined;
  /** Of all results, earlier ones too. Undefined where this run has no review. */
  reviews: { reviewed: number; needed: number } | undefined;
}

/** Answers each input that has no result yet. */
export async function runJob(job: Job): Promise<Ending> {
  const { inputs, outputs, reviewSettings, quiet = false } = job;
  const total = inputs.listed.length;
  const hash = hashContract(job.contract.hashInput);
  const expected = {
    inputs: inputs.listed,
    contract: job.allowChangedContract ? undefined : hash,
    check: job.checkEarlier,
  };
  const results = outputs ? await openResults(outputs.lines, expected, job.retryFailed ?? false) : printedResults();
  const { earlier } = results;
  if (earlier.size > 0 && !quiet)
    tell(
      `${outputs?.sheet ?? outputs?.lines} already answers ${formatCount(earlier.size)} of ${plural(total, "input")}.`,
    );
  if (!quiet) tell(...describeOtherReviews([...earlier.values()], reviewSettings, job.checkEarlier !== undefined));
  const reviews = { reviewed: 0, needed: 0 };
  const countReview = (needed: boolean | undefined): void => {
    if (needed !== undefined) reviews.reviewed++;
    if (needed) reviews.needed++;
  };
  for (const { needsReview } of earlier.values()) countReview(needsReview);

  const costUSD = (): number => {
    const { spent, guessedSpent } = job.budget.summary();
    return spent - guessedSpent;
  };
  const valid = [...earlier.values()].filter(({ ok }) => ok).length;
  const progress = new Progress({ total, valid, failed: earlier.size - valid }, costUSD, quiet);
  let traces: JobTracing | undefined;
  try {
    const started = (traces = await job.startTracing(earlier.size < total));
    const stopped = await runBatch({
      inputs: pendingInputs(inputs, earlier),
      concurrency: job.concurrency ?? 4,
      signal: job.watchForStop(),
      refusal: () => job.budget.refusal,
      answer: (input, signal) => (input.problem ? failUnread(input.problem) : job.answer(input, started, signal)),
      keep(input, { result, extras, onKept }) {
        if (!outputs) progress.clear();
        results.add(renderResultLine(input, result, hash, { reviewSettings, ...extras }));
        countReview((result.ok ? result : result.error).review?.needed);
        progress.add(result.ok);
        onKept?.();
      },
      note: (message) => progress.note(message),
    });
    if (outputs?.sheet) await writeSheet(outputs.lines, outputs.sheet);
    return {
      ...progress.counts,
      stopped,
      costUSD: costUSD(),
      traceFile: started.file,
      reviews: reviewSettings && reviews,
    };
  } finally {
    progress.end();
    results.close();
    await traces?.shutdown?.();
  }
}

/** Through the loop, so that the result has the form of any other failure. */
async function failUnread(problem: string): Promise<Answered> {
  return { result: await enforce({}, () => Promise.reject(new Error(problem)), { maxAttempts: 1, tracing: false }) };
}

/** Asking them again would pay twice and change their data, so they stay. */
function describeOtherReviews(
  earlier: readonly Earlier[],
  settings: ReviewSettings | undefined,
  isEval: boolean,
): string[] {
  const none = earlier.filter(({ reviewSettings }) => !reviewSettings).length;
  if (!settings) {
    const reviewed = plural(earlier.length - none, "result");
    return none < earlier.length
      ? [`Reviewed by an earlier run: ${reviewed}. Without --review, new ones are not.`]
      : [];
  }
  if (isEval) {
    const flaggedOtherwise = earlier.filter(({ reviewSettings }) => reviewSettings?.threshold !== settings.threshold);
    if (flaggedOtherwise.length === 0) return [];
    const kept = plural(flaggedOtherwise.length, "result");
    return [
      `The figures use the threshold ${settings.threshold}. In the file, an earlier one's flags stay on ${kept}.`,
    ];
  }
  const other = earlier.filter(({ reviewSettings }) => !sameValue(reviewSettings, settings)).length - none;
  return [
    none > 0 && `Kept without a review: ${plural(none, "result")} of a run without --review.`,
    other > 0 && `Kept as reviewed then: ${plural(other, "result")} with other review options.`,
    none + other > 0 && "To review every input alike, give another --out.",
  ].filter((line) => line !== false);
}

/** Inputs that an earlier run passed over come last, so that a few which always fail cannot stop every run at its start. */
async function* pendingInputs(inputs: Inputs, earlier: Map<number, Earlier>): AsyncGenerator<Input> {
  const reached = inputs.listed.findLastIndex(({ index }) => earlier.has(index)) + 1;
  if (reached < inputs.listed.length) for await (const input of inputs.read()) if (input.index > reached) yield input;
  if (earlier.size === reached) return;
  for await (const input of inputs.read()) {
    if (input.index > reached) return;
    if (!earlier.has(input.index)) yield input;
  }
}
