import type { ReviewSetting } from "../answer/review.ts";
import { fields, string } from "../primitives/fields.ts";
import { CALIBRATION_FORMAT, holdsFor } from "../review/calibration.ts";
import { planReview } from "../review/review-plan.ts";
import { calibrationContract } from "./calibration-file.ts";
import type { Contract } from "./contract/contract.ts";
import type { ReviewSettings } from "./results/result-line.ts";

/** Undefined without a review. Throws on misuse, and warns of a calibration for another contract before any call does. */
export function reviewSettings(review: ReviewSetting<unknown>, contract: Contract): ReviewSettings | undefined {
  // The first call checks the share. The second goes without it, or the plan would be left to chance.
  planReview(review);
  const plan = planReview(typeof review === "object" ? { ...review, share: undefined } : review);
  if (!plan) return undefined;
  const { calibration, threshold } = plan;
  const { model, paths } = typeof review === "object" ? review : {};
  if (calibration) holdsFor(calibration, { ...calibration, contract: calibrationContract(contract), paths });
  return {
    format: CALIBRATION_FORMAT,
    ...(model !== undefined && {
      model: typeof model === "string" ? model : (string(fields(model).modelId) ?? "(function)"),
    }),
    ...(paths && { paths: paths.toSorted() }),
    threshold,
  };
}
