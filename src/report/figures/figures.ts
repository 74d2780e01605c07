// `reask report --json` prints these as they are, so scripts depend on every name: add, but never rename.
// A rate runs from 0 to 1. What is unknown is null, never 0.

export interface CallFigures {
  total: number;
  firstTry: number;
  repaired: number;
  failed: number;
  aborted: number;
  /** The rates are shares of the calls that were not aborted. */
  firstTryRate: number | null;
  successRate: number | null;
  meanDurationMS: number | null;
}

export interface AttemptFigures {
  total: number;
  failed: number;
  /** Those that made a request, which the first attempt of a tool's loop does not. */
  requests: number;
  /** How many of those have a known cost. */
  priced: number;
  /** How many of those had none in their span, and were priced from their tokens. */
  pricedFromTokens: number;
  costUSD: number | null;
  failedCostUSD: number | null;
  failedTokens: number;
  failedDurationMS: number;
}

export interface RepairFigures {
  strategy: string;
  total: number;
  fixed: number;
  same: number;
  other: number;
  fixedRate: number | null;
}

/** What the repairs of one strategy did to fields that had not failed. */
export interface SideEffectFigures {
  strategy: string;
  /** Every repair, measured or not. */
  total: number;
  /** The sum of the next four. */
  measured: number;
  none: number;
  changed: number;
  dropped: number;
  /** Something changed, but the failure had named no field. */
  unknown: number;
  /** `changed` and `dropped`, as a share of the measured repairs that are not `unknown`. */
  rate: number | null;
}

export interface FieldFigures {
  fields: number;
  /** Checked, and in need of review. */
  flagged: number;
  /** Their check failed or was not made. They need review too, but say nothing of quality. */
  unchecked: number;
  /** A share of the checked fields. */
  flaggedRate: number | null;
  /** A share of all fields. */
  uncheckedRate: number | null;
}

export interface ReviewFigures extends FieldFigures {
  /** Reviewed calls. */
  total: number;
  needed: number;
  /** Those of `needed` that succeeded with no field flagged, but some unchecked. */
  onlyUnchecked: number;
  neededRate: number | null;
}

/** Requests that are no attempts. */
export interface RequestFigures extends Pick<AttemptFigures, "total" | "priced" | "pricedFromTokens" | "costUSD"> {
  tokens: number;
}

/** Of attempts, checks and steps together. */
export interface UsageFigures {
  requests: number;
  tokens: number;
  costUSD: number | null;
  checks: RequestFigures;
  steps: RequestFigures;
}

export interface Figures {
  /** ISO 8601. */
  period: { from: string; to: string } | null;
  calls: CallFigures;
  attempts: AttemptFigures;
  /** With `tool`, the figures are those of the loops for a tool's arguments, which are not among `calls`. */
  contracts: (CallFigures & { contract: string; tool: boolean })[];
  models: (AttemptFigures & { model: string })[];
  categories: { category: string; attempts: number; costUSD: number | null }[];
  /** How many failed attempts broke each rule at each place. */
  issues: { contract: string; category: string; rule: string; path: string; attempts: number }[];
  repairs: RepairFigures[];
  sideEffects: SideEffectFigures[];
  /** How each model was asked for JSON, where reask wrote the request. */
  formats: { model: string; format: string; attempts: number }[];
  cleanups: { kind: string; attempts: number }[];
  reviews: ReviewFigures & {
    contracts: (ReviewFigures & { contract: string })[];
    paths: (FieldFigures & { contract: string; path: string })[];
  };
  usage: UsageFigures & { models: (UsageFigures & { model: string })[] };
}

/** A rise in how often the calls of a contract fail in one way. */
export interface Change {
  /** ISO 8601. */
  at: string;
  /** Null where the rise lasts to the end of the traces. */
  until: string | null;
  /** Its name alone, since the version may be a suspect. */
  contract: string;
  /** A failure category, or `FLAGGED` for a review's flag. */
  category: string;
  /** The category again, for `RUN_ERROR` and `FLAGGED`. */
  rule: string;
  path: string;
  /** Shares of the calls that have the suspects' values. For a new value, `before` is of the calls that came before it. */
  before: number;
  after: number;
  callsBefore: number;
  callsAfter: number;
  /** The best first. Empty where all the contract's calls are affected alike. */
  suspects: { attribute: string; value: string }[];
}

export interface Grouping {
  key: string;
  /** `value` is null for the calls that lack the attribute. Tokens and cost are of all their requests. */
  groups: (CallFigures & { value: string | null; tokens: number; costUSD: number | null })[];
}

/** What is worked out from the calls themselves, and so does not follow the page's filters. */
export interface Findings {
  /** What `--since`, `--until` and `--where` chose, in words. */
  filter: string | null;
  /** The most added failures first. */
  changes: Change[];
  by: Grouping | null;
}

export function rateOf(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}
