// How well a review ranks wrong values below right ones, on live models:
// npm run bench:review -- FILE... --model NAME --second NAME --base-url URL
import { mkdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { evaluate, type EvaluateOptions } from "../dist/src/eval/index.js";
import type { EvalLine } from "../dist/src/eval/kept-attempts.js";
import { auroc } from "../dist/src/eval/review/auroc.js";
import { chooseThreshold } from "../dist/src/eval/review/choose-threshold.js";
import { byValue, pairMarks, type PairedMark } from "../dist/src/eval/review/pair-marks.js";
import { markFields } from "../dist/src/eval/score/mark-fields.js";
import { isFlagged } from "../dist/src/review/confidence.js";
import { DEFAULT_THRESHOLD } from "../dist/src/review/review-plan.js";
import { chooseCases } from "./live/choose-cases.ts";
import { TASKS } from "./live/tasks.ts";
import { printTable } from "./measure.ts";

const { values: flags, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    model: { type: "string" },
    second: { type: "string" },
    "base-url": { type: "string" },
    cases: { type: "string", multiple: true, default: ["64"] },
    lines: { type: "string", default: "even" },
    concurrency: { type: "string", default: "1" },
    out: { type: "string", default: join(".reask", "review") },
  },
});
if (files.length === 0 || !["odd", "even"].includes(flags.lines)) {
  console.error(`Usage: npm run bench:review -- FILE... --model NAME --second NAME --base-url URL
  [--cases 64, once or for each FILE] [--lines even|odd] [--concurrency 1] [--out FOLDER]
FILE is as for bench:live. Tune on the odd lines and report on the even ones. The same command resumes.`);
  process.exit(2);
}

const params = { temperature: 0, max_tokens: 300 };
const withheld = { ...params, logprobs: false };
const second = { model: flags.second };
const WAYS: Record<string, Partial<EvaluateOptions>> = {
  "The answering model alone": { params, review: true },
  "Alone, no log-probabilities": { params: withheld, review: true },
  ...(flags.second && {
    "With a second model": { params, review: second },
    "Second model, no log-probabilities": { params: withheld, review: second },
  }),
};

interface Judged {
  isAccepted: true;
  /** A row of a list is one value, with the lowest confidence of its fields. */
  values: PairedMark[];
  /** Each field of a row by itself. */
  fields: PairedMark[];
  tokens: { first: number; review: number };
}

function sameRow(actual: unknown, expected: unknown): boolean {
  return markFields(expected, actual, { anyOrder: true }).every(({ outcome }) => /right|empty/.test(outcome));
}

/** The accepted answers to one file's cases. */
async function judge(file: string, count: number, way: string): Promise<Judged[]> {
  const judged: Judged[] = [];
  for (const [name, cases] of chooseCases(file, flags.lines === "even" ? 1 : 0, count)) {
    const contract = TASKS[name]!;
    const out = join(flags.out, `${[name, flags.lines, count, way].join("-").replace(/\W+/g, "-")}.jsonl`);
    console.error(`${name}, ${way}: ${cases.length} cases`);
    const settings = { model: flags.model, baseURL: flags["base-url"], concurrency: Number(flags.concurrency) };
    const run = await evaluate({
      ...WAYS[way],
      ...settings,
      cases,
      contract,
      out,
      constrain: true,
      timeoutMS: 300_000,
      tracing: false,
    });
    if (run.unanswered > 0) throw new Error(`${run.stopped ?? "Some requests failed"}. Run it again.`);
    for (const text of readFileSync(out, "utf8").trim().split("\n")) {
      const { ok, index, data, review, history } = JSON.parse(text) as EvalLine;
      if (!ok || !review) continue;
      const paired = (compare: typeof contract.compare): PairedMark[] =>
        pairMarks(markFields(cases[index - 1]!.expected, data, { anyOrder: true, compare }), data, review.fields);
      const [first, own] = [history?.[0]?.usage, review.usage].map(
        (usage) => (usage?.inputTokens ?? 0) + (usage?.outputTokens ?? 0),
      );
      const values = paired({ ...contract.compare, "items.*": sameRow });
      judged.push({
        isAccepted: true,
        values,
        fields: byValue(paired(contract.compare), data),
        tokens: { first: first!, review: own! },
      });
    }
  }
  return judged;
}

