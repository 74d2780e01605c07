import type { Usage } from "../providers/replies/reply.ts";
import type { Path } from "../schema/issue.ts";

/**
 * - `rule`: an invariant or the schema names it.
 * - `rejected`: the model, asked to check it, called it wrong.
 * - `disagreed`: a second answer has another value.
 * - `unsure`: the model gave it, or its check, a low probability.
 * - `repaired`: a repair changed it.
 * - `unchecked`: its check failed, or was not made.
 */
export type ReviewReason = "rule" | "rejected" | "disagreed" | "unsure" | "repaired" | "unchecked";

/** One value, one optional key that was left empty, or one list, which stands for its missing rows. */
export interface ReviewedField {
  path: Path;
  /** From 0 to 1. It ranks fields, and is no probability: a calibration says what a threshold is worth. */
  confidence: number;
  needsReview: boolean;
  reasons: ReviewReason[];
  /** Its place in the source that `grounded` was given. */
  evidence?: { start: number; end: number; page?: number };
  /** The second answer's value, where it differs. Null if that has none. For a list, the list in that answer. */
  alternative?: unknown;
}

export interface Review {
  /** Whether any field needs review. Always true for a call that gave up. */
  needed: boolean;
  fields: ReviewedField[];
  /** The model that answered, then the second model, as their responses name them. */
  models: string[];
  /** Present where the answer came with log-probabilities. Without them, confidences are higher and coarser. */
  logprobs?: true;
  /** Present with a `calibration`. False where that promises nothing: the contract, models, paths or `logprobs` differ. */
  calibrated?: boolean;
  /** Of the review's own requests. The call's totals include both. */
  usage?: Usage;
  costUSD?: number;
}

/** A calibration file, as `reask eval --review --calibrate` writes it. */
export interface Calibration {
  format: number;
  /** `schema` is a hash of the answer's type. */
  contract: { name: string; version?: string | undefined; schema: string };
  /** These two are as in `Review`. */
  models: string[];
  logprobs?: boolean | undefined;
  /** Those of the `review` option, where it had any. */
  paths?: readonly string[] | undefined;
  threshold: number;
  /** With 95% confidence, at most this share of the values that pass is wrong. */
  targetError: number;
  /** The cases that it was made on, their reviewed values, and how many of those pass. */
  cases: number;
  values: number;
  passed: number;
}

export interface ReviewOptions<Model> {
  /** A second model, which gives its own answer to compare with. @default the model that answered */
  model?: Model | undefined;
  /** What to review, such as `"lines.*.price"`. An object or a list covers all that is in it. @default everything */
  paths?: readonly string[] | undefined;
  /** A field whose confidence is lower needs review. @default the calibration's, else 0.5 */
  threshold?: number | undefined;
  /** The JSON of a calibration file, in place of `threshold`. */
  calibration?: Calibration | undefined;
  /** The share of calls to review, from 0 to 1. The others have no `review`. @default 1 */
  share?: number | undefined;
}

export type ReviewSetting<Model> = boolean | ReviewOptions<Model> | undefined;

/** Whether a call with this `review` option always has a review. */
export type IsReviewed<Setting> = [Setting] extends [true | object]
  ? "share" extends keyof Setting
    ? false
    : true
  : false;
