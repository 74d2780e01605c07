import { expect, test } from "vitest";
import { calcCost, costGuard } from "../../src/guards/index.ts";
import { addUsage, readUsage } from "../../src/providers/replies/usage.ts";

const audio = (tokenCount: number) => [{ modality: "AUDIO", tokenCount }];
const cachedAudio = {
  promptTokenCount: 1000,
  cachedContentTokenCount: 500,
  candidatesTokenCount: 0,
  promptTokensDetails: audio(800),
  cacheTokensDetails: audio(400),
};
const reasoned = { prompt_tokens: 100, completion_tokens: 50, completion_tokens_details: { reasoning_tokens: 40 } };

test.each<[string, object, string, number]>([
  [
    "Anthropic's cache writes of both lengths",
    {
      input_tokens: 0,
      output_tokens: 0,
      cache_creation_input_tokens: 300,
      cache_creation: { ephemeral_1h_input_tokens: 100 },
    },
    "claude-sonnet-4-5",
    200 * 3.75 + 100 * 6,
  ],
  [
    "Bedrock's cache writes for an hour",
    {
      inputTokens: 0,
      outputTokens: 0,
      cacheWriteInputTokens: 300,
      cacheDetails: [
        { ttl: "1h", inputTokens: 100 },
        { ttl: "5m", inputTokens: 200 },
      ],
    },
    "claude-sonnet-4-5",
    200 * 3.75 + 100 * 6,
  ],
  ["Gemini's cached audio", cachedAudio, "gemini-2.5-flash", 100 * 0.3 + 100 * 0.03 + 400 * 1 + 400 * 0.1],
  [
    "audio that must have been cached, where the reply does not say",
    { ...cachedAudio, cacheTokensDetails: undefined },
    "gemini-2.5-flash",
    200 * 0.03 + 500 * 1 + 300 * 0.1,
  ],
  [
    "the audio of Gemini's interactions",
    { total_input_tokens: 100, total_output_tokens: 0, input_tokens_by_modality: [{ modality: "audio", tokens: 100 }] },
    "gemini-2.5-flash",
    100,
  ],
  [
    "OpenAI's audio input",
    { prompt_tokens: 100, completion_tokens: 0, prompt_tokens_details: { audio_tokens: 60 } },
    "gpt-audio",
    40 * 2.5 + 60 * 32,
  ],
  [
    "LangChain's audio input",
    { input_tokens: 100, output_tokens: 0, input_token_details: { audio: 100 } },
    "gemini-2.5-flash",
    100,
  ],
  ["reasoning beside the output", { ...reasoned, total_tokens: 190 }, "grok-4", 100 * 3 + 90 * 15],
  ["reasoning within the output", { ...reasoned, total_tokens: 150 }, "grok-4", 100 * 3 + 50 * 15],
  [
    "reasoning that an AI SDK provider has added already",
    {
      inputTokens: 100,
      outputTokens: 90,
      outputTokenDetails: { reasoningTokens: 40 },
      raw: { ...reasoned, total_tokens: 190 },
    },
    "grok-4",
    100 * 3 + 90 * 15,
  ],
])("prices %s, also when its usage is read again", (_, usage, model, microUSD) => {
  expect(calcCost(usage, model)).toBeCloseTo(microUSD / 1e6, 12);
  expect(calcCost(addUsage(readUsage(usage), undefined)!, model)).toBeCloseTo(microUSD / 1e6, 12);
});

test("your own price may have these rates, and falls back to the plain ones", () => {
  const usage = {
    input: 1000,
    output: 0,
    cacheWrite: 300,
    cacheWrite1h: 100,
    cacheHit: 50,
    audioInput: 200,
    cachedAudio: 50,
  };
  const price = { input: 1, output: 0, cacheWrite: 2, cachedInput: 0.5 };
  expect(calcCost(usage, price)).toBeCloseTo((650 + 600 + 25) / 1e6, 12);
  expect(calcCost(usage, { ...price, cacheWrite1h: 4, audioInput: 10 })).toBeCloseTo(
    (500 + 1500 + 400 + 400 + 25) / 1e6,
    12,
  );
});

test("the savings of cached audio are at the rate of audio", () => {
  const guard = costGuard({ model: "gemini-2.5-flash" });
  guard.record(cachedAudio);
  expect(guard.summary().cacheSavings).toBeCloseTo((100 * 0.27 + 400 * 0.9) / 1e6, 12);
});

test("parts that do not fit their whole still give a price", () => {
  const keys = ["cacheHit", "cacheWrite", "cacheWrite1h", "audioInput", "cachedAudio"];
  for (let index = 0; index < 3 ** keys.length; index++) {
    const parts = keys.map((key, place) => [key, [0, 60, 150][Math.floor(index / 3 ** place) % 3]]);
    const usage = { input: 100, output: 1, ...Object.fromEntries(parts) };
    for (const model of ["gemini-2.5-flash", "claude-sonnet-4-5", "gpt-realtime"])
      expect(costGuard().record(usage, model), JSON.stringify(usage)).toBeGreaterThan(0);
  }
});
