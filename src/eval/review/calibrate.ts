import { accessSync, constants, existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Calibration } from "../../answer/review.ts";
import { calibrationContract, isCalibrationFile } from "../../batch/calibration-file.ts";
import type { Contract } from "../../batch/contract/contract.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { cached } from "../../primitives/cached.ts";
import { shorten } from "../../primitives/shorten.ts";
import { formatCount, formatRate, plural } from "../../report/format.ts";
import { toJson } from "../../report/terminal/output.ts";
import { CALIBRATION_FORMAT } from "../../review/calibration.ts";
import type { CalibrationResult } from "../evaluation.ts";
import type { EvaluateOptions } from "../options.ts";
import { casesNeeded, chooseThreshold } from "./choose-threshold.ts";
import type { ReviewedCase } from "./review-tally.ts";

/** Writes the file, or says why not. */
export type Calibrate = (cases: readonly ReviewedCase[], unanswered: number) => CalibrationResult;

/** Of the cases whose answer has a field. */
const LEAST_LABELLED = 0.9;
const NOT_A_CALIBRATION = "is not a calibration, so it is left alone";

/** Undefined where none is asked for. Throws for what can be refused before anything is paid for. */
export function prepareCalibration(options: EvaluateOptions, contract: Contract): Calibrate | undefined {
  const { calibrate: file, targetError, review, out, html, firstAnswers, allowChangedContract } = options;
  if (file === undefined && targetError === undefined) return undefined;
  if (file === undefined || targetError === undefined)
    throw new UsageError("--calibrate and --target-error go together");
  if (!review) throw new UsageError("--calibrate goes with --review");
  if (firstAnswers !== undefined)
    throw new UsageError(
      "--calibrate cannot go with --first-answers",
      "Kept answers have no log-probabilities, so their confidences are not those of a real call.",
    );
  if (allowChangedContract)
    throw new UsageError("--calibrate cannot go with --allow-changed-contract, since a calibration is of one contract");
  if ([out, out && `${out}.jsonl`, html].some((other) => other && resolve(other) === resolve(file)))
    throw new UsageError(`${file} is also another output, so --calibrate needs another file`);
  if (!mayReplace(file)) throw new UsageError(`${file} ${NOT_A_CALIBRATION}`, "Give --calibrate another file");
  mkdirSync(dirname(file), { recursive: true });
  accessSync(existsSync(file) ? file : dirname(file), constants.W_OK);

  return (cases, unanswered) => {
    const refuse = (problem: string): CalibrationResult => ({ file, written: false, problem });
    // The cases that are left out may be the hard ones.
    if (unanswered > 0) return refuse(`${plural(unanswered, "case")} still had no answer`);
    const [models = [], ...others] = modelsOf(cases);
    if (others.length > 0) {
      const names = [models, ...others].map((each) => each.join(" with ")).join("; ");
      return refuse(`the cases were answered by different models (${names}), and a threshold holds for one`);
    }
    const [logprobs, ...otherwise] = new Set(cases.flatMap((each) => (each.isAccepted ? each.logprobs : [])));
    if (otherwise.length > 0)
      return refuse("only some answers came with log-probabilities, and a threshold holds either with or without them");
    const unlabelled = unlabelledFields(cases);
    if (unlabelled.length > 0) {
      const names = shorten(unlabelled.join(", "), 200);
      return refuse(
        `more than a tenth of the cases do not say what is right for ${names}. Add that, or review only the other fields with --review-path`,
      );
    }
    const choice = chooseThreshold(cases, targetError);
    const target = `an error of at most ${formatRate(targetError)}`;
    if (!choice) {
      const needed = casesNeeded(cases, targetError);
      if (needed === undefined)
        return refuse(`no threshold gives ${target} on these cases, and more like them would hardly help`);
      const problem = `too few cases to show ${target}. It would take about ${formatCount(needed)} like these ${formatCount(cases.length)}`;
      return { file, written: false, problem, casesNeeded: needed };
    }
    if (!mayReplace(file)) return refuse(`the file ${NOT_A_CALIBRATION}`);
    const { threshold, values, passed } = choice;
    const figures = { threshold, targetError, cases: cases.length, values, passed };
    const made: Calibration = {
      format: CALIBRATION_FORMAT,
      contract: calibrationContract(contract),
      models,
      ...(logprobs && { logprobs }),
      ...(typeof review === "object" && review.paths && { paths: review.paths }),
      ...figures,
    };
    writeFileSync(file, `${toJson(made, 2)}\n`);
    return { file, written: true, ...made };
  };
}

/** The threshold would pass their values, of which too few were measured. */
function unlabelledFields(cases: readonly ReviewedCase[]): string[] {
  const counts = new Map<string, { given: number; labelled: number }>();
  for (const [field, isLabelled] of cases.flatMap(({ labelled }) => [...labelled])) {
    const count = cached(counts, field, () => ({ given: 0, labelled: 0 }));
    count.given++;
    if (isLabelled) count.labelled++;
  }
  return [...counts].flatMap(([field, { given, labelled }]) => (labelled >= LEAST_LABELLED * given ? [] : field));
}

function mayReplace(file: string): boolean {
  const found = statSync(file, { throwIfNoEntry: false });
  return !found || (found.isFile() && (found.size === 0 || isCalibrationFile(file)));
}

/** The distinct ones. A review whose second model gave no response names only the first, which is no difference. */
function modelsOf(cases: readonly ReviewedCase[]): string[][] {
  const accepted = cases.filter(({ isAccepted }) => isAccepted);
  const distinct = [...new Map(accepted.map(({ models }) => [JSON.stringify(models), models])).values()];
  return distinct.filter((one) => !distinct.some((other) => other.length > one.length && other[0] === one[0]));
}
