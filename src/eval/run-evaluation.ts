import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadContract } from "../batch/contract/load-contract.ts";
import type { Listed } from "../batch/inputs/inputs.ts";
import type { Earlier } from "../batch/results/read-results.ts";
import type { ReviewSettings } from "../batch/results/result-line.ts";
import { resultsInOrder } from "../batch/results/results-in-order.ts";
import { outputsFor } from "../batch/results/results-sheet.ts";
import { reviewSettings } from "../batch/review-settings.ts";
import { runBudget } from "../batch/run-budget.ts";
import { runJob, type Ending, type Job } from "../batch/run-job.ts";
import { UsageError } from "../errors/usage-error.ts";
import { sameValue } from "../json/same-value.ts";
import { formatCount, plural } from "../report/format.ts";
import { tell, toJson } from "../report/terminal/output.ts";
import { askerFor } from "./answer-case.ts";
import { readCases, type Cases } from "./cases/read-cases.ts";
import { compareRuns, type Pair } from "./compare-runs.ts";
import { type Baseline, readBaseline, readFirstAnswers } from "./earlier-runs.ts";
import type { Evaluation } from "./evaluation.ts";
import { attemptKeeper, type EvalLine } from "./kept-attempts.ts";
import type { EvaluateOptions } from "./options.ts";
import { forgiving, tryComparisons } from "./own-comparisons.ts";
import { prepareCalibration } from "./review/calibrate.ts";
import { createReviewTally, type ReviewTally } from "./review/review-tally.ts";
import { createTally, idOf } from "./score/create-tally.ts";
import type { Scoring } from "./score/mark-fields.ts";
import { outcomeOf, scoreCase } from "./score/score-case.ts";
import { scoredTracing } from "./scored-tracing.ts";
import { openPage, type Page } from "./write-page.ts";

/** What the command and a program do differently. */
export type Host = Pick<Job, "startTracing" | "watchForStop">;

