import type { Reply } from "../../providers/replies/reply.ts";
import type { Response } from "../../request/model.ts";
import type { Tokens } from "./tokens.ts";

/** OpenAI and Azure cache a prompt of this length unasked, and their usage shows it only from the second request on. */
const AUTOMATIC_CACHE_TOKENS = 1024;
const OPENAI = /^(?:openai\/)?(?:ft:)?(?:gpt-(?!oss)|chatgpt|codex|o\d)/;
const NO_TOKENS: Tokens = {
  input: 0,
  output: 0,
  cacheHit: 0,
  cacheWrite: 0,
  reasoning: 0,
  cacheWrite1h: 0,
  audioInput: 0,
  cachedAudio: 0,
};

/**
 * `Response.isWholeCheaper` for a reply. OpenAI, Azure and Anthropic cache the response format with the prompt, so a
 * request in another format pays for the whole prompt again.
 */
export function repairCostOf(
  { usage = {}, model = "", format }: Reply,
  provider = "",
  offersTools = false,
): Response["isWholeCheaper"] {
  const { inputTokens = 0, cachedInputTokens = 0, cacheWriteTokens = 0, outputTokens, reasoningTokens = 0 } = usage;
  const isOpenAI = OPENAI.test(model) || provider.startsWith("azure");
  const isAutomatic = isOpenAI && inputTokens >= AUTOMATIC_CACHE_TOKENS;
  const cached = isAutomatic ? inputTokens : cachedInputTokens + cacheWriteTokens;
  if (format !== "json_schema" || outputTokens === undefined || cached === 0) return undefined;
  // A repair turns the tools off, and Anthropic drops its cached messages when the tool choice changes.
  if (!isOpenAI && (offersTools || !/claude|anthropic/i.test(`${provider} ${model}`))) return undefined;

  return async (share) => {
    // The price list is large, and few calls need it.
    const { listedCost } = await import("./listed-cost.ts");
    const cost = (tokens: Tokens): number => listedCost(tokens, model) ?? typicalCost(tokens);
    const answer = outputTokens - reasoningTokens;
    const whole = { ...NO_TOKENS, input: cached, cacheHit: cached, output: answer };
    const part = { ...NO_TOKENS, input: cached, cacheWrite: isOpenAI ? 0 : cached, output: Math.ceil(answer * share) };
    return cost(whole) < cost(part);
  };
}

/** In units of an input token, at the ratios that most of these vendors' models have. */
function typicalCost({ input, cacheHit, cacheWrite, output }: Tokens): number {
  return input - 0.9 * cacheHit + 0.25 * cacheWrite + 5 * output;
}
