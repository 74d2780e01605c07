import { stepCountIs, tool } from "ai";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { fromGenerateText, generateText, streamText } from "../../../src/adapters/ai/index.ts";
import { costGuard } from "../../../src/guards/index.ts";
import { enforce, grounded } from "../../../src/index.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../../support/agent-workload.ts";
import { memoryTelemetry } from "../../support/memory-telemetry.ts";
import { ENTRY_POINTS } from "./entry-points.ts";
import { AI_MAJOR, failureOf, GOOD, INVALID, Invoice, serve } from "./support.ts";
import { FUNCTIONS, output, WITH_MIDDLEWARE } from "./text/support.ts";

const usage = { inputTokens: 1000, outputTokens: 100 };
const lookUp = (order: unknown = 1) => ({ toolCalls: [{ name: "lookUp", arguments: { order } }], usage });
const inputSchema = z.object({ order: z.number().max(999) });
const tools = { lookUp: tool({ inputSchema, execute: async () => "Paid." }) };
const agent = { tools, stopWhen: stepCountIs(9), prompt: "Read.", name: "invoice" };

function treeOf(spans, parent?): unknown[] {
  return spans
    .filter((span) => span.parentSpanContext?.spanId === parent?.spanContext().spanId)
    .map((span) => (treeOf(spans, span).length > 0 ? { [span.name]: treeOf(spans, span) } : span.name));
}

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

test("the known workload has the same calls, tokens and cost in its results, its spans and its metrics", async () => {
  const { tracing, spans, counted } = memoryTelemetry({ attributes: { tenant: "acme" } });
  const { calls, inputTokens, outputTokens, costUSD, wastedUSD } = AGENT_WORKLOAD;
  const expected = { inputTokens, outputTokens, costUSD: expect.closeTo(costUSD, 9) };
  expect(await runAgentWorkload({ tracing })).toEqual(expected);

  const failed = "attempt VALIDATION_ERROR";
  const valid = { "enforce lookUp": ["attempt OK"] };
  expect(treeOf(spans())).toEqual([
    {
      "enforce invoice": [
        ["step", valid, "step", { "enforce lookUp": [failed, "attempt OK"] }, "step", valid],
        [failed, "attempt OK", "review"],
      ].flat(),
    },
    { "enforce invoice": ["attempt OK"] },
    { "enforce invoice": [failed, failed] },
    { "enforce invoice": ["attempt RUN_ERROR"] },
  ]);
  expect(spans().filter(({ attributes }) => attributes.tenant !== "acme")).toEqual([]);
  const total = (kinds: string[], key: string) =>
    sum(spans().flatMap(({ attributes }) => kinds.map((kind) => Number(attributes[`enforce.${kind}.${key}`] ?? 0))));
  for (const kinds of [["result"], ["step", "attempt", "review"]]) {
    const [inputTokens, outputTokens, costUSD] = ["input_tokens", "output_tokens", "cost_usd"].map((key) =>
      total(kinds, key),
    );
    expect({ inputTokens, outputTokens, costUSD }).toEqual(expected);
  }
  expect(total(["result"], "wasted_cost_usd")).toBeCloseTo(wastedUSD, 9);

  const metric = async (name: string, holds: (point: any) => boolean = () => true) =>
    sum((await counted(`enforce.${name}`)).filter(holds).map(({ value }) => value));
  expect(await metric("calls", (point) => point["enforce.purpose"] !== "tool")).toBe(calls);
  expect(await metric("calls", (point) => point["enforce.name"] === "lookUp")).toBe(3);
  expect(await metric("tokens")).toBe(inputTokens + outputTokens);
  expect(await metric("cost")).toBeCloseTo(costUSD, 9);
});

