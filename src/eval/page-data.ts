import type { Evidence } from "../answer/rules/locate.ts";
import type { Figures } from "./describe-evaluation.ts";
import type { ModelFigures } from "./describe-models.ts";
import type { CaseVerdict } from "./evaluation.ts";
import type { Outcome } from "./score/mark-fields.ts";

/** What the review made of a field. */
export interface ShownConfidence {
  confidence: number;
  needsReview: boolean;
  reasons: readonly string[];
}

export interface ShownField {
  path: string;
  outcome: Outcome;
  /** As JSON. Empty where there is no value. */
  expected: string;
  actual: string;
  review?: ShownConfidence | undefined;
}

export interface ShownAttempt {
  /** Absent on success. */
  category: string | undefined;
  strategy: string | undefined;
  /** What the model wrote. */
  text: string;
  issues: string[];
}

export interface ShownCase {
  id: string;
  verdict: CaseVerdict;
  /** In the baseline. */
  before: CaseVerdict | undefined;
  document: string;
  /** Where the document holds each value. One that was not expected has no outcome. */
  highlights: (Omit<Evidence, "path"> & { path: string; outcome: Outcome | undefined })[];
  fields: ShownField[];
  attempts: ShownAttempt[];
  /** Absent where the case has no review. `others` are the doubtful fields that have no row in `fields`. */
  review?: { needed: boolean; others: (ShownConfidence & { path: string })[] };
}

/** What the HTML file holds for its script. */
export interface EvalPageData {
  contract: string;
  figures: Figures;
  /** Perhaps only some of each verdict. */
  cases: ShownCase[];
}

/** What it holds under `--compare`. */
export interface ModelsPageData {
  runs: ModelFigures[];
}
