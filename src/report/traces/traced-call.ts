import {
  NO_CATEGORY,
  TOOL_PURPOSE,
  type CallOutcome,
  type ReviewOutcome,
  type SideEffect,
  type STEP_PURPOSE,
} from "../../telemetry/names.ts";

/** What a trace holds of an attempt only where content capture was on. */
export interface CapturedContent {
  prompt?: string | undefined;
  /** The repair messages that were sent with this attempt, as JSON. */
  fixes?: string | undefined;
  answer?: string | undefined;
  /** What the model wrote, where `answer` was merged or decoded from it. */
  reply?: string | undefined;
  finishReason?: string | undefined;
  /** True where `answer` was redacted or shortened. */
  answerAltered: boolean;
}

/** What a trace holds of a call's prompt only with `captureInput`. */
export interface CapturedInput {
  system?: string | undefined;
  text?: string | undefined;
  /** As JSON. */
  messages?: string | undefined;
  /** True where `text` or `messages` was redacted or shortened, or lacks a file. */
  altered: boolean;
}

/** What attempts and steps have in common. */
export interface TracedRequest {
  number: number;
  /** Since the epoch. */
  startMS: number;
  durationMS: number;
  model: string;
  /** Only where it differs from `model`, as an alias does. */
  requestedModel?: string | undefined;
  inputTokens?: number | undefined;
  outputTokens?: number | undefined;
  costUSD?: number | undefined;
  /** True where the span had no cost, so that `costUSD` is today's list price of its tokens. */
  pricedFromTokens?: true;
}

/** A request whose response calls tools, or is free text. */
export interface TracedStep extends TracedRequest {
  tools: string[];
  /** Present where the request failed. */
  errorType?: string | undefined;
}

export interface TracedAttempt extends TracedRequest {
  ok: boolean;
  /** A failure category, or `none` on success. */
  category: string;
  /** Absent on a first attempt. */
  strategy?: string | undefined;
  issues: string[];
  /** Each `rule@path`. */
  issueKeys: string[];
  warnings: string[];
  format: string | undefined;
  cleanups: string[];
  changedPaths: string[];
  /** What a field repair asked for. */
  askedPaths: string[];
  /** What a retry did to the fields that had not failed. Absent where that was not measured. */
  sideEffect?: SideEffect | undefined;
  sideEffectPaths: string[];
  content?: CapturedContent | undefined;
}

/** No field is both flagged and unchecked. */
export interface FieldSums {
  fields: number;
  flagged: number;
  unchecked: number;
}

/** The sums of some requests that a review made to one model. */
export interface TracedChecks extends Pick<
  TracedRequest,
  "model" | "inputTokens" | "outputTokens" | "costUSD" | "pricedFromTokens"
> {
  requests: number;
}

export interface TracedReview extends FieldSums {
  outcome: ReviewOutcome;
  /** Since the epoch. */
  startMS: number;
  durationMS: number;
  paths: (FieldSums & { path: string })[];
  /** Those of the flagged fields. */
  reasons: string[];
  failedRequests: number;
  checks: TracedChecks[];
}

export interface TracedCall {
  traceId: string;
  spanId: string;
  /** Absent on a call. `tool` is the loop for a tool's arguments, and `step` holds one step that has no call above it. */
  purpose?: typeof TOOL_PURPOSE | typeof STEP_PURPOSE | undefined;
  name: string;
  version?: string | undefined;
  fingerprint?: string | undefined;
  promptFingerprint?: string | undefined;
  /** The user's own. Pairs, not an object, since a key may be `__proto__`. */
  attributes: [key: string, value: string][];
  outcome: CallOutcome;
  stopReason?: string | undefined;
  /** Since the epoch. */
  startMS: number;
  durationMS: number;
  /** How many attempts the call made. `attempts` holds fewer where spans were lost. */
  attemptCount: number;
  /** In order. */
  attempts: TracedAttempt[];
  steps: TracedStep[];
  toolLoops: TracedCall[];
  review?: TracedReview;
  input?: CapturedInput | undefined;
}

/** The call, and then the loops for its tools' arguments. */
export function loopsOf(call: TracedCall): TracedCall[] {
  return [call, ...call.toolLoops];
}

/** A call's steps and attempts, in the order in which they began. */
export function requestsOf({ steps, attempts }: TracedCall): readonly TracedRequest[] {
  return steps.length === 0 ? attempts : [...steps, ...attempts].sort((a, b) => a.startMS - b.startMS);
}

/** The first attempt of a tool's loop judges the arguments that a step has brought. */
export function madeRequest({ purpose }: TracedCall, { number }: TracedAttempt): boolean {
  return purpose !== TOOL_PURPOSE || number > 1;
}

/** A request that failed has only the requested name, so this makes an alias and its dated name one model. */
export function requestedModelOf({ requestedModel, model }: TracedRequest): string {
  return requestedModel ?? model;
}

export const RUN_ERROR = "RUN_ERROR";
/** Stands for the category and the rule where a review flagged a field. */
export const FLAGGED = "FLAGGED";

export function splitIssueKey(key: string): { rule: string; path: string } {
  const [rule = "", ...path] = key.split("@");
  return { rule, path: path.join("@") };
}

/** The flagged fields, in the form of an attempt's `issueKeys`. */
export function flaggedKeysOf({ paths }: TracedReview): string[] {
  return paths.flatMap(({ path, flagged }) => (flagged > 0 ? `${FLAGGED}@${path}` : []));
}

export function hasFailed(attempt: { category: string }): boolean {
  return attempt.category !== NO_CATEGORY;
}

export function contractOf({ name, version }: { name: string; version?: string | undefined }): string {
  return version === undefined ? name : `${name}@${version}`;
}