describe.each(FUNCTIONS)("%s", (_, call) => {
  async function traced(script, settings = {}) {
    const { tracing, spans } = memoryTelemetry();
    const { model } = await serve(script);
    await call({ model, tracing, budget: costGuard(), maxRetries: 0, ...agent, ...settings }).catch(() => {});
    await vi.waitFor(() => expect(spans().at(-1)?.name).toBe("enforce invoice"));
    return { spans: spans(), root: spans().at(-1) };
  }

  test("a step and an attempt each last as long as their request", async () => {
    const { spans } = await traced(
      [
        { ...lookUp(), delayMS: 60 },
        { text: GOOD, delayMS: 60 },
      ],
      { output },
    );
    const requests = spans.filter(({ attributes }) => !attributes["enforce.purpose"]).slice(0, 2);
    expect(requests.map(({ name, duration: [s, ns] }) => [name, s * 1e3 + ns / 1e6 > 50])).toEqual([
      ["step", true],
      ["attempt OK", true],
    ]);
  });

  test.each([
    ["ends in free text", [lookUp(), "Done."], {}, "first_try", 2],
    ["needs a tool's arguments repaired", [lookUp(2000), '{"order": 2}', "Done."], {}, "repaired", 2],
    ["is stopped after a tool", [lookUp()], { stopWhen: stepCountIs(1) }, "first_try", 1],
    ["waits for the client's tool", [lookUp()], { output, tools: { lookUp: tool({ inputSchema }) } }, "first_try", 1],
    ["fails in its second step", [lookUp(), { status: 500 }], {}, "failed", 2],
    [
      "fails between steps",
      [lookUp()],
      { prepareStep: ({ stepNumber }) => (stepNumber ? JSON.parse("{") : {}) },
      "failed",
      1,
    ],
    ["fails before any request", [], { prompt: undefined, messages: [] }, "failed", undefined],
  ])("a call that %s is one call with no attempts", async (_, script, settings, outcome, steps) => {
    const { spans, root } = await traced(script, settings);
    expect(spans.filter((span) => !span.parentSpanContext)).toEqual([root]);
    const keys = ["outcome", "attempts", "steps"];
    expect(keys.map((key) => root.attributes[`enforce.result.${key}`])).toEqual([outcome, 0, steps]);
  });

  test("an abort while a tool runs ends the call with what it has cost", async () => {
    const controller = new AbortController();
    const execute = async () => controller.abort();
    const settings = { output, abortSignal: controller.signal, tools: { lookUp: tool({ inputSchema, execute }) } };
    const { root } = await traced([lookUp(), GOOD], settings);
    expect(root.attributes).toMatchObject({ "enforce.result.outcome": "aborted", "enforce.result.cost_usd": 0.00021 });
  });

  test("a step names no tool that the model made up, and a failed one says why", async () => {
    const { spans, root } = await traced([{ toolCalls: [{ name: "ada_li", arguments: {} }] }, { status: 500 }]);
    expect(JSON.stringify(spans.map(({ attributes }) => attributes))).not.toContain("ada_li");
    expect(spans[1].attributes).toMatchObject({ "enforce.step.model": "gpt-4o-mini", "error.type": "RUN_ERROR" });
    expect(root.status.message).toBe("RUN_ERROR: threw APICallError (server_error, status 500)");
  });
});

test.each(WITH_MIDDLEWARE)("%s records each request of an agent once", async (name, call) => {
  const { tracing, spans } = memoryTelemetry();
  const { model } = await serve([lookUp(), lookUp(2000), { text: '{"order": 2}', usage }, { text: GOOD, usage }]);
  await call({ model, tracing, output, ...agent });
  const tokens = spans().map(
    ({ attributes: it }) => it["enforce.step.input_tokens"] ?? it["enforce.attempt.input_tokens"],
  );
  expect(tokens.filter(Boolean)).toEqual([1000, 1000, 1000, 1000]);
  const standalone = spans().filter(({ attributes }) => attributes["enforce.standalone"]);
  const expected = name.includes("middleware") ? ["step", "enforce lookUp", "step", "enforce lookUp"] : [];
  expect(standalone.map((span) => span.name)).toEqual(expected);
});

test("a stream that nobody reads still ends its call", async () => {
  const { tracing, spans } = memoryTelemetry();
  const { model } = await serve([GOOD]);
  streamText({ model, tracing, output, prompt: "Read." });
  await vi.waitFor(() => expect(treeOf(spans())).toEqual([{ "enforce unnamed": ["attempt OK"] }]));
});

