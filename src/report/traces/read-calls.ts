import { realpath } from "node:fs/promises";
import { cached } from "../../primitives/cached.ts";
import { type Fields } from "../../primitives/fields.ts";
import { type DecodedSpan, decodeSpan } from "./decode-span.ts";
import { readSpans } from "./read-spans.ts";
import { nothingSkipped, type Skipped } from "./skipped.ts";
import type { TracedAttempt, TracedCall, TracedReview, TracedStep } from "./traced-call.ts";

export interface Traces {
  files: readonly string[];
  /** Can be read once. It throws the file system's error for a file that cannot be opened. */
  calls: AsyncIterable<TracedCall>;
  /** Complete once `calls` has ended. */
  skipped: Skipped;
  /** Where `calls` has only those that match a filter, that filter in words. */
  filter?: string;
}

type CallSpan = Extract<DecodedSpan, { kind: "call" }>;

interface Gathering {
  root?: CallSpan;
  attempts: TracedAttempt[];
  steps: { spanId: string; step: TracedStep }[];
  toolLoops: TracedCall[];
  review?: TracedReview;
}

function holds({ root, attempts, steps, review }: Gathering, span: DecodedSpan): boolean {
  if (span.kind === "attempt") return attempts.some(({ number }) => number === span.attempt.number);
  if (span.kind === "step") return steps.some(({ spanId }) => spanId === span.spanId);
  return (span.kind === "call" ? root : review) !== undefined;
}

function isComplete({ expected }: CallSpan, { attempts, steps, toolLoops, review }: Gathering): boolean {
  const hasChildren = attempts.length >= expected.attempts && steps.length >= expected.steps;
  return hasChildren && toolLoops.length >= expected.toolLoops && (review !== undefined || expected.reviews === 0);
}

function assemble({ call, expected }: CallSpan, gathering: Gathering, skipped: Skipped): TracedCall {
  const { attempts, steps, toolLoops, review } = gathering;
  call.attempts = attempts.length > 1 ? attempts.sort((a, b) => a.number - b.number) : attempts;
  call.attemptCount = Math.max(call.attemptCount, attempts.length);
  if (steps.length > 0) call.steps = steps.map(({ step }) => step).sort((a, b) => a.number - b.number);
  if (toolLoops.length > 0) call.toolLoops = toolLoops.sort((a, b) => a.startMS - b.startMS);
  if (review) call.review = review;
  else skipped.missingReviews += expected.reviews;
  skipped.missingAttempts += call.attemptCount - attempts.length;
  skipped.missingSteps += Math.max(0, expected.steps - steps.length);
  skipped.missingToolLoops += Math.max(0, expected.toolLoops - toolLoops.length);
  return call;
}

/** Joins calls to their children, in any order. It keeps only unfinished calls and finished ones' ids. */
function createJoiner(skipped: Skipped): {
  add(span: Fields): TracedCall | undefined;
  rest(): Iterable<TracedCall>;
} {
  const unfinished = new Map<string, Gathering>();
  const finished = new Set<string>();
  const gatheringOf = (key: string): Gathering =>
    cached(unfinished, key, () => ({ attempts: [], steps: [], toolLoops: [] }));

  /** Gives the call that this completes, which for a tool's loop is its parent, or none yet. */
  function finish(root: CallSpan, gathering: Gathering): TracedCall | undefined {
    unfinished.delete(root.callKey);
    finished.add(root.callKey);
    const call = assemble(root, gathering, skipped);
    if (root.parentKey === undefined || finished.has(root.parentKey)) return call;
    const parent = gatheringOf(root.parentKey);
    parent.toolLoops.push(call);
    return finishIfComplete(parent);
  }

  function finishIfComplete(gathering: Gathering): TracedCall | undefined {
    const { root } = gathering;
    return root && isComplete(root, gathering) ? finish(root, gathering) : undefined;
  }

  return {
    add(otlpSpan) {
      const span = decodeSpan(otlpSpan);
      if (span.kind === "other" || span.kind === "invalid") {
        skipped[span.kind === "other" ? "otherSpans" : "invalidSpans"] += 1;
        return undefined;
      }
      const gathering = finished.has(span.callKey) ? undefined : gatheringOf(span.callKey);
      if (!gathering || holds(gathering, span)) {
        skipped.duplicateSpans += 1;
        return undefined;
      }
      if (span.kind === "call") gathering.root = span;
      else if (span.kind === "review") gathering.review = span.review;
      else if (span.kind === "step") gathering.steps.push(span);
      else gathering.attempts.push(span.attempt);
      return finishIfComplete(gathering);
    },
    *rest() {
      // Tools' loops first, so that their calls still get them.
      for (const onlyTools of [true, false]) {
        for (const gathering of unfinished.values()) {
          const { root } = gathering;
          const call = root && (!onlyTools || root.parentKey) ? finish(root, gathering) : undefined;
          if (call) yield call;
        }
      }
      for (const { attempts, steps, toolLoops, review } of unfinished.values()) {
        skipped.orphanAttempts += attempts.length;
        skipped.orphanSteps += steps.length;
        skipped.orphanToolLoops += toolLoops.length;
        if (review) skipped.orphanReviews += 1;
      }
    },
  };
}

async function* streamCalls(files: readonly string[], skipped: Skipped): AsyncGenerator<TracedCall> {
  const joiner = createJoiner(skipped);
  const read = new Set<string>();
  for (const file of files) {
    // A pipe has no real path, and a missing file is better reported by the read.
    const path = await realpath(file).catch(() => file);
    if (read.has(path)) {
      skipped.repeatedFiles.push(file);
      continue;
    }
    read.add(path);
    for await (const batch of readSpans(file, skipped)) {
      for (const span of batch) {
        const call = joiner.add(span);
        if (call) yield call;
      }
    }
  }
  yield* joiner.rest();
}

/** Streams the calls, each with all below it, and the steps and tool loops that have no call, out of OTLP/JSON lines. */
export function readCalls(files: readonly string[]): Traces {
  const skipped = nothingSkipped();
  return { files, calls: streamCalls(files, skipped), skipped };
}
