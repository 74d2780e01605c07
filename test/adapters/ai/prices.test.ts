// Counts that change a price and that the AI SDK has no field for.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { createAnthropic } from "@ai-sdk/anthropic";
import { createGoogleGenerativeAI } from "@ai-sdk/google";
import { createOpenAI } from "@ai-sdk/openai";
import { generateText, streamText } from "ai";
import { describe, expect, onTestFinished, test } from "vitest";
import { generateObject, streamObject } from "../../../src/adapters/ai/index.ts";
import { costGuard } from "../../../src/guards/index.ts";
import { enforce } from "../../../src/index.ts";
import { streamReplies } from "../../../src/providers/replies/stream-replies.ts";
import { GOOD, Invoice } from "./support.ts";

const apiKey = "test-key";

const message = {
  type: "message",
  id: "msg_1",
  role: "assistant",
  model: "claude-sonnet-4-5",
  content: [{ type: "text", text: GOOD }],
  stop_reason: "end_turn",
  usage: {
    input_tokens: 100,
    output_tokens: 100,
    cache_creation_input_tokens: 100_000,
    cache_creation: { ephemeral_5m_input_tokens: 0, ephemeral_1h_input_tokens: 100_000 },
  },
};
const gemini = {
  modelVersion: "gemini-2.5-flash",
  candidates: [{ content: { role: "model", parts: [{ text: GOOD }] }, finishReason: "STOP" }],
  usageMetadata: {
    promptTokenCount: 100_100,
    candidatesTokenCount: 100,
    promptTokensDetails: [
      { modality: "TEXT", tokenCount: 100 },
      { modality: "AUDIO", tokenCount: 100_000 },
    ],
  },
};
const completion = {
  id: "1",
  model: "grok-4",
  choices: [{ index: 0, message: { role: "assistant", content: GOOD }, finish_reason: "stop" }],
  usage: {
    prompt_tokens: 1000,
    completion_tokens: 500,
    total_tokens: 1900,
    completion_tokens_details: { reasoning_tokens: 400 },
  },
};

const VENDORS = [
  {
    name: "Anthropic's cache writes for an hour",
    usd: (100 * 3 + 100_000 * 6 + 100 * 15) / 1e6,
    modelAt: (baseURL: string) => createAnthropic({ baseURL, apiKey })(message.model),
    body: message,
    events: [
      { type: "message_start", message: { ...message, content: [], stop_reason: null } },
      { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } },
      { type: "content_block_delta", index: 0, delta: { type: "text_delta", text: GOOD } },
      { type: "content_block_stop", index: 0 },
      { type: "message_delta", delta: { stop_reason: "end_turn" }, usage: { output_tokens: 100 } },
      { type: "message_stop" },
    ],
  },
  {
    name: "Gemini's audio input",
    usd: (100 * 0.3 + 100_000 * 1 + 100 * 2.5) / 1e6,
    modelAt: (baseURL: string) => createGoogleGenerativeAI({ baseURL, apiKey })(gemini.modelVersion),
    body: gemini,
    events: [gemini],
  },
  {
    name: "xAI's reasoning, though it is shorter than the answer",
    usd: (1000 * 3 + 900 * 15) / 1e6,
    modelAt: (baseURL: string) => createOpenAI({ baseURL, apiKey }).chat(completion.model),
    body: completion,
    events: [{ ...completion, choices: [{ index: 0, delta: completion.choices[0]!.message, finish_reason: "stop" }] }],
  },
];

async function settle(budget, stream): Promise<void> {
  budget.reserve().settle((await Array.fromAsync(streamReplies(stream))).at(-1));
}

describe.each(VENDORS)("the price of $name", ({ usd, modelAt, body, events }) => {
  async function settings() {
    const server = createServer((request, response) => void answer(request, response));
    async function answer(request, response) {
      const streams = ((await json(request)) as any).stream || request.url!.includes("alt=sse");
      response.setHeader("content-type", streams ? "text/event-stream" : "application/json");
      response.end(
        streams ? events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join("") : JSON.stringify(body),
      );
    }
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    return { model: modelAt(`http://127.0.0.1:${(server.address() as AddressInfo).port}`), prompt: "Read." };
  }

  test.each<[string, (budget, call) => PromiseLike<unknown>]>([
    ["the vendor's reply", (budget) => enforce(Invoice, () => body, { budget })],
    ["the vendor's stream", (budget) => settle(budget, ReadableStream.from(events))],
    ["generateObject", (budget, call) => generateObject({ ...call, schema: Invoice, budget })],
    ["streamObject", (budget, call) => streamObject({ ...call, schema: Invoice, budget }).object],
    ["the result of ai's generateText", (budget, call) => enforce(Invoice, () => generateText(call), { budget })],
    ["the stream of ai's streamText", (budget, call) => settle(budget, streamText(call).fullStream)],
  ])("is right through %s", async (_, run) => {
    const call = await settings();
    const budget = costGuard();
    await run(budget, call);
    expect(budget.summary()).toMatchObject({ calls: 1, guessedSpent: 0, spent: expect.closeTo(usd, 9) });
  });
});
