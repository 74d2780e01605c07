import type { CostGuardOptions } from "./cost-options.ts";
import { listedCost, undated } from "./listed-cost.ts";
import { costAt, type ModelPrice } from "./model-price.ts";
import type { Tokens } from "./tokens.ts";

/** What a call costs, or is expected to. */
export interface Charge {
  tokens: Tokens;
  usd: number;
  /** The part of `usd` that paid for reasoning. */
  reasoningUSD: number;
  cacheSavingsUSD: number;
  /** The rate or the counts are not known. Such a charge limits spending, but is not reported as a cost. */
  guessed: boolean;
}

/** For a model with no known price. Only a few premium models are listed above it. */
export const GUESSED_PRICE: ModelPrice = { input: 15, output: 75 };

export const knownUSD = ({ usd, guessed }: Charge): number | undefined => (guessed ? undefined : usd);

export function chargeFor(tokens: Tokens, model: string | undefined, { prices, provider }: CostGuardOptions): Charge {
  const own = ownPrice(model, prices);
  const known = (counts: Tokens): number | undefined =>
    own ? costAt(own, counts) : model ? listedCost(counts, model, provider) : undefined;
  const cost = (counts: Tokens): number => known(counts) ?? costAt(GUESSED_PRICE, counts);

  const exact = known(tokens);
  const usd = exact ?? costAt(GUESSED_PRICE, tokens);
  const { output, reasoning, cacheHit } = tokens;
  return {
    tokens,
    usd,
    reasoningUSD: reasoning && usd - cost({ ...tokens, output: output - reasoning, reasoning: 0 }),
    cacheSavingsUSD: cacheHit && cost({ ...tokens, cacheHit: 0, cachedAudio: 0 }) - usd,
    guessed: exact === undefined,
  };
}

function ownPrice(model = "", prices: Record<string, ModelPrice> = {}): ModelPrice | undefined {
  const key = [model, undated(model), "*"].find((name) => Object.hasOwn(prices, name));
  return key === undefined ? undefined : prices[key];
}