describe("a stream is one call, however it ends", () => {
  const fail = () => JSON.parse("{");
  const stopping = ({ stopStream }) =>
    new TransformStream({
      transform(part, controller) {
        if (part.type === "tool-call") stopStream();
        controller.enqueue(part);
      },
    });
  const retried = [lookUp(), { text: "Do", fault: "error", after: 1 }, "Done."];
  test.each([
    ["is aborted before it begins", [GOOD], () => ({ output, abortSignal: AbortSignal.abort() }), "aborted"],
    ["has a stop condition that throws", [lookUp()], () => ({ stopWhen: fail }), "failed"],
    ["is stopped by a transform", [lookUp(), "Done."], () => ({ experimental_transform: stopping }), "aborted"],
    ["calls a tool that it lacks", [lookUp()], () => ({ tools: undefined, stopWhen: undefined }), "first_try"],
    ["has no message, where ai may retry", [], () => ({ streamRetries: 2, prompt: undefined, messages: [] }), "failed"],
    ["fails in mid-step", retried, () => ({ streamRetries: 2 }), AI_MAJOR === 7 ? "first_try" : "failed"],
  ])("where it %s", async (_, script, settings, outcome) => {
    const { tracing, spans } = memoryTelemetry();
    const { model } = await serve(script);
    await streamText({ model, tracing, maxRetries: 0, onError() {}, ...agent, ...settings() }).consumeStream();
    await new Promise((resolve) => setTimeout(resolve, 50));
    expect(spans().flatMap(({ attributes }) => attributes["enforce.call.outcome"] ?? [])).toEqual([outcome]);
  });
});

test.each(FUNCTIONS)("under %s, a fallback model's tool call is a step, and no waste", async (_, call) => {
  const { tracing, spans } = memoryTelemetry();
  const { model, openai } = await serve([{ status: 500 }, lookUp()]);
  const settings = { fallbackModels: [openai.chat("gpt-4o")], tools: { lookUp: tool({ inputSchema }) }, maxRetries: 0 };
  await call({ model, tracing, output, budget: costGuard(), ...agent, ...settings }).catch(() => {});
  expect(treeOf(spans())).toEqual([
    { "enforce invoice": ["attempt RUN_ERROR", "step", { "enforce lookUp": ["attempt OK"] }] },
  ]);
  expect(spans().at(-1).attributes).toMatchObject({
    "enforce.result.outcome": "repaired",
    "enforce.result.cost_usd": 0.0035,
  });
  expect(spans().at(-1).attributes["enforce.result.wasted_cost_usd"] ?? 0).toBe(0);
});

test("the prompt's fingerprint follows prepareStep, and fromGenerateText obeys recordInputs", async () => {
  const { tracing, spans, everything } = memoryTelemetry({ captureInput: true });
  const { model } = await serve([GOOD, GOOD, GOOD]);
  await enforce(
    Invoice,
    fromGenerateText({ model, prompt: "Secret.", experimental_telemetry: { recordInputs: false } }),
    { tracing },
  );
  expect(await everything()).not.toContain("Secret");
  for (const system of ["A", "B"])
    await generateText({ model, tracing, output, system: "Base.", prompt: "Read.", prepareStep: () => ({ system }) });
  expect(
    new Set(
      spans()
        .slice(2)
        .map(({ attributes }) => attributes["enforce.prompt_fingerprint"]),
    ).size,
  ).toBe(2);
});

test("free text is traced only where `tracing` asks for it", async () => {
  const { tracing, spans } = memoryTelemetry();
  const { model } = await serve(["Hello."]);
  expect((await generateText({ model, tracing, prompt: "Greet." })).text).toBe("Hello.");
  expect(treeOf(spans())).toEqual([{ "enforce unnamed": ["step"] }]);
});

const VIA_RUN = (model, schema, { tracing, system, prompt = "Read." }) =>
  enforce(schema, fromGenerateText({ model, system, prompt }), { tracing, maxAttempts: 1 });

