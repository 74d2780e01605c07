import { cached } from "../../primitives/cached.ts";
import { repairOutcome } from "../../telemetry/contract-metrics.ts";
import type { SideEffect } from "../../telemetry/names.ts";
import { contractOf, loopsOf, madeRequest, type TracedAttempt, type TracedCall } from "../traces/traced-call.ts";
import { createRequestTally } from "./create-request-tally.ts";
import { createReviewTally } from "./create-review-tally.ts";
import { followedKeysOf, kindsOf } from "./filter.ts";
import { addCount, type AttemptGroup, type CallGroup, type RepairResult, type Tally } from "./tally.ts";
import { DAY, HOUR, MINUTE, SECOND } from "./time-units.ts";

/** Each width divides the next, so that buckets merge exactly as the period grows. */
const BUCKET_WIDTHS = [
  10,
  50,
  100,
  500,
  ...[1, 5, 10, 30].map((count) => count * SECOND),
  ...[1, 5, 10, 30].map((count) => count * MINUTE),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 7, 28, 364, 7280].map((count) => count * DAY),
] as const;
const MAX_BUCKETS = 64;

interface OpenGroup extends Omit<
  AttemptGroup,
  "timeline" | "followed" | "issues" | "cleanups" | "formats" | "repairs" | "sideEffects"
> {
  timeline: Map<number, number>;
  followed: Map<string, Map<number, number>>;
  issues: Map<string, number>;
  cleanups: Map<string, number>;
  formats: Map<string, number>;
  repairs: Record<RepairResult, Map<string, number>>;
  sideEffects: Record<SideEffect, Map<string, number>>;
}

function openGroup(contract: string, { model, category }: TracedAttempt): OpenGroup {
  const sums = {
    attempts: 0,
    requests: 0,
    durationMS: 0,
    tokens: 0,
    pricedAttempts: 0,
    pricedFromTokens: 0,
    costUSD: 0,
  };
  const repairs = { fixed: new Map(), same: new Map(), other: new Map() };
  const sideEffects = { none: new Map(), changed: new Map(), dropped: new Map(), unknown: new Map() };
  const counts = { timeline: new Map(), issues: new Map(), cleanups: new Map(), formats: new Map() };
  return { contract, model, category, ...sums, ...counts, followed: new Map(), repairs, sideEffects };
}

function closeGroup({
  timeline,
  followed,
  issues,
  cleanups,
  formats,
  repairs,
  sideEffects,
  ...sums
}: OpenGroup): AttemptGroup {
  const results = { fixed: [...repairs.fixed], same: [...repairs.same], other: [...repairs.other] };
  const { none, changed, dropped, unknown } = sideEffects;
  const effects = { none: [...none], changed: [...changed], dropped: [...dropped], unknown: [...unknown] };
  const counts = { timeline: [...timeline], issues: [...issues], cleanups: [...cleanups], formats: [...formats] };
  const timelines = [...followed].map(([key, buckets]): AttemptGroup["followed"][number] => [key, [...buckets]]);
  return { ...sums, ...counts, followed: timelines, repairs: results, sideEffects: effects };
}

function countOnce(counts: Map<string, number>, keys: readonly string[]): void {
  if (keys.length > 0) for (const key of new Set(keys)) addCount(counts, key);
}

export function createTally(): { add(call: TracedCall): void; finish(): Tally } {
  const callGroups = new Map<string, CallGroup>();
  const attemptGroups = new Map<string, OpenGroup>();
  const reviews = createReviewTally();
  const steps = createRequestTally();
  let [earliest, latest, bucketMS] = [Infinity, -Infinity, BUCKET_WIDTHS[0] as number];
  const bucketOf = (time: number): number => Math.floor(time / bucketMS) * bucketMS;

  function widenBuckets(time: number): void {
    earliest = Math.min(earliest, time);
    latest = Math.max(latest, time);
    if ((latest - earliest) / bucketMS < MAX_BUCKETS) return;
    const needed = BUCKET_WIDTHS.find((width) => (latest - earliest) / width < MAX_BUCKETS) ?? bucketMS;
    if (needed === bucketMS) return;
    bucketMS = needed;
    for (const timeline of [...attemptGroups.values()].flatMap((group) => [
      group.timeline,
      ...group.followed.values(),
    ])) {
      const narrow = [...timeline];
      timeline.clear();
      for (const [start, count] of narrow) addCount(timeline, bucketOf(start), count);
    }
  }

  function addAttempt(loop: TracedCall, attempt: TracedAttempt, next: TracedAttempt | undefined): void {
    widenBuckets(attempt.startMS);
    const contract = contractOf(loop);
    const key = JSON.stringify([contract, attempt.model, attempt.category]);
    const group = cached(attemptGroups, key, () => openGroup(contract, attempt));
    group.attempts += 1;
    group.durationMS += attempt.durationMS;
    group.tokens += (attempt.inputTokens ?? 0) + (attempt.outputTokens ?? 0);
    if (madeRequest(loop, attempt)) {
      group.requests += 1;
      if (attempt.costUSD !== undefined) group.pricedAttempts += 1;
    }
    if (attempt.pricedFromTokens) group.pricedFromTokens += 1;
    group.costUSD += attempt.costUSD ?? 0;
    addCount(group.timeline, bucketOf(attempt.startMS));
    for (const followed of followedKeysOf(loop, attempt))
      addCount(
        cached(group.followed, followed, () => new Map<number, number>()),
        bucketOf(attempt.startMS),
      );
    countOnce(group.issues, attempt.issueKeys);
    countOnce(group.cleanups, attempt.cleanups);
    if (attempt.format) addCount(group.formats, attempt.format);
    if (next?.number === attempt.number + 1 && next.strategy !== undefined) {
      addCount(group.repairs[repairOutcome(attempt, next)], next.strategy);
      if (next.sideEffect) addCount(group.sideEffects[next.sideEffect], next.strategy);
    }
  }

  function addLoop(loop: TracedCall): void {
    const shared = { contract: contractOf(loop), purpose: loop.purpose, outcome: loop.outcome, kinds: kindsOf(loop) };
    const empty = (): CallGroup => ({ ...shared, calls: 0, durationMS: 0, fromMS: Infinity, toMS: 0 });
    const group = cached(callGroups, JSON.stringify(shared), empty);
    group.calls += 1;
    group.durationMS += loop.durationMS;
    group.fromMS = Math.min(group.fromMS, loop.startMS);
    group.toMS = Math.max(group.toMS, loop.startMS + loop.durationMS);
    loop.attempts.forEach((attempt, index) => addAttempt(loop, attempt, loop.attempts[index + 1]));
    for (const step of loop.steps) steps.add(shared.contract, step, 1);
    reviews.add(loop);
  }

  return {
    add: (call) => loopsOf(call).forEach(addLoop),
    finish: () => ({
      bucketMS,
      callGroups: [...callGroups.values()],
      attemptGroups: [...attemptGroups.values()].map(closeGroup),
      stepGroups: steps.finish(),
      ...reviews.finish(),
    }),
  };
}
