import { resolve } from "node:path";
import { variable } from "../../../instrumentation/environment.ts";
import type { Ending } from "../../batch/run-job.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { compareModels } from "../../eval/compare-models.ts";
import { describeGate } from "../../eval/describe-comparison.ts";
import type { Evaluation, ModelRun } from "../../eval/evaluation.ts";
import type { EvaluateOptions } from "../../eval/options.ts";
import { renderEvaluation, renderModels } from "../../eval/render-evaluation.ts";
import { describeCalibration } from "../../eval/review/describe-review.ts";
import { type Host, runEvaluation } from "../../eval/run-evaluation.ts";
import { openModelsPage } from "../../eval/write-page.ts";
import { formatCount, formatRate, plural } from "../../report/format.ts";
import { print, tell, toJson } from "../../report/terminal/output.ts";
import { defineCommand } from "../define-command.ts";
import { EXIT } from "../exit-code.ts";
import { rateOption } from "../number-option.ts";
import { checkPageName } from "../page-name.ts";
import { describeEnding } from "../run/describe-ending.ts";
import { JOB_OPTIONS, readJobOptions } from "../run/job-options.ts";
import { limitHeapGrowth } from "../run/limit-heap-growth.ts";
import { COLUMN_OPTION } from "../run/read-items.ts";
import { startTracing } from "../run/start-tracing.ts";
import { watchForStop } from "../run/watch-for-stop.ts";

export const command = defineCommand({
  name: "eval",
  usage: "CASES (--contract PATH | --schema FILE) [OPTIONS]",
  about:
    'Runs a contract as run does, and says how much of the data is right. CASES is JSON Lines of { id?, input, expected }, a CSV or TSV sheet with a column "input" and one for each field, a folder of NAME.txt and NAME.json, or langfuse:NAME for that dataset.',
  options: {
    json: { help: "Print the figures as JSON" },
    html: { value: "OUT", help: "Also write one page, with each document and its values" },
    "min-right": { value: "RATE", help: "Fail if fewer cases are right, such as 0.9 or 90%" },
    "max-wrong": { value: "RATE", help: "Fail if more cases are accepted but wrong" },
    baseline: { value: "FILE", help: "Compare with an earlier run: its --out or its --json" },
    "fail-if-worse": { help: "Fail if the cases or any field are worse than in the baseline" },
    compare: { value: "MODEL", multiple: true, help: "Run this model too, and print one table. Repeatable" },
    exact: { help: "Case and spacing count in text" },
    "any-order": { help: "A list's items may come in any order" },
    "first-answers": { value: "FILE", help: "Start from the first answers in an earlier eval's --out" },
    blind: { help: "Retry with no repair message, as a control" },
    calibrate: { value: "FILE", help: "Review, and write the lowest threshold that meets --target-error" },
    "target-error": { value: "RATE", help: "The most that may be wrong of the unflagged values, such as 5%" },
    ...COLUMN_OPTION,
    array: { help: "Not needed: a JSON array of cases is always read as one" },
    ...JOB_OPTIONS,
  },
  maxPositionals: 1,
  examples: [
    "reask eval cases.csv --contract invoice.mjs --model gpt-4o-mini --out a.jsonl",
    "reask eval cases.csv --contract invoice.mjs --model gpt-4o \\",
    "  --baseline a.jsonl --fail-if-worse --max-wrong 1% --html eval.html",
    "reask eval cases.csv --contract invoice.mjs --compare gpt-4o --compare o3",
    "reask eval cases.csv --contract invoice.mjs --model gpt-4o-mini --review \\",
    "  --calibrate calibration.json --target-error 5% --out b.jsonl",
  ],
  exitCodes:
    "0, or 1 if a gate is not met or no calibration is written, 2 for misuse, or 3 if some cases are still unanswered.",
  async run(values, [cases]) {
    limitHeapGrowth();
    if (cases === undefined && process.stdin.isTTY) throw new UsageError("CASES is needed", "See: reask eval --help");
    const { html, baseline, exact, blind, calibrate, "fail-if-worse": notWorse } = values;
    const gates = {
      least: rateOption("min-right", values["min-right"]),
      most: rateOption("max-wrong", values["max-wrong"]),
      notWorse,
    };
    if (notWorse && baseline === undefined) throw new UsageError("--fail-if-worse goes with --baseline");
    if (html !== undefined) await checkPageName(html);
    const own = { columns: values.column, anyOrder: values["any-order"], firstAnswers: values["first-answers"] };
    const targetError = rateOption("target-error", values["target-error"]);
    if (targetError === 0 || targetError === 1) throw new UsageError("--target-error must be above 0 and below 100%");
    const job = await readJobOptions(values, cases);
    const stop = watchForStop();
    const options = {
      ...job,
      ...own,
      review: job.review ?? calibrate !== undefined,
      calibrate,
      targetError,
      cases: cases ?? "-",
      html,
      baseline,
      exact,
      blind,
      progress: true,
    };
    let signal: AbortSignal | undefined;
    const host: Host = {
      startTracing: (isNeeded) => startTracing(isNeeded ? values : { "no-trace": true }),
      watchForStop: () => (signal ??= stop.watch()),
      hasGate: Object.values(gates).some((gate) => gate !== undefined),
    };
    const json = values.json === true;
    const evaluations = await (values.compare
      ? compare(values.compare, options, host, json)
      : runOne(options, host, json));
    if (html !== undefined) tell(`HTML page: ${resolve(html)}`);
    // The cases that are left out may be the hard ones, so no gate is judged.
    if (evaluations.some(({ unanswered }) => unanswered > 0)) return stop.exitCode ?? EXIT.unfinished;
    const passed = evaluations.map((each) => passes(each, gates) && each.review?.calibration?.written !== false);
    return passed.every(Boolean) ? EXIT.ok : EXIT.failed;
  },
});

