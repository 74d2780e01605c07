import { OpenTelemetry } from "@ai-sdk/otel";
import Anthropic from "@anthropic-ai/sdk";
import { LangfuseClient } from "@langfuse/client";
import { startActiveObservation } from "@langfuse/tracing";
import { generateText, wrapLanguageModel } from "ai";
import { LangfuseClient as LangfuseClient5 } from "langfuse-client-5";
import { describe, expect, test } from "vitest";
import { enforceMiddleware } from "../../../src/adapters/ai/index.ts";
import { langfuseTracing } from "../../../src/adapters/langfuse/index.ts";
import { enforce, otelTracing } from "../../../src/index.ts";
import { startFakeApi } from "../../dashboards/fake-api.ts";
import { catchWarnings, httpBackend, repairedCall, setVariables, start } from "../../instrumentation/telemetry-rig.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../../support/agent-workload.ts";
import { Bill, GOOD } from "../../support/answers.ts";
import { GOOD as INVOICE, serve } from "../ai/support.ts";
import { output } from "../ai/text/support.ts";
import { field, jsonField, KEYS, named, startLangfuse } from "./langfuse-rig.ts";

async function startDestination(options = {}) {
  const server = await httpBackend();
  const { flush } = await start({ langfuse: { ...KEYS, baseUrl: server.url, ...options } });
  return { server, posted: () => flush().then(() => server.spans) };
}

/** What Langfuse 4 prices: it skips agents' spans, and prefers its own attributes. */
function generationsIn(spans) {
  return spans.flatMap((span) => {
    const { attributes } = span;
    if (attributes["gen_ai.operation.name"] === "invoke_agent") return [];
    const own = field(span, "usage_details") && jsonField(span, "usage_details");
    const input = own?.input ?? attributes["gen_ai.usage.input_tokens"];
    const model = field(span, "model.name") ?? attributes["gen_ai.request.model"];
    return input === undefined ? [] : [{ span, model, input, user: attributes["user.id"] }];
  });
}

function inputByModel(spans) {
  const sums = {};
  for (const { model, input } of generationsIn(spans)) sums[model] = (sums[model] ?? 0) + input;
  return sums;
}

const capture = { captureContent: true, captureInput: true };
const plain = () => otelTracing({ ...capture, attributes: { "user.id": "u-1" } });
const adapter =
  (options = {}) =>
  () =>
    langfuseTracing({ ...capture, userId: "u-1", ...options });

describe.each([
  ["startTelemetry", startDestination, plain, true],
  ["startTelemetry and langfuseTracing", startDestination, adapter(), true],
  ["startTelemetry and its generations", startDestination, adapter({ generation: true }), true],
  ["Langfuse's processor and langfuseTracing", startLangfuse, adapter({ generation: true }), true],
  ["Langfuse's processor alone", startLangfuse, plain, false],
])("%s", (_, startRoute, tracing, hasGenerations) => {
  test("shows why an attempt and a call failed, with their input and output", async () => {
    const { posted } = await startRoute();
    await runAgentWorkload({ tracing: tracing() });
    const spans = await posted();
    const shown = (span) => [field(span, "level"), field(span, "status_message")];
    const own = (name: string) => spans.filter((span) => span.name === name && !span.attributes["enforce.purpose"]);

    const [failed] = own("attempt VALIDATION_ERROR");
    expect(shown(failed)).toEqual(["WARNING", "tax: must be >= 0 (received -1462)"]);
    expect(jsonField(failed, "input")).toEqual([
      { role: "system", content: "Read the invoice." },
      { role: "user", content: expect.stringMatching(/^Invoice from Quillfeather Paper \([^@]*\)/) },
    ]);
    expect(field(failed, "output")).toContain('"tax":-1462');
    expect(own("enforce invoice").map(shown)).toEqual([
      [undefined, undefined],
      [undefined, undefined],
      ["ERROR", "VALIDATION_ERROR, max_attempts: tax: must be >= 0 (received -2)"],
      ["ERROR", "RUN_ERROR, not_retryable: threw APICallError (server_error, status 500)"],
    ]);
    expect(field(own("enforce invoice")[0], "output")).toContain('"tax":1462');
    expect(spans.filter(({ attributes }) => attributes["langfuse.version"] !== "v2")).toEqual([]);
  });

  test(`has ${hasGenerations ? "one generation for each request" : "no generations of ours"}`, async () => {
    const { posted } = await startRoute();
    await runAgentWorkload({ tracing: tracing() });
    const generations = generationsIn(await posted());
    expect(generations).toHaveLength(hasGenerations ? AGENT_WORKLOAD.requests : 0);
    if (!hasGenerations) return;
    const costs = generations.map(({ span }) => jsonField(span, "cost_details").total);
    expect(costs.reduce((sum, cost) => sum + cost)).toBeCloseTo(AGENT_WORKLOAD.costUSD, 9);
    expect(new Set(costs)).toEqual(new Set([0.00021, 0.0035]));
    expect(new Set(generations.map(({ user }) => user))).toEqual(new Set(["u-1"]));
    // The model wrote only the field that a repair asked for.
    expect(generations.map(({ span }) => field(span, "output"))).toContain('{"tax": 1462}');
  });

  test("beside ai's own telemetry, each token is counted once", async () => {
    const { posted } = await startRoute();
    await runAgentWorkload({ tracing: tracing(), telemetry: { integrations: [new OpenTelemetry()] } });
    const spans = await posted();
    const expected = hasGenerations ? { "gpt-4o-mini": 10_000, "gpt-4o": 1000 } : { "gpt-4o-mini": 11_000 };
    expect(inputByModel(spans)).toEqual(expected);
    expect(new Set(spans.map(({ traceId }) => traceId)).size).toBe(AGENT_WORKLOAD.calls);
    if (hasGenerations) expect(new Set(generationsIn(spans).map(({ user }) => user))).toEqual(new Set(["u-1"]));
  });

  test("a client that traces itself is counted once", async () => {
    const { posted } = await startRoute();
    const { server } = await serve([{ text: GOOD, usage: { inputTokens: 70, outputTokens: 7 } }]);
    const client = new Anthropic({ apiKey: "test", baseURL: server.url });
    const messages = [{ role: "user", content: "The bill" }];
    const run = () => client.messages.create({ model: "claude-haiku-4-5", max_tokens: 99, messages });
    await enforce(Bill, run, { tracing: tracing() });
    expect(inputByModel(await posted())).toEqual({ "claude-haiku-4-5": 70 });
  });
});

