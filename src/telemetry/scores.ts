import type { Attributes } from "@opentelemetry/api";
import { ATTEMPT_ATTRIBUTE, ATTRIBUTE, CALL_ATTRIBUTE } from "./names.ts";

/** Users' Langfuse dashboards depend on these names: add, but never rename. */
export const SCORE = {
  category: "enforce.category",
  firstTry: "enforce.first_try",
  wastedCost: "enforce.wasted_cost_usd",
  needsReview: "enforce.needs_review",
  flaggedShare: "enforce.flagged_share",
} as const;

export interface Score {
  traceId: string;
  /** Absent on a score of the whole trace. */
  observationId?: string;
  name: string;
  value: string | number;
  dataType: "CATEGORICAL" | "BOOLEAN" | "NUMERIC";
  comment?: string;
  environment?: string;
}

export type ScoreValue = Pick<Score, "name" | "dataType" | "value">;

/** Those of a call or an attempt. A review's are on its call, whose name has the contract to group them by. */
export function scoresOf(attributes: Attributes): ScoreValue[] {
  const category = attributes[ATTEMPT_ATTRIBUTE.category];
  if (category) return [{ name: SCORE.category, dataType: "CATEGORICAL", value: String(category) }];
  const outcome = attributes[CALL_ATTRIBUTE.outcome];
  const scores: ScoreValue[] = [];
  if (outcome && outcome !== "aborted" && !attributes[ATTRIBUTE.purpose])
    scores.push({ name: SCORE.firstTry, dataType: "BOOLEAN", value: Number(outcome === "first_try") });
  const wasted = Number(attributes[CALL_ATTRIBUTE.wastedCostUSD]);
  if (wasted > 0) scores.push({ name: SCORE.wastedCost, dataType: "NUMERIC", value: wasted });
  return [...scores, ...reviewScores(attributes)];
}

export function reviewScores(call: Attributes): ScoreValue[] {
  const [review, share] = [call[CALL_ATTRIBUTE.review], call[CALL_ATTRIBUTE.flaggedShare]];
  const scores: ScoreValue[] = [];
  if (review) scores.push({ name: SCORE.needsReview, dataType: "BOOLEAN", value: Number(review === "needed") });
  if (typeof share === "number") scores.push({ name: SCORE.flaggedShare, dataType: "NUMERIC", value: share });
  return scores;
}