async function runOne(options: EvaluateOptions, host: Host, json: boolean): Promise<Evaluation[]> {
  const { evaluation, ending } = await runEvaluation(options, host);
  if (json) print(toJson(evaluation, 2));
  else if (evaluation.cases > 0) print(`${renderEvaluation(evaluation)}\n`);
  const calibration = evaluation.review?.calibration;
  tell(
    ...closingLines(evaluation, ending, options.out, json),
    ...(calibration ? [describeCalibration(calibration)] : []),
  );
  return [evaluation];
}

async function compare(others: string[], options: EvaluateOptions, host: Host, json: boolean): Promise<ModelRun[]> {
  const own = [options.model ?? (others.length === 1 ? variable("OPENAI_MODEL") : undefined) ?? []].flat() as string[];
  if (own.length > 1) throw new UsageError("--compare goes with one --model at most, and no fallbacks");
  const models = [...own, ...others.filter((model) => !own.includes(model))];
  if (models.length < 2) throw new UsageError("--compare needs two models: repeat it, or add --model");
  for (const [flag, value] of Object.entries({ calibrate: options.calibrate, "first-answers": options.firstAnswers }))
    if (value !== undefined) throw new UsageError(`--${flag} is of one model, so it cannot go with --compare`);
  const write = options.html === undefined ? undefined : await openModelsPage(options.html, options);
  const compared = await compareModels(models, options, host);
  const runs = compared.map(({ run }) => run);
  await write?.(runs);
  print(json ? toJson({ runs }, 2) : `${renderModels(runs)}\n`);
  for (const { run, ending, out } of compared)
    tell(...closingLines(run, ending, out, json).map((line) => `${run.model}: ${line}`));
  return runs;
}

function closingLines(evaluation: Evaluation, ending: Ending, out: string | undefined, json: boolean): string[] {
  const { unanswered, experiment } = evaluation;
  // The figures say more than the count of valid inputs, and count the cases that need review by today's threshold.
  const lines = describeEnding({ ...ending, reviews: undefined }, out).slice(!json && unanswered === 0 ? 1 : 0);
  return experiment ? [...lines, `In Langfuse: ${experiment.url}`] : lines;
}

interface Gates {
  least: number | undefined;
  most: number | undefined;
  notWorse: boolean | undefined;
}

function passes(evaluation: Evaluation & { model?: string }, { least, most, notWorse }: Gates): boolean {
  const { cases, right, wrong, failed, baseline, model } = evaluation;
  const share = (count: number): string =>
    `${formatCount(count)} of ${plural(cases, "case")} (${formatRate(count / cases)})`;
  const verdicts: [passed: boolean, text: string][] = [];
  if (least !== undefined)
    verdicts.push([right / cases >= least, `--min-right ${formatRate(least)}: ${share(right)} right`]);
  // A model that gives no data gives no wrong data either.
  const unproven = failed === cases ? "no case was accepted" : undefined;
  if (most !== undefined) {
    const flag = `--max-wrong ${formatRate(most)}`;
    verdicts.push([!unproven && wrong / cases <= most, `${flag}: ${unproven ?? `${share(wrong)} wrong`}`]);
  }
  if (notWorse && baseline) {
    const { isWorse, paired } = baseline;
    const coverage = `only ${share(paired)} ${paired === 1 ? "is" : "are"} in the baseline`;
    const obstacle = isWorse ? undefined : (unproven ?? (2 * paired < cases ? `${coverage}. Run it anew` : undefined));
    const text = obstacle ?? describeGate(baseline) + (paired < cases ? `, and ${coverage}` : "");
    verdicts.push([!isWorse && !obstacle, `--fail-if-worse: ${text}`]);
  }
  tell(...verdicts.map(([passed, text]) => `${model ? `${model}: ` : ""}${passed ? "Passed" : "Failed"} ${text}.`));
  return verdicts.every(([passed]) => passed);
}
