import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Contract } from "../batch/contract/contract.ts";
import { loadContract } from "../batch/contract/load-contract.ts";
import type { Listed } from "../batch/inputs/inputs.ts";
import { resultsInOrder } from "../batch/results/results-in-order.ts";
import { outputsFor } from "../batch/results/results-sheet.ts";
import { reviewSettings } from "../batch/review-settings.ts";
import { runBudget } from "../batch/run-budget.ts";
import { runJob, type Ending, type Job } from "../batch/run-job.ts";
import { warn } from "../errors/warn.ts";
import type { Reply } from "../providers/replies/reply.ts";
import { formatCount, plural } from "../report/format.ts";
import { tell, toJson } from "../report/terminal/output.ts";
import { HOST, shared } from "../telemetry/host.ts";
import { askerFor } from "./answer-case.ts";
import { readCases, type Cases } from "./cases/read-cases.ts";
import { compareRuns, type Pair } from "./compare-runs.ts";
import { type Baseline, readBaseline, readFirstAnswers } from "./earlier-runs.ts";
import type { Evaluation } from "./evaluation.ts";
import { attemptKeeper, type EvalLine } from "./kept-attempts.ts";
import { type Dataset, DATASET_PREFIX, type DatasetRun, readDataset } from "./langfuse-dataset.ts";
import type { EvaluateOptions } from "./options.ts";
import { forgiving, tryComparisons } from "./own-comparisons.ts";
import { askedBy, otherModelOf, refuseOther, ResumedResults } from "./resumed-results.ts";
import { prepareCalibration } from "./review/calibrate.ts";
import { createReviewTally, type ReviewTally } from "./review/review-tally.ts";
import { createTally, idOf } from "./score/create-tally.ts";
import type { Scoring } from "./score/mark-fields.ts";
import { outcomeOf, scoreCase } from "./score/score-case.ts";
import { scoredTracing } from "./scored-tracing.ts";
import { openPage, type Page } from "./write-page.ts";

/** What the command and a program do differently. */
export interface Host extends Pick<Job, "startTracing" | "watchForStop"> {
  /** Whether a gate will judge the figures. */
  hasGate?: boolean;
}

/** The cases as they were read, for another model's run: a pipe can be read only once. */
export interface ReadCases extends Cases {
  dataset?: Dataset | undefined;
}

export interface FinishedRun {
  evaluation: Evaluation;
  ending: Ending;
  cases: ReadCases;
  /** In the order of `evaluation.results`. */
  costs: CaseCost[];
}

export interface CaseCost {
  index: number;
  costUSD: number | undefined;
}

