import { locate } from "../answer/rules/locate.ts";
import type { ReviewSettings } from "../batch/results/result-line.ts";
import { asUsageError } from "../errors/usage-error.ts";
import { shorten } from "../primitives/shorten.ts";
import { openHtmlFile } from "../report/html-file.ts";
import { isFlagged } from "../review/confidence.ts";
import { formatIssue } from "../schema/issue.ts";
import { isWithin } from "../schema/json-value.ts";
import type { CaseVerdict, Evaluation, ModelRun } from "./evaluation.ts";
import type { EvalLine } from "./kept-attempts.ts";
import type { EvaluateOptions } from "./options.ts";
import type { EvalPageData, ModelsPageData, ShownCase, ShownConfidence } from "./page-data.ts";
import { type JudgedValue, pairMarks } from "./review/pair-marks.ts";
import { isGood, type Mark } from "./score/mark-fields.ts";
import type { ScoredCase } from "./score/score-case.ts";

export interface Page {
  add(id: string, line: EvalLine, scored: ScoredCase, before: CaseVerdict | undefined): void;
  write(evaluation: Evaluation): Promise<void>;
}

/** For each verdict, and again for the cases that flipped, so that rare ones are shown however many are right. */
const CHARS_OF_A_KIND = 3_000_000;
const DOCUMENT_CHARS = 200_000;
const ANSWER_CHARS = 20_000;
const VALUE_CHARS = 1000;
const MAX_ROWS = 500;

export async function openPage(
  out: string,
  contract: string,
  options: EvaluateOptions,
  review: ReviewSettings | undefined,
): Promise<Page> {
  const write = await openFile(out, options);
  const cases: ShownCase[] = [];
  const used = new Map<string, number>();
  return {
    add(id, line, scored, before) {
      const kind = before && before !== scored.verdict ? "flipped" : scored.verdict;
      const chars = used.get(kind) ?? 0;
      if (chars >= CHARS_OF_A_KIND) return;
      const shown = { id, before, ...show(line, scored, review) };
      used.set(kind, chars + JSON.stringify(shown).length);
      cases.push(shown);
    },
    write({ results: _results, baseline: comparison, ...rest }) {
      const figures = { ...rest, ...(comparison && { baseline: { ...comparison, flipped: [] } }) };
      return write({ contract, figures, cases } satisfies EvalPageData);
    },
  };
}

/** For `--compare`. It holds figures, and no document. */
export async function openModelsPage(
  out: string,
  options: EvaluateOptions,
): Promise<(runs: ModelRun[]) => Promise<void>> {
  const write = await openFile(out, options);
  return (runs) =>
    write({
      runs: runs.map(({ results: _results, baseline: _baseline, ...figures }) => figures),
    } satisfies ModelsPageData);
}

function openFile(
  out: string,
  { cases, baseline, firstAnswers, out: results }: EvaluateOptions,
): ReturnType<typeof openHtmlFile> {
  const sources = [cases, baseline, firstAnswers, results].filter((file) => typeof file === "string");
  return openHtmlFile(out, { bundle: "eval", sources, sourceKind: "file" }).catch((error: unknown) => {
    throw error instanceof TypeError ? asUsageError(error) : error;
  });
}

function show(
  line: EvalLine,
  { verdict, marks, answers }: ScoredCase,
  settings: ReviewSettings | undefined,
): Omit<ShownCase, "id" | "before"> {
  const { input, history = [] } = line;
  const document = shorten(typeof input === "string" ? input : JSON.stringify(input, null, 2), DOCUMENT_CHARS);
  const json = (value: unknown): string => (value == null ? "" : shorten(JSON.stringify(value), VALUE_CHARS));
  const faultsFirst = marks.length > MAX_ROWS ? marks.toSorted((a, b) => Number(isGood(a)) - Number(isGood(b))) : marks;
  const rows = faultsFirst.slice(0, MAX_ROWS);
  const reviewed = settings && showReview(line, rows, settings);
  return {
    verdict,
    document,
    highlights: locate(answers.at(-1)?.value, document)
      .slice(0, MAX_ROWS)
      .map(({ path, start, end }) => {
        const outcome = marks.find(({ at }) => isWithin(path, at))?.outcome;
        return { path: path.join("."), start, end, outcome };
      }),
    fields: rows.map((mark) => ({
      path: mark.path.join("."),
      outcome: mark.outcome,
      expected: json(mark.expected),
      actual: json(mark.actual),
      review: reviewed?.byMark.get(mark),
    })),
    ...(reviewed && { review: reviewed.review }),
    attempts: history.map(({ category, strategy, raw, reply, issues }) => ({
      category,
      strategy,
      text: shorten(reply ?? raw, ANSWER_CHARS),
      issues: issues.slice(0, MAX_ROWS).map((issue) => shorten(formatIssue(issue), VALUE_CHARS)),
    })),
  };
}

function showReview(
  { ok, data, review }: EvalLine,
  rows: readonly Mark[],
  { paths, threshold }: ReviewSettings,
): { review: NonNullable<ShownCase["review"]>; byMark: Map<Mark, ShownConfidence> } | undefined {
  if (!review) return undefined;
  const shown = ({ confidence, reasons }: Omit<JudgedValue, "outcome">): ShownConfidence => ({
    confidence,
    reasons,
    needsReview: isFlagged({ confidence, reasons }, threshold),
  });
  // Where the loop gave up, the rows are of its last answer and the review is of its best.
  const paired = ok ? pairMarks(rows, data, review.fields, paths).filter(({ fields }) => fields.length > 0) : [];
  const inRows = new Set(paired.flatMap(({ fields }) => fields));
  const doubtful = review.fields.filter((field) => isFlagged(field, threshold));
  const others = doubtful
    .filter((field) => !inRows.has(field))
    .slice(0, MAX_ROWS)
    .map((field) => ({ path: field.path.join("."), ...shown(field) }));
  return {
    review: { needed: !ok || doubtful.length > 0, others },
    byMark: new Map(paired.map((each) => [each.mark, shown(each)])),
  };
}
