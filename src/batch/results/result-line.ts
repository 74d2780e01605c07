import { createHash } from "node:crypto";
import type { Result } from "../../answer/result.ts";
import type { Review } from "../../answer/review.ts";
import { isCount } from "../../errors/requirements.ts";
import { sortedJson } from "../../json/sorted-json.ts";
import { isRecord } from "../../primitives/value-kind.ts";
import type { Usage } from "../../providers/replies/reply.ts";
import { toJson } from "../../report/terminal/output.ts";
import { formatIssue } from "../../schema/issue.ts";
import type { Input } from "../inputs/inputs.ts";

// Every later release must resume the files that this one writes: add keys, but change none, nor the hash.

export const FORMAT = 1;
/** How every line begins, which tells a torn one from a line of some other file. */
export const LINE_START = `{"format":${FORMAT},"index":`;

/** What a run's reviews were made with. */
export interface ReviewSettings {
  /** That of the calibrations which fit these confidences. */
  format: number;
  /** The second model, as the user named it. */
  model?: string;
  paths?: string[];
  threshold: number;
  /** Under `eval --first-answers`, whose answers have no log-probabilities. */
  firstAnswers?: true;
}

export interface ResultLine {
  format: number;
  index: number;
  ok: boolean;
  input: unknown;
  contract: string;
  id?: string;
  data?: unknown;
  category?: string;
  issues?: string[];
  attempts?: number;
  /** As the last reply names it. */
  model?: string;
  usage?: Usage;
  costUSD?: number;
  review?: Review;
  /** On each line of a run with a review, also where the input was not among its share. */
  reviewSettings?: ReviewSettings;
  /** Where the input's file could not be read. Each run tries it again, as it may have been replaced. */
  unreadable?: true;
}

/** Goes by the keys that resuming reads. */
export function isResultLine(value: unknown): value is ResultLine {
  if (!isRecord(value)) return false;
  const { format, index, ok, contract } = value;
  return (
    format === FORMAT && isCount(index) && typeof ok === "boolean" && typeof contract === "string" && "input" in value
  );
}

/** The same for the same content, whatever the order of its keys. */
export function hashContract(hashInput: Record<string, unknown>): string {
  return createHash("sha256").update(sortedJson(hashInput)).digest("hex").slice(0, 16);
}

export function renderResultLine(
  { index, id, value, problem }: Input,
  result: Result<unknown>,
  contract: string,
  extras?: object,
): string {
  const { attempts, history, usage, costUSD, review } = result.ok ? result : result.error;
  const last = history.at(-1);
  const outcome = result.ok
    ? { data: result.data ?? null }
    : {
        category: result.error.category,
        issues: result.error.issues,
        raw: result.error.raw,
        partial: result.error.partial,
      };
  const warnings = last?.warnings.length ? last.warnings.map(formatIssue) : undefined;
  const facts = {
    warnings,
    attempts,
    model: last?.model,
    usage,
    costUSD,
    contract,
    review,
    unreadable: problem ? true : undefined,
  };
  return toJson({ format: FORMAT, index, ok: result.ok, id, input: value, ...outcome, ...facts, ...extras });
}
