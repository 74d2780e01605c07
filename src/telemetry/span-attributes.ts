import type { AttributeValue } from "@opentelemetry/api";
import type { AttemptDetail } from "../answer/attempt-detail.ts";
import { totals } from "../answer/result.ts";
import type { Review } from "../answer/review.ts";
import { safely } from "../errors/safely.ts";
import { shorten } from "../primitives/shorten.ts";
import { foldPath } from "../schema/describe/fold-path.ts";
import { type Issue, type Path } from "../schema/issue.ts";
import type { Changes } from "./changes.ts";
import { capturedWording, privateWording, type Redactor } from "./issue-wording.ts";
import { ATTEMPT_ATTRIBUTE, ATTRIBUTE, CALL_ATTRIBUTE, LABEL_CHARS, NO_CATEGORY, STEP_ATTRIBUTE } from "./names.ts";
import { countFields, flaggedShare, reviewOutcome } from "./review-counts.ts";
import type { AttemptEnding, CallEnding, TracedContract, TracedRequest, TracedStep } from "./tracing.ts";

export const LIST_ITEMS = 20;
const ISSUE_CHARS = 256;
export const SUMMARY_CHARS = 1024;

/** Sets one attribute, unless its value is undefined. */
export type Write = (key: string, value: AttributeValue | undefined) => void;

/** What has happened below a call. */
export interface CallParts {
  attempts: AttemptDetail[];
  steps: number;
  toolCalls: number;
  review?: Review;
  /** Every request, those of tools' loops too. `isWasted` marks a failed attempt's. */
  paid: (Pick<TracedRequest, "usage" | "costUSD"> & { isWasted?: boolean })[];
}

/** Without the noise of floating point, which viewers show. */
export function rounded(costUSD: number | undefined): number | undefined {
  return costUSD && Number(costUSD.toPrecision(12));
}

export function writeCall(write: Write, { outcome, stopReason }: CallEnding, parts: CallParts): void {
  const { attempts, steps, toolCalls, review, paid } = parts;
  write(CALL_ATTRIBUTE.ok, outcome === "first_try" || outcome === "repaired");
  write(CALL_ATTRIBUTE.attempts, attempts.length);
  write(CALL_ATTRIBUTE.outcome, outcome);
  write(CALL_ATTRIBUTE.stopReason, stopReason);
  if (outcome === "failed") write(ATTRIBUTE.errorType, attempts.at(-1)?.category ?? "RUN_ERROR");
  write(CALL_ATTRIBUTE.steps, steps || undefined);
  write(CALL_ATTRIBUTE.toolCalls, toolCalls || undefined);
  if (review) {
    write(CALL_ATTRIBUTE.review, reviewOutcome(review));
    write(CALL_ATTRIBUTE.flaggedShare, flaggedShare(countFields(review.fields)));
  }
  const { usage, costUSD } = totals(paid);
  write(CALL_ATTRIBUTE.inputTokens, usage?.inputTokens);
  write(CALL_ATTRIBUTE.outputTokens, usage?.outputTokens);
  if (costUSD !== undefined) {
    write(CALL_ATTRIBUTE.costUSD, rounded(costUSD));
    const wasted = paid.filter(({ isWasted }) => isWasted);
    write(CALL_ATTRIBUTE.wastedCostUSD, wasted.length > 0 ? rounded(totals(wasted).costUSD) : 0);
  }
}

export function writeStep(write: Write, step: TracedStep): void {
  if (!step.ok) write(ATTRIBUTE.errorType, "RUN_ERROR");
  writeRequest(write, STEP_ATTRIBUTE, step);
  if (step.tools.length > 0) write(STEP_ATTRIBUTE.tools, distinct(step.tools, String));
}

function writeRequest(
  write: Write,
  names: typeof ATTEMPT_ATTRIBUTE | typeof STEP_ATTRIBUTE,
  { model, requestedModel, usage, costUSD }: Omit<TracedRequest, "ok">,
): void {
  const named = model || requestedModel;
  write(names.model, named && shorten(named, LABEL_CHARS));
  if (requestedModel && requestedModel !== named) write(names.requestedModel, shorten(requestedModel, LABEL_CHARS));
  write(names.inputTokens, usage?.inputTokens);
  write(names.outputTokens, usage?.outputTokens);
  write(names.costUSD, rounded(costUSD));
}