describe.each([
  ["startTelemetry", startDestination, () => undefined],
  ["Langfuse's processor", startLangfuse, () => langfuseTracing({ generation: true })],
])("by %s", (_, startRoute, tracing) => {
  const replying = (model: string, inputTokens: number) => () => ({ text: GOOD, model, usage: { inputTokens } });

  test("an invariant's request to the same model does not pass for the attempt's own", async () => {
    const { posted } = await startRoute();
    const { model } = await serve([{ text: "yes", usage: { inputTokens: 9, outputTokens: 1 } }]);
    const judge = () => generateText({ model, prompt: "Right?", telemetry: { integrations: [new OpenTelemetry()] } });
    await enforce(Bill, replying("gpt-4o-mini", 70), {
      tracing: tracing(),
      invariants: [() => judge().then(() => true)],
    });
    expect(inputByModel(await posted())).toEqual({ "gpt-4o-mini": 79 });
  });

  test("a call inside a run counts apart, unless its answer is the run's", async () => {
    const { posted } = await startRoute();
    const inner = () => enforce(Bill, replying("gpt-4o-mini", 9), { tracing: tracing() });
    await enforce(Bill, () => inner().then(replying("gpt-4o", 70)), { tracing: tracing() });
    await enforce(Bill, () => inner().then(replying("gpt-4o-mini", 9)), { tracing: tracing() });
    expect(inputByModel(await posted())).toEqual({ "gpt-4o": 70, "gpt-4o-mini": 18 });
  });

  test("a call that gives up under the middleware is paid for in ai's span", async () => {
    const { posted } = await startRoute();
    const served = await serve(() => ({ text: "No.", usage: { inputTokens: 1000, outputTokens: 1 } }));
    const middleware = enforceMiddleware({ tracing: tracing(), maxAttempts: 2 });
    const settings = { output, prompt: "Read.", telemetry: { integrations: [new OpenTelemetry()] } };
    await expect(
      generateText({ model: wrapLanguageModel({ model: served.model, middleware }), ...settings }),
    ).rejects.toThrow(/No object generated/);
    expect(inputByModel(await posted())).toEqual({ "gpt-4o-mini": 2000 });
  });
});

test("inside the user's own generation, ours is made only where it is asked for, and Phoenix gets its usage", async () => {
  const [langfuse, otlp] = [await httpBackend(), await httpBackend()];
  const { flush } = await start({ langfuse: { ...KEYS, baseUrl: langfuse.url }, otlp: { url: otlp.url } });
  const run = () => ({ text: GOOD, model: "llama3", usage: { inputTokens: 70, outputTokens: 7 } });
  for (const tracing of [undefined, langfuseTracing({ generation: true })])
    await startActiveObservation("mine", () => enforce(Bill, run, { tracing }), { asType: "generation" });
  await enforce(Bill, run, { tracing: langfuseTracing({ generation: false }) });
  await flush();
  expect(inputByModel(langfuse.spans)).toEqual({ llama3: 70 });
  expect(otlp.spans.flatMap(({ attributes }) => attributes["llm.token_count.prompt"] ?? [])).toEqual([70, 70]);
});

