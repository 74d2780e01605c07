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

export type Change = "worse" | "better";

/** The lists of cases that the page offers. */
export type ListName = "all" | CaseVerdict | "review" | Change;
export type ListLengths = Partial<Record<ListName, number>>;

export interface ShownField {
  path: string;
  /** As in `lines.*.price`. */
  field: string;
  outcome: Outcome;
  /** As JSON. Empty where there is no value. */
  expected: string;
  actual: string;
  /** Absent where the baseline gave up or did not score it. One from `--json` has no `actual`. */
  before?: { isGood: boolean; actual: string | undefined } | undefined;
  review?: ShownConfidence | undefined;
}

export interface Highlight extends Omit<Evidence, "path"> {
  path: string;
  /** `expected` is the right value of a field that the answer has wrong or lacks. The others are the answer's values. */
  kind: "right" | "wrong" | "expected" | "unscored";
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
  /** Why the loop gave up. */
  reason?: { category: string; issues: string[] };
  /** In the baseline. `answer` is its accepted data, as JSON. */
  before?: { verdict: CaseVerdict; answer: string | undefined };
  /** The lists that it is in: as a whole under `null`, and for each of its fields. */
  lists: [field: string | null, names: ListName[]][];
  /** Of an accepted case, each field that has wrong values, or had some in the baseline. */
  faults: { field: string; count: number; isNew: boolean }[];
  document: string;
  highlights: Highlight[];
  fields: ShownField[];
  /** Rows that `fields` has no room for. */
  omittedFields: number;
  attempts: ShownAttempt[];
  /** The fields that need review and have no row in `fields`. */
  doubtful?: (ShownConfidence & { path: string })[];
}

/** What the HTML file holds for its script. */
export interface EvalPageData {
  contract: string;
  figures: Figures;
  /** Perhaps only some of each list. */
  cases: ShownCase[];
  /** The length of each list, counting every case. Keyed like `ShownCase.lists`. */
  totals: [field: string | null, lengths: ListLengths][];
  /** True of a baseline from `--json`. */
  baselineLacksAnswers: boolean;
}

/** What it holds under `--compare`. */
export interface ModelsPageData {
  runs: ModelFigures[];
}
