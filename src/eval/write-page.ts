import { locate } from "../answer/rules/locate.ts";
import { inputText } from "../batch/contract/input-messages.ts";
import type { ReviewSettings } from "../batch/results/result-line.ts";
import { asUsageError } from "../errors/usage-error.ts";
import { cached } from "../primitives/cached.ts";
import { shorten } from "../primitives/shorten.ts";
import { openHtmlFile } from "../report/html-file.ts";
import { isFlagged } from "../review/confidence.ts";
import { formatIssue, type Path } from "../schema/issue.ts";
import { fieldMoves, foldIndices, RANK } from "./compare-runs.ts";
import type { Baseline, EarlierCase } from "./earlier-runs.ts";
import type { Evaluation, ModelRun } from "./evaluation.ts";
import type { EvalLine } from "./kept-attempts.ts";
import type { EvaluateOptions } from "./options.ts";
import type {
  Change,
  EvalPageData,
  Highlight,
  ListLengths,
  ListName,
  ModelsPageData,
  ShownCase,
  ShownConfidence,
  ShownField,
} from "./page-data.ts";
import { type JudgedValue, pairMarks } from "./review/pair-marks.ts";
import { fieldOf, isGood, type Mark, markFields, type Scoring } from "./score/mark-fields.ts";
import { outcomeOf, type ScoredCase } from "./score/score-case.ts";

interface PageCase {
  id: string;
  line: EvalLine;
  scored: ScoredCase;
  expected: unknown;
  before: EarlierCase | undefined;
}

export interface Page {
  add(each: PageCase, scoring: Scoring, baseline: Baseline | undefined): void;
  write(evaluation: Evaluation): Promise<void>;
}

type WasScored = Baseline["wasScored"];