/** Answers the cases that have no result yet, then scores all results. */
export async function runEvaluation(options: EvaluateOptions, host: Host, given?: ReadCases): Promise<FinishedRun> {
  const { instructions, maxAttempts, exact, anyOrder, progress } = options;
  const notify = (notice: string): void => (progress ? tell(notice) : warn("REASK_EVAL", `reask: ${notice}`));
  const asker = await askerFor(options);
  const contract = await loadContract(options.contract, {
    instructions,
    maxAttempts,
    models: asker.models.length || 1,
  });
  const budget = runBudget(asker.models.concat(asker.reviewModel ?? []), options);
  const review = reviewSettings(options.review, contract);
  if (review && options.firstAnswers !== undefined) review.firstAnswers = true;
  const cases = given ?? (await openCases(options, contract, notify));
  const { inputs, expected, unusedColumns, dataset } = cases;
  if (contract.compare) tryComparisons(cases, contract.compare);
  const scoring: Scoring = { exact, anyOrder, compare: forgiving(contract.compare) };

  // Validate the inputs before calling the model.
  const baseline =
    options.baseline === undefined
      ? undefined
      : await readBaseline(options.baseline, cases, scoring, options.html !== undefined);
  const calibrate = prepareCalibration(options, contract);
  const isJudged = host.hasGate === true || calibrate !== undefined;
  const firsts = await firstAnswersFor(options, inputs.listed, asker.models, isJudged, notify);
  const page =
    options.html === undefined ? undefined : await openPage(options.html, contract.options.name, options, review);
  if (progress && !given && unusedColumns.length > 0)
    tell(`Not scored, as they name no field: ${unusedColumns.join(", ")}.`);
  if (!given && cases.unconfirmed > 0)
    notify(`Passed over: ${plural(cases.unconfirmed, "case")} that nobody has confirmed.`);
  if (progress && firsts && firsts.size < expected.length)
    tell(
      `${options.firstAnswers} has first answers for ${formatCount(firsts.size)} of ${plural(expected.length, "case")}.`,
    );

  const scratch = options.out === undefined ? mkdtempSync(join(tmpdir(), "reask-")) : undefined;
  try {
    const outputs = outputsFor(options.out ?? join(scratch ?? "", "results.jsonl"));
    const asked = askedBy(asker.models, options);
    const resumed = new ResumedResults({ file: outputs.lines, asked, review, isJudged, options });
    let run: DatasetRun | undefined;
    const ending = await runJob({
      ...options,
      watchForStop: host.watchForStop,
      async startTracing(isNeeded) {
        if (resumed.notice) notify(resumed.notice);
        const traces = await host.startTracing(isNeeded);
        if (!dataset || !isNeeded) return traces;
        const name = [contract.options.name, ...asker.models, new Date().toISOString()].join(" ");
        if (traces.tracing !== false && shared[HOST]?.sendScore) run = dataset.startRun(resumed.experiment ?? name);
        else notify("The run is not recorded in Langfuse, since no trace is sent there.");
        return traces;
      },
      contract,
      inputs,
      outputs,
      budget,
      reviewSettings: review,
      checkEarlier: (result, line) => resumed.check(result, line),
      quiet: !progress,
      async answer({ index, value }, traces, signal) {
        const { tracing, score } = scoredTracing(traces.tracing, run?.item(index));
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
          extras: { asked, experiment: run?.name, history: keeper.attemptsOf(result) },
          onKept() {
            const id = idOf(inputs.listed[index - 1] as Listed);
            const traceId = score(id, () => scoreCase(asKept(), expected[index - 1], scoring));
            if (traceId) run?.link(index, traceId);
          },
        };
      },
    });
    const reviews = review && createReviewTally(review);
    const costs: CaseCost[] = [];
    const evaluation = scoreResults(outputs.lines, cases, scoring, { baseline, reviews, page, costs });
    if (resumed.askedOtherwise > 0) evaluation.askedOtherwise = resumed.askedOtherwise;
    if (run) evaluation.experiment = { name: run.name, url: await run.finish() };
    if (calibrate && reviews && evaluation.review)
      evaluation.review.calibration = calibrate(reviews.cases, evaluation.unanswered);
    if (evaluation.unanswered > 0 && ending.stopped !== undefined) evaluation.stopped = ending.stopped;
    await page?.write(evaluation);
    return { evaluation, ending, cases, costs };
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}

async function openCases(
  { cases, columns }: EvaluateOptions,
  contract: Contract,
  notify: (notice: string) => void,
): Promise<ReadCases> {
  if (typeof cases !== "string" || !cases.startsWith(DATASET_PREFIX)) return readCases(cases, contract, columns);
  const dataset = await readDataset(cases.slice(DATASET_PREFIX.length));
  for (const notice of dataset.notices) notify(notice);
  return { ...(await readCases(dataset.cases, contract, columns)), dataset };
}

async function firstAnswersFor(
  options: EvaluateOptions,
  listed: readonly Listed[],
  models: readonly string[],
  isJudged: boolean,
  notify: (notice: string) => void,
): Promise<Map<number, Reply> | undefined> {
  const { firstAnswers: file } = options;
  if (file === undefined) return undefined;
  let difference: string | undefined;
  const replies = await readFirstAnswers(file, listed, (line) => {
    const other = otherModelOf(line, models);
    if (other && isJudged) refuseOther(line, other, file, "Leave out --first-answers.", options);
    difference ??= other;
  });
  if (difference) notify(`${file} has first answers ${difference}. Only their repairs are this model's.`);
  return replies;
}

interface Extras {
  baseline: Baseline | undefined;
  reviews: ReviewTally | undefined;
  page: Page | undefined;
  costs: CaseCost[];
}

function scoreResults(
  file: string,
  { inputs, expected }: Cases,
  scoring: Scoring,
  { baseline, reviews, page, costs }: Extras,
): Evaluation {
  const tally = createTally();
  const pairs: Pair[] = [];
  for (const line of resultsInOrder(file)) {
    const listed = inputs.listed[line.index - 1] as Listed;
    const scored = scoreCase(line, expected[line.index - 1], scoring);
    const before = baseline?.cases.get(line.index);
    tally.add(listed, line, scored);
    reviews?.add(line, scored);
    costs.push({ index: line.index, costUSD: line.costUSD });
    page?.add({ id: idOf(listed), line, scored, expected: expected[line.index - 1], before }, scoring, baseline);
    if (before) pairs.push({ id: idOf(listed), before, now: outcomeOf(scored) });
  }
  const { results, ...figures } = tally.finish(expected.length);
  return {
    ...figures,
    ...(baseline && { baseline: compareRuns(pairs, baseline.models, baseline.wasScored, Object.keys(figures.fields)) }),
    ...(reviews && { review: reviews.finish() }),
    results,
  };
}
