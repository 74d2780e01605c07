// Four calls through reask/ai on a scripted model: an agent with repairs and a review, and one call of each other outcome.
import { createOpenAI } from "@ai-sdk/openai";
import { Output, stepCountIs, tool } from "ai";
import { z } from "zod";
import { generateObject, generateText, streamText } from "../../src/adapters/ai/index.ts";
import { costGuard } from "../../src/guards/index.ts";
import { startModelServer } from "../../src/testing/index.ts";
import { isCheck, verdicts } from "./checking.ts";

const usage = { inputTokens: 1000, outputTokens: 100 };
/** At list prices. */
const PRICE = { "gpt-4o-mini": 0.00021, "gpt-4o": 0.0035 };

export const AGENT_WORKLOAD = {
  calls: 4,
  outcomes: { first_try: 1, repaired: 1, failed: 2 },
  /** Those that got a response. One went to gpt-4o. */
  requests: 11,
  inputTokens: 11_000,
  outputTokens: 1100,
  costUSD: 10 * PRICE["gpt-4o-mini"] + PRICE["gpt-4o"],
  /** The agent's first answer, and both of the call that gives up. */
  wastedUSD: 3 * PRICE["gpt-4o-mini"],
};

const schema = z.object({ vendor: z.string(), tax: z.number().min(0), total: z.number() });
const answer = (changes = {}) => JSON.stringify({ vendor: "Quillfeather Paper", tax: 1462, total: 8772, ...changes });
const lookUp = (order: unknown) => ({ toolCalls: [{ name: "lookUp", arguments: { order } }] });
const tools = { lookUp: tool({ inputSchema: z.object({ order: z.number().max(999) }), execute: async () => "Paid." }) };

/** `settings` go to each call. Gives the sums of what the results and errors say. */
export async function runAgentWorkload(settings: object = {}) {
  const turns = [
    [lookUp(1), lookUp(2000), '{"order": 2}', lookUp(3), answer({ tax: -1462 }), '{"tax": 1462}'],
    [answer()],
    [answer({ tax: -1 }), '{"tax": -2}'],
    [{ status: 500 }],
  ].flat();
  const server = await startModelServer({
    script({ body }: any) {
      const asked = body.response_format?.json_schema?.schema;
      if (isCheck(asked)) return { text: verdicts(asked), usage };
      const turn = body.model === "gpt-4o" ? answer({ total: 8727 }) : turns.shift();
      return { ...(typeof turn === "string" ? { text: turn } : turn), usage };
    },
  });
  const openai = createOpenAI({ baseURL: server.url, apiKey: "test" });
  const call = {
    model: openai.chat("gpt-4o-mini"),
    name: "invoice",
    version: "v2",
    system: "Read the invoice.",
    prompt: "Invoice from Quillfeather Paper (ada@example.com). Tax 1462. Total 8772.",
    budget: costGuard(),
    maxRetries: 0,
    ...settings,
  };
  const output = Output.object({ schema });
  const failure = (error: any) => error;
  try {
    const review = { model: openai.chat("gpt-4o") };
    const agent = await generateText({ ...call, output, tools, stopWhen: stepCountIs(9), review });
    const object = await generateObject({ ...call, schema });
    const stream = streamText({ ...call, output, maxAttempts: 2 });
    const gaveUp = await Promise.resolve(stream.output).catch(failure);
    await generateText({ ...call, output }).catch(failure);
    const usages = [agent.totalUsage, object.usage, gaveUp.usage];
    return {
      inputTokens: usages.reduce((sum, { inputTokens }) => sum + inputTokens, 0),
      outputTokens: usages.reduce((sum, { outputTokens }) => sum + outputTokens, 0),
      costUSD: agent.costUSD + object.costUSD + gaveUp.costUSD,
    };
  } finally {
    await server.close();
  }
}
