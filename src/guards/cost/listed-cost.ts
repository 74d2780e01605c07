import { calcPrice, findProvider } from "@pydantic/genai-prices";
import type { Tokens } from "./tokens.ts";

type Listing = [model: string, providerId: string | undefined];

/** Ollama's tags, as in `deepseek-r1:8b`: a local copy does not cost what its maker's API does. */
const LOCAL_TAG = /:(?:latest|[\d.x]+b)\b/i;
const BEDROCK_ID = /^(?:[a-z-]+\.)?(?:anthropic|amazon|meta|mistral|cohere|deepseek|openai|qwen)\./;

/** The model's name without the date of its snapshot. */
export const undated = (model: string): string => model.replace(/[-@]20\d\d-?\d\d-?\d\d$/, "");

export const isListedProvider = (providerId: string): boolean => findProvider({ providerId }) !== undefined;

/** USD by the price list bundled with genai-prices. Its updater, which alone would fetch, is never started. */
export function listedCost(tokens: Tokens, model: string, provider?: string): number | undefined {
  const usage = {
    input_tokens: tokens.input,
    output_tokens: tokens.output,
    cache_read_tokens: tokens.cacheHit,
    cache_write_tokens: tokens.cacheWrite,
    cache_write_1h_tokens: tokens.cacheWrite1h,
    input_audio_tokens: tokens.audioInput,
    cache_audio_read_tokens: tokens.cachedAudio,
    output_reasoning_tokens: tokens.reasoning,
  };
  for (const [name, providerId] of listingsOf(model, provider)) {
    const listed = calcPrice(usage, name, providerId ? { providerId } : {});
    // Some entries have no rate for tokens, and would come to 0.
    if (listed?.model_price.input_mtok !== undefined) return listed.total_price;
  }
  return undefined;
}

function listingsOf(model: string, provider: string | undefined): Listing[] {
  const name = model.replace(/^models\//, "");
  if (provider) return [[name, provider]];
  if (LOCAL_TAG.test(name)) return [];
  if (BEDROCK_ID.test(name)) return [[name, "aws"]];
  // Gateways write `maker/model`, and pass the maker's price on.
  const [, maker, own = name] = /^([^/]+)\/(.+)$/.exec(name) ?? [];
  const listings: Listing[] = [[own, maker]];
  if (maker) listings.push([name, "openrouter"]);
  return listings;
}
