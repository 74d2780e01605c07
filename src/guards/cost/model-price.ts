import { checkOptions, FINITE } from "../../errors/requirements.ts";
import type { Tokens } from "./tokens.ts";

/** USD for a million tokens. */
export interface ModelPrice {
  input: number;
  output: number;
  /** @default input */
  cachedInput?: number | undefined;
  /** @default input */
  cacheWrite?: number | undefined;
  /** A write that is kept for an hour. @default cacheWrite */
  cacheWrite1h?: number | undefined;
  /** Audio that is not cached. @default input */
  audioInput?: number | undefined;
  /** @default output */
  reasoning?: number | undefined;
}

const RATES = {
  input: FINITE,
  output: FINITE,
  cachedInput: FINITE,
  cacheWrite: FINITE,
  cacheWrite1h: FINITE,
  audioInput: FINITE,
  reasoning: FINITE,
};

export function checkPrice(name: string, price: unknown): void {
  checkOptions(name, price, RATES, ["input", "output"]);
}

export function costAt(price: ModelPrice, tokens: Tokens): number {
  const { input, output, reasoning, cacheHit, cacheWrite, cacheWrite1h } = tokens;
  const audio = tokens.audioInput - tokens.cachedAudio;
  const writePrice = price.cacheWrite ?? price.input;
  const microUSD =
    (input - cacheHit - cacheWrite - audio) * price.input +
    audio * (price.audioInput ?? price.input) +
    cacheHit * (price.cachedInput ?? price.input) +
    (cacheWrite - cacheWrite1h) * writePrice +
    cacheWrite1h * (price.cacheWrite1h ?? writePrice) +
    (output - reasoning) * price.output +
    reasoning * (price.reasoning ?? price.output);
  return microUSD / 1e6;
}
