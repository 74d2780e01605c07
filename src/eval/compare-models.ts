import type { Ending } from "../batch/run-job.ts";
import { UsageError } from "../errors/usage-error.ts";
import { tell } from "../report/terminal/output.ts";
import { fieldMoves, judged, type Pair, SIGNIFICANCE } from "./compare-runs.ts";
import type { CaseResult, Differences, Evaluation, ModelRun } from "./evaluation.ts";
import type { EvaluateOptions } from "./options.ts";
import { type CaseCost, type FinishedRun, type Host, runEvaluation } from "./run-evaluation.ts";
import { correctedLevel, type Moves } from "./score/statistics.ts";

export interface ComparedRun {
  run: ModelRun;
  ending: Ending;
  out: string | undefined;
}

/** Runs each model in turn on the same cases, under one budget. Each has a results file of its own, and so resumes by itself. */
export async function compareModels(
  models: readonly string[],
  options: EvaluateOptions,
  host: Host,
): Promise<ComparedRun[]> {
  const slugs = models.map((model) => model.replace(/[^\p{L}\p{N}._-]+/gu, "-").toLowerCase());
  const twin = models.find((_, at) => slugs.indexOf(slugs[at] as string) < at);
  if (twin)
    throw new UsageError(`--compare names ${twin} twice, or two models that differ only in case or punctuation`);
  const outs = slugs.map((slug) => options.out?.replace(/(\.\w+)?$/, (extension) => `.${slug}${extension}`));
  const finished: FinishedRun[] = [];
  let { budget } = options;
  for (const [at, model] of models.entries()) {
    if (options.progress) tell(`${model} (${at + 1} of ${models.length})`);
    const own = { ...options, model, budget, out: outs[at], html: undefined };
    const done = await runEvaluation(own, host, finished[0]?.cases);
    finished.push(done);
    // A budget of 0 would be none.
    budget &&= Math.max(budget - done.ending.costUSD, Number.MIN_VALUE);
  }
  const differences = differencesFromFirst(finished);
  return finished.map(({ evaluation, ending }, at) => ({
    run: { model: models[at] as string, ...evaluation, ...(at > 0 && { differences: differences[at - 1] }) },
    ending,
    out: outs[at],
  }));
}

/** What the table shows for a name. More is better. */
type Figure = (evaluation: Evaluation, name: string) => number;
type Measured = CaseResult & CaseCost;

/**
 * For each figure, a case's value, of which more is better. Time has no test: the models run one after the other, so a
 * busy minute would slow all of one model's cases.
 */
const MEASURES: Record<Exclude<keyof Differences, "fields">, (each: Measured) => number> = {
  right: ({ verdict }) => Number(verdict === "right"),
  wrong: ({ verdict }) => -Number(verdict === "wrong"),
  failed: ({ verdict }) => -Number(verdict === "failed"),
  cost: ({ costUSD = NaN }) => -costUSD,
};

/** By sign tests over the cases, corrected so that chance marks anything in the whole table in at most 5% of runs. */
function differencesFromFirst([first, ...others]: readonly FinishedRun[]): Differences[] {
  const measured = ({ evaluation, costs }: FinishedRun): Measured[] =>
    costs.map((cost, at) => ({ ...(evaluation.results[at] as CaseResult), ...cost }));
  const earlier = new Map(measured(first as FinishedRun).map((each) => [each.index, each]));
  const tests = others.map((other) => {
    const pairs = measured(other).flatMap((now): (Pair & Record<"before" | "now", Measured>)[] => {
      const before = earlier.get(now.index);
      return before ? [{ id: now.id, before, now }] : [];
    });
    const figures = Object.entries(MEASURES).map(([name, of]): [string, Moves] => {
      const gains = pairs.map(({ before, now }) => of(now) - of(before));
      return [
        name,
        { improved: gains.filter((gain) => gain > 0).length, worsened: gains.filter((gain) => gain < 0).length },
      ];
    });
    return { figures, fields: [...fieldMoves(pairs, Object.keys(other.evaluation.fields))], other };
  });
  const all = tests.flatMap(({ figures, fields }) => [...figures, ...fields].map(([, moves]) => moves));
  const level = correctedLevel(all, SIGNIFICANCE, SIGNIFICANCE);
  // A field's test leaves out the cases that failed, and that of cost weighs each case alike, while the figures do neither.
  const marks = (some: [string, Moves][], other: FinishedRun, figure: Figure): Differences["fields"] =>
    Object.fromEntries(
      some.flatMap(([name, moves]) => {
        const { verdict } = judged(moves, level);
        const gain = figure(other.evaluation, name) - figure((first as FinishedRun).evaluation, name);
        return verdict === "cannot tell" || (verdict === "better" ? gain < 0 : gain > 0) ? [] : [[name, verdict]];
      }),
    );
  return tests.map(({ figures, fields, other }) => ({
    ...marks(figures, other, ({ costUSD, cases }, name) => (name === "cost" ? -(costUSD ?? NaN) / cases : NaN)),
    fields: marks(fields, other, ({ fields: all }, name) => (all[name]?.right ?? NaN) / (all[name]?.of ?? NaN)),
  }));
}
