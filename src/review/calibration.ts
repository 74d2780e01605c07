import type { Calibration } from "../answer/review.ts";
import { misuse } from "../errors/misuse.ts";
import { warnOnce } from "../errors/warn.ts";
import { fields } from "../primitives/fields.ts";
import { fnv1a } from "../primitives/fnv1a.ts";
import type { JsonSchema } from "../schema/compiled-schema.ts";
import { promptFor } from "../schema/describe/prompt.ts";

// Users keep calibration files. A change in how confidence is computed makes their thresholds void, and needs a new format.
export const CALIBRATION_FORMAT = 1;

export function checkCalibration(name: string, value: unknown): asserts value is Calibration {
  const { format, contract, models, threshold } = fields(value);
  const isThreshold = typeof threshold === "number" && threshold >= 0 && threshold <= 1;
  if (typeof format !== "number" || typeof fields(contract).name !== "string" || !Array.isArray(models) || !isThreshold)
    throw misuse(name, "the parsed JSON of a file that reask eval --calibrate wrote", value);
}

/** By the type that a model is shown, which is the same whichever library made the JSON Schema. */
export function contractOf(
  name: string,
  version: string | undefined,
  schema: JsonSchema | undefined,
): Calibration["contract"] {
  return { name, ...(version !== undefined && { version }), schema: fnv1a(promptFor(schema)).toString(16) };
}

type Use = Pick<Calibration, "contract" | "models" | "logprobs" | "paths">;

/** Whether the calibration was made for this use. If not, the program's author is told once. */
export function holdsFor(calibration: Calibration, use: Use): boolean {
  const describe = ({ contract: { name, version, schema }, models, logprobs, paths }: Use): string =>
    `${JSON.stringify([name, version].join(" ").trim())} (schema ${schema}) with the models ${JSON.stringify(models)}` +
    (paths ? ` and the paths ${JSON.stringify(paths.toSorted())}` : "") +
    (logprobs ? ", with log-probabilities" : "");
  const [made, used] = [describe(calibration), describe(use)];
  if (made === used && calibration.format === CALIBRATION_FORMAT) return true;
  const cause = made === used ? "by another release" : `for ${made}, and this call is ${used}`;
  warnOnce("REASK_CALIBRATION", `reask: the calibration's promise does not hold. It was made ${cause}`);
  return false;
}