describe.each([
  ...ENTRY_POINTS.filter(([name]) => !/middleware|enforce|fromGen/i.test(name)),
  ["fromGenerateText", VIA_RUN],
])("%s", (_, ask) => {
  async function attributesAfter(script, settings, options = {}) {
    const { tracing, spans, counted, everything } = memoryTelemetry(options);
    const { model } = await serve(script);
    await ask(model, Invoice, { tracing, maxRetries: 0, ...settings }).catch(() => {});
    return { attempt: spans()[0].attributes, call: spans().at(-1).attributes, counted, everything };
  }

  test("a failed request is filed under the requested model, and an alias is kept beside the reply's name", async () => {
    const { attempt, counted } = await attributesAfter([{ status: 500 }], {});
    expect(attempt["enforce.attempt.model"]).toBe("gpt-4o-mini");
    expect(await counted("enforce.attempts")).toMatchObject([{ "enforce.model": "gpt-4o-mini" }]);
    expect((await attributesAfter([{ text: GOOD, model: "gpt-4o-mini-2024-07-18" }], {})).attempt).toMatchObject({
      "enforce.attempt.model": "gpt-4o-mini-2024-07-18",
      "enforce.attempt.requested_model": "gpt-4o-mini",
    });
  });

  test("the prompt's fingerprint follows the system prompt alone", async () => {
    const prints = [];
    for (const [system, prompt] of [
      ["One.", "a"],
      ["One.", "b"],
      ["Two.", "a"],
      [undefined, "a"],
    ]) {
      const { attempt, call } = await attributesAfter([GOOD], { system, prompt });
      expect(attempt["enforce.fingerprint"]).toBe(call["enforce.fingerprint"]);
      expect(attempt["enforce.prompt_fingerprint"]).toBe(call["enforce.prompt_fingerprint"]);
      prints.push(call["enforce.prompt_fingerprint"]);
    }
    expect(prints.map((print) => print && prints.indexOf(print))).toEqual([0, 0, 2, undefined]);
  });

  test("only captureInput records the prompt, redacted, and it records no answer", async () => {
    const settings = { system: "Confidential briefing.", prompt: "Write to ada@example.com" };
    const content = await attributesAfter([INVALID, GOOD], settings, { captureContent: true });
    expect(await content.everything()).not.toMatch(/Confidential|Write to/);
    const { call, everything } = await attributesAfter([GOOD], settings, { captureInput: true });
    expect(call).toMatchObject({
      "enforce.input.system": "Confidential briefing.",
      "enforce.input.text": expect.stringMatching(/^Write to /),
      "enforce.input.altered": true,
    });
    expect(await everything()).not.toMatch(/ada@|Quillfeather/);
  });
});

test("a conversation is captured without its files, and not at all under recordInputs: false", async () => {
  const { tracing, spans, everything } = memoryTelemetry({ captureInput: true });
  const { model } = await serve([GOOD, GOOD]);
  const content = [
    { type: "text", text: "Scan:" },
    { type: "file", mediaType: "image/png", data: "iVBORw0KGgo=" },
  ];
  const settings = { model, tracing, output, messages: [{ role: "user", content }] };
  await generateText({ ...settings, experimental_telemetry: { recordInputs: false } });
  expect(await everything()).not.toContain("Scan");
  await generateText(settings);
  expect(spans().at(-1).attributes).toMatchObject({
    "enforce.input.text": "Scan:\n[file]",
    "enforce.input.altered": true,
  });
});

test("under a run of the user's own, the input is the source given to grounded", async () => {
  const { tracing, spans } = memoryTelemetry({ captureInput: true });
  await enforce(z.object({ total: z.number() }), () => '{"total": 5}', { tracing, invariants: [grounded("Total 5")] });
  expect(spans().at(-1).attributes).toMatchObject({ "enforce.input.text": "Total 5", "enforce.input.altered": false });
});

test.each([
  [
    "an abort",
    () => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 20);
      return { abortSignal: controller.signal };
    },
    "aborted",
  ],
  ["a time-out", () => ({ timeoutMS: 20, maxAttempts: 1 }), "timed out"],
])("%s says so", async (_, settings, message) => {
  const { tracing, spans } = memoryTelemetry();
  const { model } = await serve([{ fault: "hang" }]);
  await failureOf(generateText({ model, tracing, output, prompt: "Read.", ...settings() }));
  expect(spans()[0].status.message).toBe(message);
});
