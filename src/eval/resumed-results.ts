import { hashContract, type ReviewSettings } from "../batch/results/result-line.ts";
import { UsageError } from "../errors/usage-error.ts";
import { sameValue } from "../json/same-value.ts";
import { isSameModel } from "../providers/replies/model-name.ts";
import { plural } from "../report/format.ts";
import type { Asked, EvalLine } from "./kept-attempts.ts";
import type { EvaluateOptions } from "./options.ts";

export function askedBy(models: readonly string[], options: EvaluateOptions): Asked {
  const { params = {}, constrain = false, blind = false, maxAttempts, firstAnswers, run } = options;
  const repairScope = options.repairScope ?? (run ? "whole" : "fields");
  const startsFromKept = firstAnswers !== undefined;
  return { models, settings: hashContract({ params, constrain, blind, maxAttempts, repairScope, startsFromKept }) };
}

interface Now {
  file: string;
  asked: Asked;
  review: ReviewSettings | undefined;
  /** Whether a gate or a calibration will rest on the results. */
  isJudged: boolean;
  options: EvaluateOptions;
}

/** Looks at the results that an eval resumes from. */
export class ResumedResults {
  /** How many of them another model or other parameters gave. */
  askedOtherwise = 0;
  experiment: string | undefined;
  readonly #now: Now;
  #difference: string | undefined;

  constructor(now: Now) {
    this.#now = now;
  }

  /** Throws to refuse the file. */
  check(result: EvalLine, line: number): void {
    const { file, asked, review, isJudged, options } = this.#now;
    if (review) checkReviewedAlike(result, review, `${file}:${line}`, file, options.calibrate !== undefined);
    const difference = differenceOf(result, asked);
    if (!difference) return void (this.experiment ??= result.experiment);
    if (isJudged)
      refuseOther(result, difference, `${file}:${line}`, "Give another --out, and this file as --baseline.", options);
    this.askedOtherwise++;
    this.#difference ??= difference;
  }

  get notice(): string | undefined {
    if (!this.#difference) return undefined;
    return `${this.#now.file} has ${plural(this.askedOtherwise, "result")} ${this.#difference}. They count in these figures: give another --out to ask anew.`;
  }
}

/** An older result has only the model's name in its reply, which the user can say is this model's. */
export function refuseOther(
  { asked }: EvalLine,
  difference: string,
  place: string,
  advice: string,
  { allowChangedContract }: EvaluateOptions,
): void {
  if (!asked && allowChangedContract) return;
  const guess = asked ? "" : " If that is this model under another name, add --allow-changed-contract.";
  throw new UsageError(`${place}: this result is ${difference}, so it says nothing of this run`, advice + guess);
}

/** In words, where a model other than these gave the result. */
export function otherModelOf({ asked, model }: EvalLine, models: readonly string[]): string | undefined {
  const names = (some: readonly string[]): string => some.map((name) => JSON.stringify(name)).join(", ");
  const other = (some: readonly string[]): string => `from the model ${names(some)}, not ${names(models)}`;
  // A `run` of the user's own need not say which model it asks.
  if (models.length === 0) return undefined;
  if (asked) return asked.models.length > 0 && !sameValue(asked.models, models) ? other(asked.models) : undefined;
  return model && !models.some((name) => isSameModel(name, model)) ? other([model]) : undefined;
}

function differenceOf(result: EvalLine, now: Asked): string | undefined {
  const isAskedAlike = !result.asked || result.asked.settings === now.settings;
  return (
    otherModelOf(result, now.models) ??
    (isAskedAlike ? undefined : "from a run with other parameters or another way to repair")
  );
}

/** Figures on some of the cases, or on two kinds of review, would mislead. Another threshold changes no confidence. */
function checkReviewedAlike(
  { reviewSettings: then }: EvalLine,
  now: ReviewSettings,
  place: string,
  file: string,
  calibrates: boolean,
): void {
  const refuse = (how: string): UsageError =>
    new UsageError(
      `${place}: this result was made ${how}, so it cannot count among these reviews`,
      `Give another --out to start afresh.${calibrates ? "" : ` With --first-answers ${file}, the same first answers are reviewed.`}`,
    );
  if (!then) throw refuse("without --review");
  if (then.format !== now.format) throw refuse("by a release that computes confidence otherwise");
  if (then.model !== now.model) throw refuse("with another --review-model");
  if (!sameValue(then.paths, now.paths)) throw refuse("with another --review-path");
  // Kept answers have no log-probabilities, so their confidences are on another scale.
  if (then.firstAnswers !== now.firstAnswers) throw refuse(`${now.firstAnswers ? "without" : "from"} --first-answers`);
}
