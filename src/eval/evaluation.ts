import type { Calibration } from "../answer/review.ts";
import type { Usage } from "../providers/replies/reply.ts";
import type { Interval } from "./score/statistics.ts";

/** `right` and `wrong` were both accepted. `failed`: the loop gave up. */
export type CaseVerdict = "right" | "wrong" | "failed";

/** Of the values expected at one path. `right`, `wrong`, `madeUp`, `missing` and `failed` add up to `of`. */
export interface FieldFigures {
  right: number;
  of: number;
  /** Another value than the expected one. */
  wrong: number;
  /** A value where none was expected. */
  madeUp: number;
  missing: number;
  /** In cases where the loop gave up. */
  failed: number;
}

/** Values in the model's answers, accepted or not. A field that is rightly empty is in none of these. */
export interface ValueCounts {
  right: number;
  wrong: number;
  madeUp: number;
  missing: number;
}

/** From each case's first readable answer to its last. */
export interface RepairFigures {
  /** Cases that were asked again. */
  cases: number;
  first: ValueCounts;
  last: ValueCounts;
  fixed: number;
  broke: number;
  /** Of `broke`, the fields that no issue had named. */
  brokeUnasked: number;
  /** Fields that were wrong in the first answer, and that an issue named. */
  flagged: number;
  flaggedFixed: number;
  /** Written in all attempts but the first. */
  outputTokens: number;
}

/** Counts only what a rule flagged among the expected fields. */
export interface RuleFigures {
  flagged: number;
  /** Those that were really wrong. */
  wrong: number;
}

export interface CaseResult {
  /** The case's own, else its position from 1. */
  id: string;
  /** Of the input, by which a later run finds its pair. */
  hash: string;
  verdict: CaseVerdict;
  /** Of a wrong case. */
  wrongFields?: string[];
}

export type Trend = "better" | "worse" | "cannot tell";

/** Over the cases that both runs accepted. A case has worsened where more of its values at this path are not right. */
export interface FieldComparison {
  /** By the sign test, corrected for the number of fields. */
  verdict: Trend;
  /** Before the correction. */
  p: number;
  improved: number;
  worsened: number;
}

export interface Comparison {
  /** Of the cases: by the sign test at 5%, over those that moved on the scale wrong, failed, right. */
  verdict: Trend;
  /** Whether the cases, the right ones or any field got worse. */
  isWorse: boolean;
  /** Right against not right, tested like a field. Only where wrong cases now fail, which counts for `verdict` as better. */
  right?: FieldComparison;
  /** By path, as in `lines.*.price`. Only those that moved. */
  fields: Record<string, FieldComparison>;
  /** The baseline's, as in `Evaluation`. Empty where it does not tell. */
  models: string[];
  p: number;
  /** Cases that both runs have. */
  paired: number;
  improved: number;
  worsened: number;
  /** Of the paired cases. */
  before: Record<CaseVerdict, number>;
  now: Record<CaseVerdict, number>;
  flipped: { id: string; before: CaseVerdict; now: CaseVerdict }[];
}

export interface FlagCounts {
  flagged: number;
  of: number;
}

export interface Auroc {
  value: number;
  /** At 95%. */
  interval: Interval;
}

export interface CurvePoint {
  threshold: number;
  /** The share of the values that do not pass. */
  reviewed: number;
  /** The share of those that pass which is wrong, made up or missing. */
  error: number;
}

export type CalibrationResult =
  | ({ file: string; written: true } & Calibration)
  /** `casesNeeded` is there where the cases were too few. */
  | { file: string; written: false; problem: string; casesNeeded?: number };

/** Of the expected values within the review's `paths`. The flags and the AUROC are of accepted answers. */
export interface ReviewFigures {
  /** Those that have a review. */
  cases: number;
  /** Cases that were not among the review's `share`. */
  unreviewed: number;
  /** Cases that need review. */
  needed: number;
  threshold: number;
  /** Given or missing, with those of calls that gave up. A key that is rightly empty is none. */
  values: number;
  /** Another value than the expected one, or a made-up one. */
  wrong: FlagCounts;
  missing: FlagCounts;
  right: FlagCounts;
  /** Keys that are rightly empty. */
  empty: FlagCounts;
  /** Fields whose check failed. */
  unchecked: number;
  /** Of the confidence, for right values against wrong ones. Null without both. */
  auroc: Auroc | null;
  /** The review's tokens over those of the first requests. Null where they are not known. */
  tokenMultiple: number | null;
  /** From the lowest threshold up. */
  curve: CurvePoint[];
  calibration?: CalibrationResult;
}

export interface Evaluation extends Record<CaseVerdict, number> {
  /** Those that have a result. */
  cases: number;
  /** Those that gave the results, as their replies name them. */
  models: string[];
  /** Results of `out` that another model or other parameters gave. Absent where there is none. */
  askedOtherwise?: number;
  /** Those that have none yet, because the run stopped or a request kept failing. */
  unanswered: number;
  /** Why the run stopped early, if it did. */
  stopped?: string;
  /** For each verdict's share of the cases, at 95%. */
  intervals: Record<CaseVerdict, Interval>;
  /** By path, as in `lines.*.price`. */
  fields: Record<string, FieldFigures>;
  repairs: RepairFigures;
  rules: Record<string, RuleFigures>;
  attempts: number;
  usage: Usage | null;
  /** Null where no price is known. */
  costUSD: number | null;
  /** Of a case, its attempts together. */
  durationMS: { total: number; median: number | null; p95: number | null };
  baseline?: Comparison;
  /** Where the cases are a Langfuse dataset, and this run has asked some. */
  experiment?: { name: string; url: string };
  review?: ReviewFigures;
  results: CaseResult[];
}

/** Where a model's figure differs from the first model's by more than chance. */
export interface Differences extends Partial<Record<CaseVerdict | "cost", "better" | "worse">> {
  fields: Record<string, "better" | "worse">;
}

/** One of the runs of `--compare`. */
export interface ModelRun extends Evaluation {
  model: string;
  /** Absent on the first. */
  differences?: Differences;
}