/** With a `redactor`, issues quote their values. What is small and vital goes first, as backends drop what comes late. */
export function writeAttempt(
  write: Write,
  ending: AttemptEnding,
  contract: TracedContract,
  changes: Changes | undefined,
  redactor?: Redactor,
): void {
  const { detail, retry } = ending;
  write(ATTEMPT_ATTRIBUTE.ok, detail.ok);
  write(ATTEMPT_ATTRIBUTE.category, detail.category ?? NO_CATEGORY);
  write(ATTRIBUTE.errorType, detail.category);
  write(ATTEMPT_ATTRIBUTE.durationMS, detail.durationMS);
  writeRequest(write, ATTEMPT_ATTRIBUTE, { ...detail, requestedModel: ending.requestedModel });
  write(ATTEMPT_ATTRIBUTE.format, detail.format);
  write(ATTEMPT_ATTRIBUTE.strategy, retry?.strategy);
  // Empty lists stay out: backends can filter on whether an attribute exists, but not on its length.
  if (detail.cleanups.length > 0) write(ATTEMPT_ATTRIBUTE.cleanups, detail.cleanups);
  writeIssues(write, ending, contract, redactor);
  const folded = (paths: Path[]): string[] => distinct(paths, (path) => foldPath(path, contract.schema.jsonSchema));
  if (retry?.part) write(ATTEMPT_ATTRIBUTE.askedPaths, folded(retry.part.asked));
  if (changes) {
    write(ATTEMPT_ATTRIBUTE.changedPaths, folded(changes.paths));
    write(ATTEMPT_ATTRIBUTE.sideEffect, changes.effect);
    if (changes.unasked.length > 0) write(ATTEMPT_ATTRIBUTE.sideEffectPaths, folded(changes.unasked));
  }
}

function writeIssues(write: Write, ending: AttemptEnding, contract: TracedContract, redactor?: Redactor): void {
  const { detail } = ending;
  const { details, warnings } = detail;
  if (details.length + warnings.length === 0) return write(ATTEMPT_ATTRIBUTE.issues, []);
  const { jsonSchema } = contract.schema;
  const captured = redactor && contract.recordOutputs ? capturedWording(redactor, ending) : undefined;
  const masked = privateWording(ending, jsonSchema);
  // A user's redactor that throws leaves the issue in its private form.
  const wording = (issue: Issue): string => (captured && safely(() => captured(issue))) ?? masked(issue);
  const list = (issues: Issue[]): string[] =>
    issues.slice(0, LIST_ITEMS).map((issue) => shorten(wording(issue), ISSUE_CHARS));

  const issues = list(details);
  write(ATTEMPT_ATTRIBUTE.issues, issues);
  if (issues.length > 0) {
    const unlisted = details.length > LIST_ITEMS ? ` (and ${details.length - LIST_ITEMS} more)` : "";
    write(ATTEMPT_ATTRIBUTE.issueSummary, shorten(issues.join("; "), SUMMARY_CHARS) + unlisted);
    write(ATTEMPT_ATTRIBUTE.issueKeys, issueKeysOf(details, contract));
  }
  if (warnings.length > 0) write(ATTEMPT_ATTRIBUTE.warnings, list(warnings));
}

/** Each `rule@path` once, with list indices and a record's keys as `*`. */
export function issueKeysOf(issues: readonly Issue[], { schema }: TracedContract): string[] {
  return distinct(issues, ({ rule, path }) => `${rule}@${foldPath(path, schema.jsonSchema)}`);
}

function distinct<T>(items: Iterable<T>, keyOf: (item: T) => string): string[] {
  const keys: string[] = [];
  for (const item of items) {
    const key = shorten(keyOf(item), ISSUE_CHARS);
    if (!keys.includes(key) && keys.push(key) === LIST_ITEMS) break;
  }
  return keys;
}
