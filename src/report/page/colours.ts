import type { FailureCategory } from "../../answer/failure-category.ts";
import { NO_CATEGORY } from "../../telemetry/names.ts";
import { FLAGGED } from "../traces/traced-call.ts";

export const GOOD = "#1fa971";
export const MIDDLING = "#e8a013";
export const BAD = "#e5484d";
export const NEUTRAL = "#8b93a3";

// Mid tones, which read on both backgrounds, since a canvas cannot follow the theme by itself.
const CATEGORY_COLOURS: Record<FailureCategory | typeof NO_CATEGORY, string> = {
  VALIDATION_ERROR: "#5b6cf0",
  INVARIANT_ERROR: "#e8a013",
  PARSE_ERROR: "#1cb0c9",
  TRUNCATED: "#e06fb4",
  NO_JSON: "#9d5bd9",
  REFUSAL: "#a8744f",
  EMPTY_RESPONSE: "#9aa7bd",
  RUN_ERROR: BAD,
  [NO_CATEGORY]: GOOD,
};

/** A later release may write a category that this one does not know. */
export function colourOf(category: string): string {
  if (category === FLAGGED) return MIDDLING;
  return Object.hasOwn(CATEGORY_COLOURS, category) ? CATEGORY_COLOURS[category as FailureCategory] : NEUTRAL;
}
