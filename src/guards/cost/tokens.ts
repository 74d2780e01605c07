import { checkOptions, FINITE } from "../../errors/requirements.ts";
import { fields, shapeOf } from "../../primitives/fields.ts";
import type { Usage } from "../../providers/replies/reply.ts";
import { readUsage } from "../../providers/replies/usage.ts";

/** One call's tokens. `cacheHit`, `cacheWrite` and `audioInput` are parts of `input`, and `reasoning` is part of `output`. */
export interface TokenCounts {
  input: number;
  output: number;
  reasoning?: number | undefined;
  cacheHit?: number | undefined;
  cacheWrite?: number | undefined;
  /** The part of `cacheWrite` that is kept for an hour. */
  cacheWrite1h?: number | undefined;
  audioInput?: number | undefined;
  /** Part of both `audioInput` and `cacheHit`. */
  cachedAudio?: number | undefined;
}

export type Tokens = Record<keyof TokenCounts, number>;

const COUNTS = {
  input: FINITE,
  output: FINITE,
  reasoning: FINITE,
  cacheHit: FINITE,
  cacheWrite: FINITE,
  cacheWrite1h: FINITE,
  audioInput: FINITE,
  cachedAudio: FINITE,
};

/** Reads `TokenCounts`, a `Usage` or a vendor's usage object. */
export function readTokens(usage: unknown): Tokens {
  if ("input" in fields(usage) || "output" in fields(usage)) {
    checkOptions("usage", usage, COUNTS, ["input", "output"]);
    return completeTokens(usage as TokenCounts);
  }
  const known = readUsage(usage);
  if (known) return tokensOf(known);
  throw new TypeError(`reask: usage must be { input, output } or a provider's usage (received ${shapeOf(usage)})`);
}

export function tokensOf(usage: Usage): Tokens {
  return completeTokens({
    input: usage.inputTokens ?? 0,
    output: usage.outputTokens ?? 0,
    reasoning: usage.reasoningTokens,
    cacheHit: usage.cachedInputTokens,
    cacheWrite: usage.cacheWriteTokens,
    cacheWrite1h: usage.cacheWrite1hTokens,
    audioInput: usage.audioInputTokens,
    cachedAudio: usage.cachedAudioTokens,
  });
}

/** Parts that are larger than their whole were counted beside it, as Anthropic and xAI do. */
function completeTokens(counts: TokenCounts): Tokens {
  const { reasoning = 0, cacheHit = 0, cacheWrite1h = 0, cacheWrite = cacheWrite1h } = counts;
  const whole = (total: number, parts: number): number => (parts > total ? total + parts : total);
  const input = whole(counts.input, cacheHit + cacheWrite);
  // The price list throws on parts that do not fit their whole, and not every vendor says how much audio was cached.
  const audioInput = Math.min(counts.audioInput ?? 0, input - cacheWrite);
  const uncached = input - cacheHit - cacheWrite;
  return {
    input,
    output: whole(counts.output, reasoning),
    reasoning,
    cacheHit,
    cacheWrite,
    cacheWrite1h: Math.min(cacheWrite1h, cacheWrite),
    audioInput,
    cachedAudio: Math.min(Math.max(counts.cachedAudio ?? 0, audioInput - uncached), audioInput, cacheHit),
  };
}