test("under the middleware, ai's priced span gets the user, the session and the prompt", async () => {
  const { posted } = await startLangfuse();
  const tracing = langfuseTracing({
    userId: "u-1",
    sessionId: "s-1",
    prompt: { name: "read", version: 4 },
    generation: true,
  });
  const model = wrapLanguageModel({
    model: (await serve([INVOICE])).model,
    middleware: enforceMiddleware({ tracing }),
  });
  await generateText({ model, output, prompt: "Read.", telemetry: { integrations: [new OpenTelemetry()] } });
  expect(generationsIn(await posted()).map(({ span }) => span.attributes)).toMatchObject([
    { "user.id": "u-1", "session.id": "s-1", "langfuse.observation.prompt.name": "read" },
  ]);
});

test("with capture off, no route's payload has a value or the prompt", async () => {
  const { server, posted } = await startDestination({ scores: true });
  for (const tracing of [undefined, langfuseTracing({ generation: true })]) await runAgentWorkload({ tracing });
  expect(field(named(await posted(), "attempt VALIDATION_ERROR"), "status_message")).toBe("order: must be <= 999");
  expect(server.payload()).not.toMatch(/Quillfeather|Read the invoice|ada@|Paid\./);
});

describe("scores", () => {
  /** As Langfuse 4.16, which takes one score a request. */
  async function scoreServer() {
    const stored = [];
    const api = await startFakeApi(({ path, body }) => {
      if (path !== "/api/public/scores" || Array.isArray(body)) return { status: 400, body: {} };
      return { body: { id: stored.push(body) } };
    });
    return { url: api.url, stored };
  }
  const calls = (tracing?) => Promise.all(Array.from({ length: 45 }, () => repairedCall(tracing)));

  test.each([
    [5, LangfuseClient5],
    [6, LangfuseClient],
  ])("one flush of client %i delivers them all", async (_, Client) => {
    await startLangfuse();
    const { url, stored } = await scoreServer();
    const client = new Client({ ...KEYS, baseUrl: url });
    await calls(langfuseTracing({ scores: client }));
    await client.flush();
    expect(new Set(stored.map(({ id }) => id)).size).toBe(45 * 3);
  });

  test.each([
    [{ scores: true }, ""],
    [{}, "true"],
  ])("go with the environment's keys, given %j and %j", async (options, on) => {
    await startLangfuse();
    const { url, stored } = await scoreServer();
    setVariables({
      LANGFUSE_PUBLIC_KEY: "pk",
      LANGFUSE_SECRET_KEY: "sk",
      LANGFUSE_BASE_URL: url,
      REASK_LANGFUSE_SCORES: on,
    });
    const tracing = langfuseTracing(options);
    await calls(tracing);
    await tracing.flush();
    expect(stored).toHaveLength(45 * 3);
  });

  test("without keys they are a warning, and the call goes on", async () => {
    await startLangfuse();
    const warnings = catchWarnings();
    const tracing = langfuseTracing({ scores: true });
    expect(await repairedCall(tracing)).toMatchObject({ ok: true });
    await tracing.flush();
    expect(warnings).toMatchObject([
      { code: "REASK_SCORES_DROPPED", message: expect.stringContaining("LANGFUSE_SECRET_KEY") },
    ]);
  });

  test.each([
    ["no setting", {}, "", undefined, 0],
    ["the option", { scores: true }, "", undefined, 3],
    ["the variable", {}, "true", undefined, 3],
    ["the variable and langfuseTracing", {}, "true", {}, 3],
    ["both options", { scores: true }, "", { scores: true }, 3],
    ["langfuseTracing's option", {}, "", { scores: true }, 3],
    ["the variable, switched off by langfuseTracing", {}, "true", { scores: false }, 0],
  ])("the destination sends each once, with %s", async (_, options, variable, own, count) => {
    setVariables({ REASK_LANGFUSE_SCORES: variable });
    const { server, posted } = await startDestination(options);
    await repairedCall(own && langfuseTracing(own));
    await posted();
    const sent = server.requests.filter(({ path }) => path.endsWith("/scores"));
    expect(sent.flatMap(({ body }) => JSON.parse(String(body)))).toHaveLength(count);
  });
});