/** For each verdict, and again for the worse and the better cases, so that rare ones are shown however many are right. */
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
  const totals = new Map<string | null, ListLengths>();
  let baselineLacksAnswers = false;
  return {
    add(each, scoring, baseline) {
      const { id, scored, before } = each;
      const wasScored = baseline?.wasScored ?? ((): boolean => true);
      const faults = faultsOf(each, wasScored);
      const change = changeOf(each, faults);
      const lists = listsOf(each, change, wasScored, review);
      for (const [field, names] of lists) {
        const lengths = cached(totals, field, (): ListLengths => ({}));
        for (const name of names) lengths[name] = (lengths[name] ?? 0) + 1;
      }
      if (before && before.verdict !== "failed" && !("data" in before)) baselineLacksAnswers = true;
      const kind = change ?? scored.verdict;
      const chars = used.get(kind) ?? 0;
      if (chars >= CHARS_OF_A_KIND) return;
      const shown = { id, lists, faults, ...show(each, scoring, wasScored, review) };
      used.set(kind, chars + JSON.stringify(shown).length);
      cases.push(shown);
    },
    write({ results: _results, baseline: comparison, ...rest }) {
      const figures = { ...rest, ...(comparison && { baseline: { ...comparison, flipped: [] } }) };
      return write({ contract, figures, cases, totals: [...totals], baselineLacksAnswers } satisfies EvalPageData);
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

function faultsOf({ scored, before }: PageCase, wasScored: WasScored): ShownCase["faults"] {
  if (scored.verdict === "failed") return [];
  const wasAccepted = before !== undefined && before.verdict !== "failed";
  const wrongBefore = new Set(before?.wrongFields);
  const faults = new Map<string, ShownCase["faults"][number]>();
  const faultIn = (field: string): ShownCase["faults"][number] =>
    cached(faults, field, () => ({ field, count: 0, isNew: false }));
  for (const { path } of scored.marks.filter((mark) => !isGood(mark))) {
    const fault = faultIn(fieldOf(path));
    fault.count++;
    fault.isNew ||= wasAccepted && !wrongBefore.has(path.join(".")) && wasScored(foldIndices(fault.field));
  }
  const scoredAs = new Map(wrongBefore.size > 0 ? scored.marks.map(({ path }) => [path.join("."), fieldOf(path)]) : []);
  for (const path of wrongBefore) faultIn(scoredAs.get(path) ?? foldIndices(path));
  return [...faults.values()];
}

/** A case that stays wrong is worse if any value is newly wrong, even where others were fixed. */
function changeOf({ scored: { verdict }, before }: PageCase, faults: ShownCase["faults"]): Change | undefined {
  if (!before) return undefined;
  if (verdict !== before.verdict) return RANK[verdict] > RANK[before.verdict] ? "better" : "worse";
  if (faults.some(({ isNew }) => isNew)) return "worse";
  return faults.reduce((sum, { count }) => sum + count, 0) < (before.wrongFields?.length ?? 0) ? "better" : undefined;
}

/** A field's lists follow the table of fields and the gate, so that their counts agree. */
function listsOf(
  { id, line: { ok, review }, scored, before }: PageCase,
  change: Change | undefined,
  wasScored: WasScored,
  settings: ReviewSettings | undefined,
): ShownCase["lists"] {
  const lists = new Map<string | null, ListName[]>([[null, ["all", scored.verdict, ...(change ? [change] : [])]]]);
  for (const mark of scored.marks) {
    const field = fieldOf(mark.path);
    if (!lists.has(field) || !isGood(mark))
      lists.set(field, ["all", !ok ? "failed" : isGood(mark) ? "right" : "wrong"]);
  }
  const fields = scored.marks.map(({ path }) => fieldOf(path));
  for (const [field, { worsened }] of before ? fieldMoves([{ id, before, now: outcomeOf(scored) }], fields) : [])
    if (wasScored(foldIndices(field)))
      cached(lists, field, (): ListName[] => ["all"]).push(worsened > 0 ? "worse" : "better");
  if (review && settings) {
    const doubtful = review.fields.filter((field) => isFlagged(field, settings.threshold));
    if (!ok || doubtful.length > 0) lists.get(null)?.push("review");
    for (const field of new Set(doubtful.map(({ path }) => fieldOf(path)))) lists.get(field)?.push("review");
  }
  return [...lists];
}

function json(value: unknown, chars = VALUE_CHARS): string {
  return value == null ? "" : shorten(JSON.stringify(value), chars);
}

function show(
  each: PageCase,
  scoring: Scoring,
  wasScored: WasScored,
  settings: ReviewSettings | undefined,
): Omit<ShownCase, "id" | "lists" | "faults"> {
  const { line, scored, before } = each;
  const { input, history = [], category = "", issues = [] } = line;
  const document = shorten(inputText(input), DOCUMENT_CHARS);
  const brief = (texts: string[]): string[] => texts.slice(0, MAX_ROWS).map((text) => shorten(text, VALUE_CHARS));
  const reviewed = settings && showReview(line, scored.marks, settings);
  const rows = rowsOf(each, scoring, wasScored, reviewed?.byMark);
  const isSettled = ({ outcome, before: then }: ShownField): boolean =>
    (outcome === "right" || outcome === "empty") && then?.isGood !== false;
  if (rows.length > MAX_ROWS) rows.sort((a, b) => Number(isSettled(a)) - Number(isSettled(b)));
  return {
    verdict: scored.verdict,
    ...(!line.ok && { reason: { category, issues: brief(issues) } }),
    ...(before && {
      before: { verdict: before.verdict, answer: "data" in before ? json(before.data, ANSWER_CHARS) : undefined },
    }),
    document,
    highlights: highlightsOf(each, document),
    fields: rows.slice(0, MAX_ROWS),
    omittedFields: Math.max(0, rows.length - MAX_ROWS),
    ...(reviewed && { doubtful: reviewed.others }),
    attempts: history.map((attempt) => ({
      category: attempt.category,
      strategy: attempt.strategy,
      text: shorten(attempt.reply ?? attempt.raw, ANSWER_CHARS),
      issues: brief(attempt.issues.map((issue) => formatIssue(issue))),
    })),
  };
}

/** The baseline's answer is scored like this one, so that a row has the matching item of both, whatever their order. */
function rowsOf(
  { scored: { marks }, expected, before }: PageCase,
  scoring: Scoring,
  wasScored: WasScored,
  reviews: Map<Mark, ShownConfidence> | undefined,
): ShownField[] {
  const hasAnswer = before !== undefined && "data" in before;
  const earlier = new Map(
    hasAnswer ? markFields(expected, before.data, scoring).map((mark) => [mark.path.join("."), mark]) : [],
  );
  const wrongBefore = new Set(before?.wrongFields);
  const paths = new Set(marks.map(({ path }) => path.join(".")));
  const dropped = [...earlier.values()]
    .filter(({ path, expected: value }) => value === undefined && !paths.has(path.join(".")))
    .map((surplus): Mark => ({ ...surplus, outcome: "empty", actual: undefined }));
  return [...marks, ...dropped].map((mark) => {
    const [path, field] = [mark.path.join("."), fieldOf(mark.path)];
    const isCompared = before !== undefined && before.verdict !== "failed" && wasScored(foldIndices(field));
    return {
      path,
      field,
      outcome: mark.outcome,
      expected: json(mark.expected),
      actual: json(mark.actual),
      before: isCompared
        ? { isGood: !wrongBefore.has(path), actual: hasAnswer ? json(earlier.get(path)?.actual) : undefined }
        : undefined,
      review: reviews?.get(mark),
    };
  });
}

function highlightsOf({ scored: { marks, answers }, expected }: PageCase, document: string): Highlight[] {
  // A mark can be of a whole object: a surplus item, or one that the contract compares its own way.
  const markOf = (byPath: Map<string, Mark>, path: Path): Mark | undefined =>
    byPath.get(path.join(".")) ?? (path.length > 0 ? markOf(byPath, path.slice(0, -1)) : undefined);
  const inAnswer = new Map(marks.map((mark) => [mark.at.join("."), mark]));
  const given = locate(answers.at(-1)?.value, document).map(({ path, start, end }): Highlight => {
    const mark = markOf(inAnswer, path);
    const kind = mark ? (isGood(mark) ? "right" : "wrong") : "unscored";
    return { path: (mark?.path ?? path).join("."), start, end, kind };
  });
  const missed = new Map(marks.filter((mark) => !isGood(mark)).map((mark) => [mark.path.join("."), mark]));
  // All of the expected data is located, since a value's row and label decide between equal texts.
  const wanted = (missed.size > 0 ? locate(expected, document) : []).flatMap(({ path, start, end }): Highlight[] => {
    const mark = markOf(missed, path);
    return mark ? [{ path: mark.path.join("."), start, end, kind: "expected" }] : [];
  });
  const wrongFirst = given.sort((a, b) => Number(b.kind === "wrong") - Number(a.kind === "wrong"));
  return [...wanted.slice(0, MAX_ROWS), ...wrongFirst.slice(0, MAX_ROWS)];
}

function showReview(
  { ok, data, review }: EvalLine,
  rows: readonly Mark[],
  { paths, threshold }: ReviewSettings,
): { others: NonNullable<ShownCase["doubtful"]>; byMark: Map<Mark, ShownConfidence> } | undefined {
  if (!review) return undefined;
  const shown = ({ confidence, reasons }: Omit<JudgedValue, "outcome">): ShownConfidence => ({
    confidence,
    reasons,
    needsReview: isFlagged({ confidence, reasons }, threshold),
  });
  // Where the loop gave up, the rows are of its last answer and the review is of its best.
  const paired = ok ? pairMarks(rows, data, review.fields, paths).filter(({ fields }) => fields.length > 0) : [];
  const inRows = new Set(paired.flatMap(({ fields }) => fields));
  const others = review.fields
    .filter((field) => isFlagged(field, threshold) && !inRows.has(field))
    .slice(0, MAX_ROWS)
    .map((field) => ({ path: field.path.join("."), ...shown(field) }));
  return { others, byMark: new Map(paired.map((each) => [each.mark, shown(each)])) };
}
