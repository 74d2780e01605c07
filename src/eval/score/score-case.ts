import type { CaseResult, CaseVerdict } from "../evaluation.ts";
import type { EvalLine, KeptIssue } from "../kept-attempts.ts";
import { isGood, markFields, type Mark, type Scoring } from "./mark-fields.ts";

export interface ScoredAnswer {
  value: unknown;
  marks: Mark[];
  issues: KeptIssue[];
}

export interface ScoredCase {
  verdict: CaseVerdict;
  /** Of the accepted data, or else of the last readable answer, or else of nothing. */
  marks: Mark[];
  /** The readable ones, in order. */
  answers: ScoredAnswer[];
}

/** The verdict, with the paths that make a case wrong. */
export function outcomeOf({ verdict, marks }: ScoredCase): Pick<CaseResult, "verdict" | "wrongFields"> {
  if (verdict !== "wrong") return { verdict };
  return { verdict, wrongFields: marks.filter((mark) => !isGood(mark)).map(({ path }) => path.join(".")) };
}

export function scoreCase(line: EvalLine, expected: unknown, scoring: Scoring): ScoredCase {
  const { ok, data, history = [] } = line;
  const rejected = history.filter(({ value }) => value !== undefined);
  const accepted = ok ? [{ value: data, issues: history.at(-1)?.issues ?? [] }] : [];
  const answers = [...rejected, ...accepted].map(({ value, issues }) => ({
    value,
    issues,
    marks: markFields(expected, value, scoring),
  }));
  const marks = answers.at(-1)?.marks ?? markFields(expected, undefined, scoring);
  return { verdict: ok ? (marks.every(isGood) ? "right" : "wrong") : "failed", marks, answers };
}