/** Answers the cases that have no result yet, then scores all results. */
export async function runEvaluation(options: EvaluateOptions, host: Host): Promise<[Evaluation, Ending]> {
  const { instructions, maxAttempts, exact, anyOrder, progress } = options;
  const asker = askerFor(options);
  const contract = await loadContract(options.contract, {
    instructions,
    maxAttempts,
    models: asker.models.length || 1,
  });
  const budget = runBudget(asker.models.concat(asker.reviewModel ?? []), options);
  const review = reviewSettings(options.review, contract);
  if (review && options.firstAnswers !== undefined) review.firstAnswers = true;
  const cases = await readCases(options.cases, contract, options.columns);
  const { inputs, expected, unusedColumns } = cases;
  if (contract.compare) tryComparisons(cases, contract.compare);
  const scoring: Scoring = { exact, anyOrder, compare: forgiving(contract.compare) };

  // Whatever can be refused is, before anything is paid for.
  const baseline =
    options.baseline === undefined
      ? undefined
      : await readBaseline(options.baseline, cases, scoring, options.html !== undefined);
  const firsts =
    options.firstAnswers === undefined ? undefined : await readFirstAnswers(options.firstAnswers, inputs.listed);
  const calibrate = prepareCalibration(options, contract);
  const page =
    options.html === undefined ? undefined : await openPage(options.html, contract.options.name, options, review);
  if (progress && unusedColumns.length > 0) tell(`Not scored, as they name no field: ${unusedColumns.join(", ")}.`);
  if (progress && cases.unconfirmed > 0)
    tell(`Passed over: ${plural(cases.unconfirmed, "case")} that nobody has confirmed.`);
  if (progress && firsts && firsts.size < expected.length)
    tell(
      `${options.firstAnswers} has first answers for ${formatCount(firsts.size)} of ${plural(expected.length, "case")}.`,
    );

  const scratch = options.out === undefined ? mkdtempSync(join(tmpdir(), "reask-")) : undefined;
  try {
    const outputs = outputsFor(options.out ?? join(scratch ?? "", "results.jsonl"));
    const ending = await runJob({
      ...options,
      ...host,
      contract,
      inputs,
      outputs,
      budget,
      reviewSettings: review,
      checkEarlier:
        review && ((earlier) => checkReviewedAlike(earlier, review, outputs.lines, calibrate !== undefined)),
      quiet: !progress,
      async answer({ index, value }, traces, signal) {
        const { tracing, score } = scoredTracing(traces.tracing);
        const own = { budget, tracing, signal, initial: firsts?.get(index), ...(options.blind && { blindShare: 1 }) };
        const keeper = attemptKeeper();
        const reviewErrors: unknown[] = [];
        const onReviewError = (error: unknown): void => void reviewErrors.push(error);
        const result = await asker.ask(value, contract, { ...own, onReviewError }, keeper.see);
        const asKept = (): EvalLine => JSON.parse(toJson(result.ok ? { ok: true, data: result.data } : {})) as EvalLine;
        return {
          result,
          reviewErrors,
          startsFromKept: own.initial !== undefined,
          extras: { history: keeper.attemptsOf(result) },
          onKept: () =>
            score(idOf(inputs.listed[index - 1] as Listed), () => scoreCase(asKept(), expected[index - 1], scoring)),
        };
      },
    });
    const reviews = review && createReviewTally(review);
    const evaluation = scoreResults(outputs.lines, cases, scoring, { baseline, reviews, page });
    if (calibrate && reviews && evaluation.review)
      evaluation.review.calibration = calibrate(reviews.cases, evaluation.unanswered);
    if (evaluation.unanswered > 0 && ending.stopped !== undefined) evaluation.stopped = ending.stopped;
    await page?.write(evaluation);
    return [evaluation, ending];
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}

/** Figures on some of the cases, or on two kinds of review, would mislead. Another threshold changes no confidence. */
function checkReviewedAlike(earlier: Earlier, now: ReviewSettings, file: string, calibrates: boolean): void {
  const { line, reviewSettings: then } = earlier;
  const refuse = (how: string): UsageError =>
    new UsageError(
      `${file}:${line}: this result was made ${how}, so it cannot count among these reviews`,
      `Give another --out to start afresh.${calibrates ? "" : ` With --first-answers ${file}, the same first answers are reviewed.`}`,
    );
  if (!then) throw refuse("without --review");
  if (then.format !== now.format) throw refuse("by a release that computes confidence otherwise");
  if (then.model !== now.model) throw refuse("with another --review-model");
  if (!sameValue(then.paths, now.paths)) throw refuse("with another --review-path");
  // Kept answers have no log-probabilities, so their confidences are on another scale.
  if (then.firstAnswers !== now.firstAnswers) throw refuse(`${now.firstAnswers ? "without" : "from"} --first-answers`);
}

interface Extras {
  baseline: Baseline | undefined;
  reviews: ReviewTally | undefined;
  page: Page | undefined;
}

function scoreResults(
  file: string,
  { inputs, expected }: Cases,
  scoring: Scoring,
  { baseline, reviews, page }: Extras,
): Evaluation {
  const tally = createTally();
  const pairs: Pair[] = [];
  for (const line of resultsInOrder(file)) {
    const listed = inputs.listed[line.index - 1] as Listed;
    const scored = scoreCase(line, expected[line.index - 1], scoring);
    const before = baseline?.cases.get(line.index);
    tally.add(listed, line, scored);
    reviews?.add(line, scored);
    page?.add(idOf(listed), line, scored, before?.verdict);
    if (before) pairs.push({ id: idOf(listed), before, now: outcomeOf(scored) });
  }
  const { results, ...figures } = tally.finish(expected.length);
  return {
    ...figures,
    ...(baseline && { baseline: compareRuns(pairs, baseline.models, baseline.wasScored) }),
    ...(reviews && { review: reviews.finish() }),
    results,
  };
}
