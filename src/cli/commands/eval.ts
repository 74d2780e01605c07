import { resolve } from "node:path";
import { UsageError } from "../../errors/usage-error.ts";
import { describeGate } from "../../eval/describe-comparison.ts";
import type { Evaluation } from "../../eval/evaluation.ts";
import { renderEvaluation } from "../../eval/render-evaluation.ts";
import { describeCalibration } from "../../eval/review/describe-review.ts";
import { runEvaluation } from "../../eval/run-evaluation.ts";
import { formatCount, formatRate, plural } from "../../report/format.ts";
import { print, tell, toJson } from "../../report/terminal/output.ts";
import { safeText } from "../../report/terminal/safe-text.ts";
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
    'Runs a contract as run does, and says how much of the data is right. CASES is JSON Lines of { id?, input, expected }, a CSV or TSV sheet with a column "input" and one for each field, or a folder of NAME.txt and NAME.json.',
  options: {
    json: { help: "Print the figures as JSON" },
    html: { value: "OUT", help: "Also write one page, with each document and its values" },
    "min-right": { value: "RATE", help: "Fail if fewer cases are right, such as 0.9 or 90%" },
    "max-wrong": { value: "RATE", help: "Fail if more cases are accepted but wrong" },
    baseline: { value: "FILE", help: "Compare with an earlier run: its --out or its --json" },
    "fail-if-worse": { help: "Fail if the cases or any field are worse than in the baseline" },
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
    const [evaluation, ending] = await runEvaluation(
      {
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
      },
      { startTracing: (isNeeded) => startTracing(isNeeded ? values : { "no-trace": true }), watchForStop: stop.watch },
    );

    if (values.json) print(toJson(evaluation, 2));
    else if (evaluation.cases > 0) print(`${renderEvaluation(evaluation)}\n`);
    // The figures above say more than the count of valid inputs.
    const isSummed = !values.json && evaluation.unanswered === 0;
    const calibration = evaluation.review?.calibration;
    tell(
      // The figures count the cases that need review, and by today's threshold.
      ...describeEnding({ ...ending, reviews: undefined }, values.out).slice(isSummed ? 1 : 0),
      ...(calibration ? [describeCalibration(calibration)] : []),
      ...(html === undefined ? [] : [`HTML page: ${resolve(html)}`]),
    );
    // The cases that are left out may be the hard ones, so no gate is judged.
    if (evaluation.unanswered > 0) return stop.exitCode ?? EXIT.unfinished;
    return passes(evaluation, gates) && calibration?.written !== false ? EXIT.ok : EXIT.failed;
  },
});

interface Gates {
  least: number | undefined;
  most: number | undefined;
  notWorse: boolean | undefined;
}

function passes({ cases, right, wrong, baseline }: Evaluation, { least, most, notWorse }: Gates): boolean {
  const share = (count: number): string =>
    `${formatCount(count)} of ${plural(cases, "case")} (${formatRate(count / cases)})`;
  const verdicts: [passed: boolean, text: string][] = [];
  if (least !== undefined)
    verdicts.push([right / cases >= least, `--min-right ${formatRate(least)}: ${share(right)} right`]);
  if (most !== undefined)
    verdicts.push([wrong / cases <= most, `--max-wrong ${formatRate(most)}: ${share(wrong)} wrong`]);
  if (notWorse && baseline) verdicts.push([!baseline.isWorse, `--fail-if-worse: ${safeText(describeGate(baseline))}`]);
  tell(...verdicts.map(([passed, text]) => `${passed ? "Passed" : "Failed"} ${text}.`));
  return verdicts.every(([passed]) => passed);
}
