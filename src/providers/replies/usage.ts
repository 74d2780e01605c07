import { fields, list } from "../../primitives/fields.ts";
import type { Usage } from "./reply.ts";

const KEYS = [
  "inputTokens",
  "outputTokens",
  "cachedInputTokens",
  "cacheWriteTokens",
  "reasoningTokens",
  "cacheWrite1hTokens",
  "audioInputTokens",
  "cachedAudioTokens",
] as const;

/** Adds the counts that are known. What neither side knows stays absent. */
export function addUsage(a: Usage | undefined, b: Usage | undefined): Usage | undefined {
  return usageOf(KEYS.map((key) => sum(a?.[key], b?.[key])));
}

/** Reads any vendor's token counts, or our own. Their field names do not clash, so one table serves all. */
export function readUsage(value: unknown): Usage | undefined {
  const u = fields(value);
  const input = fields(
    u.inputTokenDetails ?? u.prompt_tokens_details ?? u.input_tokens_details ?? u.input_token_details,
  );
  const output = fields(
    u.outputTokenDetails ?? u.completion_tokens_details ?? u.output_tokens_details ?? u.output_token_details,
  );
  // The AI SDK keeps the counts that it has no field for only in the vendor's own object.
  const raw = fields(u.raw ?? u);
  const usage = usageOf([
    // Bedrock and Anthropic count cached tokens beside the input, and Gemini tool results beside its prompt.
    sum(u.inputTokens, u.cacheReadInputTokens, u.cacheWriteInputTokens) ??
      u.prompt_tokens ??
      u.promptTokens ??
      sum(u.total_input_tokens, u.total_tool_use_tokens) ??
      u.prompt_eval_count ??
      sum(u.input_tokens, u.cache_read_input_tokens, u.cache_creation_input_tokens) ??
      sum(u.promptTokenCount, u.toolUsePromptTokenCount),
    // Gemini counts thoughts beside its output.
    u.outputTokens ??
      u.completion_tokens ??
      u.completionTokens ??
      sum(u.total_output_tokens, u.total_thought_tokens) ??
      u.output_tokens ??
      u.eval_count ??
      sum(u.candidatesTokenCount, u.thoughtsTokenCount),
    u.cachedInputTokens ??
      input.cacheReadTokens ??
      input.cached_tokens ??
      input.cache_read ??
      u.cacheReadInputTokens ??
      u.total_cached_tokens ??
      u.cache_read_input_tokens ??
      u.cachedContentTokenCount,
    u.cacheWriteTokens ??
      input.cacheWriteTokens ??
      input.cache_write_tokens ??
      input.cache_creation ??
      u.cacheWriteInputTokens ??
      u.cache_creation_input_tokens,
    u.reasoningTokens ??
      output.reasoningTokens ??
      output.reasoning_tokens ??
      output.thinking_tokens ??
      output.reasoning ??
      u.total_thought_tokens ??
      u.thoughtsTokenCount,
    u.cacheWrite1hTokens ||
      fields(raw.cache_creation).ephemeral_1h_input_tokens ||
      list(raw.cacheDetails).find(({ ttl }) => ttl === "1h")?.inputTokens ||
      undefined,
    u.audioInputTokens ||
      fields(raw.prompt_tokens_details).audio_tokens ||
      input.audio ||
      audioIn(raw.promptTokensDetails ?? raw.input_tokens_by_modality),
    u.cachedAudioTokens || audioIn(raw.cacheTokensDetails ?? raw.cached_tokens_by_modality),
  ]);
  // xAI counts reasoning beside the output, in OpenAI's fields. Only its total tells the two apart.
  if (usage?.reasoningTokens && raw.total_tokens === sum(usage.inputTokens, usage.outputTokens, usage.reasoningTokens))
    usage.outputTokens = sum(usage.outputTokens, usage.reasoningTokens);
  return usage;
}

/** Gemini lists its counts by modality. */
function audioIn(counts: unknown): unknown {
  const audio = list(counts).find(({ modality }) => modality === "AUDIO" || modality === "audio");
  return audio?.tokenCount || audio?.tokens || undefined;
}

/** `counts` are in the order of KEYS. */
function usageOf(counts: unknown[]): Usage | undefined {
  let usage: Usage | undefined;
  KEYS.forEach((key, index) => {
    const count = counts[index];
    if (isCount(count)) (usage ??= {})[key] = count;
  });
  return usage;
}

function sum(...values: unknown[]): number | undefined {
  let total: number | undefined;
  for (const value of values) if (isCount(value)) total = (total ?? 0) + value;
  return total;
}

const isCount = (value: unknown): value is number => typeof value === "number" && value >= 0 && value < Infinity;