const percent = (count: number, of: number): string =>
  of > 0 ? `${Math.round((100 * count) / of)}% of ${of}` : "none";
const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

function flagged(cases: Judged[], outcomes: RegExp): string {
  const some = cases.flatMap(({ fields }) => fields).filter(({ outcome }) => outcomes.test(outcome));
  return percent(some.filter((value) => isFlagged(value, DEFAULT_THRESHOLD)).length, some.length);
}

/** For each task and their mean, whose interval takes the tasks as independent. */
function aurocs(tasks: Judged[][], unit: "values" | "fields"): string[] {
  const found = tasks.map(
    (cases) => auroc(cases.map((each) => each[unit])) ?? { value: NaN, interval: [NaN, NaN] as const },
  );
  const mean = sum(found.map(({ value }) => value)) / found.length;
  const reach = Math.hypot(...found.map(({ interval: [low, high] }) => (high - low) / 2)) / found.length;
  return [...found, { value: mean, interval: [mean - reach, mean + reach] }].map(
    ({ value, interval }) => `${value.toFixed(3)} (${interval.map((end) => end.toFixed(2)).join("–")})`,
  );
}

/** Calibrates on every other case, and tries the threshold on the rest. */
function calibrated(cases: Judged[], target: number): string[] {
  const [known, unseen] = [0, 1].map((half) =>
    cases.filter((_, at) => at % 2 === half).map((each) => ({ ...each, values: each.fields })),
  );
  const threshold = chooseThreshold(known!, target)?.threshold;
  if (threshold === undefined) return ["none", "", ""];
  const counted = unseen!.flatMap(({ values }) => values).filter(({ outcome }) => outcome !== "empty");
  const passed = counted.filter((value) => !isFlagged(value, threshold));
  const wrong = passed.filter(({ outcome }) => outcome !== "right");
  return [threshold.toFixed(3), percent(passed.length, counted.length), percent(wrong.length, passed.length)];
}

mkdirSync(flags.out, { recursive: true });
const names = files.map((file) => basename(file, ".jsonl"));
const results: [way: string, tasks: Judged[][]][] = [];
for (const way of Object.keys(WAYS)) {
  const tasks = [];
  for (const [at, file] of files.entries())
    tasks.push(await judge(file, Number(flags.cases[at] ?? flags.cases[0]), way));
  results.push([way, tasks]);
}

for (const [title, unit] of [
  ["AUROC, a row as one value", "values"],
  ["AUROC, each field by itself", "fields"],
] as const)
  printTable(
    title,
    ["", ...names, "Mean"],
    results.map(([way, tasks]) => [way, ...aurocs(tasks, unit)]),
  );
printTable(
  `Flagged at a threshold of ${DEFAULT_THRESHOLD}`,
  ["", "Task", "Accepted", "Wrong", "Right", "Missing", "Rightly empty", "Tokens"],
  results.flatMap(([way, tasks]) =>
    [...tasks, tasks.flat()].map((cases, at) => [
      way,
      names[at] ?? "all",
      cases.length,
      ...[/wrong|madeUp/, /right/, /missing/, /empty/].map((outcomes) => flagged(cases, outcomes)),
      `${(sum(cases.map(({ tokens }) => tokens.review)) / sum(cases.map(({ tokens }) => tokens.first))).toFixed(1)}×`,
    ]),
  ),
);
printTable(
  "Calibrated on one half of the cases, and tried on the other",
  ["", "Task", "Target", "Threshold", "Passed", "Wrong among those"],
  results.flatMap(([way, tasks]) =>
    tasks.flatMap((cases, at) =>
      [0.2, 0.3, 0.4].map((target) => [way, names[at]!, `${100 * target}%`, ...calibrated(cases, target)]),
    ),
  ),
);
