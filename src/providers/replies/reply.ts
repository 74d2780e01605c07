/** Token counts. All others are parts of the first two, and an unknown count is absent. */
export interface Usage {
  inputTokens?: number | undefined;
  outputTokens?: number | undefined;
  cachedInputTokens?: number | undefined;
  cacheWriteTokens?: number | undefined;
  reasoningTokens?: number | undefined;
  /** The cache writes that are kept for an hour. Like the next two, it is absent where a vendor reports 0. */
  cacheWrite1hTokens?: number | undefined;
  audioInputTokens?: number | undefined;
  /** Part of both `audioInputTokens` and `cachedInputTokens`. */
  cachedAudioTokens?: number | undefined;
}

/** How a request asked for JSON: with a schema, in JSON mode, or in its prompt alone. */
export type ResponseFormat = "json_schema" | "json_object" | "prompt";

/** One token of an answer, and how likely the model found it. */
export interface TokenLogprob {
  token: string;
  /** The natural logarithm of its probability. */
  logprob: number;
  /** Its UTF-8 bytes, which place a token that holds only a part of a character. */
  bytes?: number[] | undefined;
  /** The likeliest tokens at its place. */
  top?: TokenLogprob[] | undefined;
}

/** A model's answer, whichever vendor gave it. */
export interface Reply {
  text: string | null;
  /** `length`, `interrupted` and `content-filter` outrank the text. Vendors' own spellings are understood. */
  finishReason?: string | undefined;
  usage?: Usage | undefined;
  model?: string | undefined;
  /** Shown on the attempt's span. */
  format?: ResponseFormat | undefined;
  /** Whether the model wrote reasoning and no text. */
  onlyReasoning?: boolean | undefined;
  /** The answer's tokens in order, where the request asked for them and the endpoint gave them. */
  logprobs?: TokenLogprob[] | undefined;
}
