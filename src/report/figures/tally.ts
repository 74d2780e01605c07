import type { CallOutcome, SideEffect } from "../../telemetry/names.ts";
import type { FieldSums, TracedCall } from "../traces/traced-call.ts";

// A tally holds sums, grouped finely enough that any filter's figures can be worked out from it exactly.
// Its size follows the number of contracts, models and rules, not of calls. It is plain JSON, as the page embeds it.

/** One model giving one category of answer. */
export interface AttemptKind {
  model: string;
  category: string;
}

/** The calls of one contract that met the same kinds of attempt and ended in the same way. */
export interface CallGroup {
  contract: string;
  /** Present where they are no calls, but tools' loops or steps that have no call. */
  purpose?: TracedCall["purpose"];
  outcome: CallOutcome;
  kinds: AttemptKind[];
  calls: number;
  durationMS: number;
  fromMS: number;
  toMS: number;
}

/** Counts by key. Pairs, not an object, since keys are users' text and may be `__proto__`. */
type Counts<Key = string> = [key: Key, count: number][];

export const REPAIR_RESULTS = ["fixed", "same", "other"] as const;
export type RepairResult = (typeof REPAIR_RESULTS)[number];

/** The attempts of one kind under one contract. */
export interface AttemptGroup extends AttemptKind {
  contract: string;
  attempts: number;
  /** Fewer than `attempts` for a tool, whose first attempt makes none. */
  requests: number;
  durationMS: number;
  tokens: number;
  pricedAttempts: number;
  pricedFromTokens: number;
  costUSD: number;
  /** By the start of a time bucket. */
  timeline: Counts<number>;
  /** The same for each `followedKey`. */
  followed: [key: string, timeline: Counts<number>][];
  /** By `rule@path`. */
  issues: Counts;
  cleanups: Counts;
  formats: Counts;
  /** What became of the attempt after each of these, by its strategy. */
  repairs: Record<RepairResult, Counts>;
  /** What that attempt did to the fields that had not failed, by its strategy. */
  sideEffects: Record<SideEffect, Counts>;
}

/** The reviews of one contract's calls that met the same kinds of attempt. */
export interface ReviewGroup extends FieldSums {
  contract: string;
  kinds: AttemptKind[];
  reviews: number;
  needed: number;
  /** Those that are needed only because fields went unchecked. */
  onlyUnchecked: number;
  paths: [path: string, sums: FieldSums][];
}

/** One contract's requests to one model: its reviews' checks, or its steps. */
export interface RequestGroup {
  contract: string;
  model: string;
  requests: number;
  tokens: number;
  priced: number;
  pricedFromTokens: number;
  costUSD: number;
}

export interface Tally {
  bucketMS: number;
  callGroups: CallGroup[];
  attemptGroups: AttemptGroup[];
  reviewGroups: ReviewGroup[];
  checkGroups: RequestGroup[];
  stepGroups: RequestGroup[];
}

export function addCount<Key>(counts: Map<Key, number>, key: Key, count = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}
