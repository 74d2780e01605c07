import type { ReviewSettings } from "../../batch/results/result-line.ts";
import type { Usage } from "../../providers/replies/reply.ts";
import { isFlagged } from "../../review/confidence.ts";
import type { FlagCounts, ReviewFigures } from "../evaluation.ts";
import type { EvalLine } from "../kept-attempts.ts";
import { fieldOf, type Outcome } from "../score/mark-fields.ts";
import type { ScoredCase } from "../score/score-case.ts";
import { auroc } from "./auroc.ts";
import { byValue, hasScalar, pairMarks } from "./pair-marks.ts";
import { countedValues, thresholdSteps, type JudgedCase } from "./threshold-steps.ts";

export interface ReviewedCase extends JudgedCase {
  models: string[];
  logprobs: boolean;
  /** The fields with a value, as in `lines.*.price`, and whether this case says what is right there. */
  labelled: Map<string, boolean>;
}

export interface ReviewTally {
  cases: ReviewedCase[];
  add(line: EvalLine, scored: ScoredCase): void;
  finish(): ReviewFigures;
}

/** Flags by today's threshold and not by the lines' own, so that another one is tried without asking again. */
export function createReviewTally({ paths, threshold }: ReviewSettings): ReviewTally {
  const cases: ReviewedCase[] = [];
  const tokens = { review: 0, first: 0 };
  let unreviewed = 0;
  let needed = 0;

  function add({ ok, data, review, history }: EvalLine, { marks }: ScoredCase): void {
    if (!review) {
      unreviewed++;
      return;
    }
    const entries = ok ? review.fields : [];
    const paired = byValue(pairMarks(marks, data, entries, paths), data);
    const values = paired.map(({ outcome, confidence, reasons }) => ({ outcome, confidence, reasons }));
    const marked = new Set(paired.flatMap(({ fields }) => fields.map(({ path }) => fieldOf(path))));
    const given = entries.filter((entry) => hasScalar(data, entry)).map(({ path }) => fieldOf(path));
    const labelled = new Map(given.map((field) => [field, marked.has(field)]));
    cases.push({ isAccepted: ok, values, models: review.models, logprobs: review.logprobs === true, labelled });
    if (!ok || review.fields.some((field) => isFlagged(field, threshold))) needed++;
    if (!review.usage) return;
    tokens.review += tokensOf(review.usage);
    tokens.first += tokensOf(history?.find(({ usage }) => usage)?.usage);
  }

  function finish(): ReviewFigures {
    const accepted = cases.filter(({ isAccepted }) => isAccepted).map(({ values }) => values);
    const all = accepted.flat();
    const countsOf = (...outcomes: Outcome[]): FlagCounts => {
      const some = all.filter(({ outcome }) => outcomes.includes(outcome));
      return { flagged: some.filter((value) => isFlagged(value, threshold)).length, of: some.length };
    };
    const values = cases.reduce((sum, each) => sum + countedValues(each).length, 0);
    const multiple = tokens.review / tokens.first;
    return {
      cases: cases.length,
      unreviewed,
      needed,
      threshold,
      values,
      wrong: countsOf("wrong", "madeUp"),
      missing: countsOf("missing"),
      right: countsOf("right"),
      empty: countsOf("empty"),
      unchecked: all.filter(({ reasons }) => reasons.includes("unchecked")).length,
      auroc: auroc(accepted),
      tokenMultiple: Number.isFinite(multiple) ? multiple : null,
      curve: thresholdSteps(cases)
        .map((step) => ({
          threshold: step.threshold,
          reviewed: 1 - step.passed / values,
          error: step.wrong / step.passed,
        }))
        .reverse(),
    };
  }
  return { cases, add, finish };
}

/** NaN where they are not known, which leaves the multiple unknown. */
function tokensOf(usage: Usage | undefined): number {
  return (usage?.inputTokens ?? NaN) + (usage?.outputTokens ?? NaN);
}
