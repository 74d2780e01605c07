import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createOpenAI } from "@ai-sdk/openai";
import { OpenTelemetry } from "@ai-sdk/otel";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { generateObject } from "../../src/adapters/ai/index.ts";
import { startModelServer } from "../../src/testing/index.ts";
import * as rig from "../instrumentation/telemetry-rig.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../support/agent-workload.ts";
import { addsUp, BAD, Bill, GOOD } from "../support/answers.ts";
import { startCollector } from "./backends/collector.ts";
import { startJaeger } from "./backends/jaeger.ts";
import { expectMainJob, runMainJob, spanCount } from "./backends/main-job.ts";
import { PATIENTLY } from "./backends/prometheus.ts";
import { callTotals, childrenOf, type StoredSpan } from "./backends/stored-span.ts";

let jaeger: Awaited<ReturnType<typeof startJaeger>>;
beforeAll(async () => void (jaeger = await startJaeger()));
afterAll(() => jaeger?.stop());

async function collectorToJaeger(traceFiles?: string) {
  const collector = await startCollector({ tracesUrl: jaeger.url, ...(traceFiles && { traceFiles }) });
  onTestFinished(collector.stop);
  return collector;
}

const stored = (service: string, count: number): Promise<StoredSpan[]> =>
  vi.waitUntil(() => jaeger.search(service).then((spans) => spans.length >= count && spans), PATIENTLY);

test("the main job goes through the Collector into Jaeger whole, and Jaeger's search finds its failures", async () => {
  const collector = await collectorToJaeger();
  const { stderr, written } = await runMainJob(rig.temporaryFolder(), { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url });
  const spans = await stored("invoices", spanCount(written));

  expect(stderr).not.toContain("REASK_");
  expectMainJob(spans, written);
  const failed = childrenOf(spans).filter(({ isError }) => isError);
  const found = childrenOf(await jaeger.search("invoices", { "enforce.result.outcome": "failed" }));
  expect(found.map(({ spanId }) => spanId)).toEqual(failed.map(({ spanId }) => spanId));
  await vi.waitUntil(async () => (await collector.total("enforce_calls_total", 'job="invoices"')) > 0, PATIENTLY);
  expect(await collector.total("enforce_calls_total", 'enforce_outcome="failed"')).toBe(failed.length);
});

test.each(["grpc", "http/json"] as const)(
  "over %s, ai's spans are under the attempts, and usage is on none of ours",
  async (protocol) => {
    const [collector, warnings] = [await collectorToJaeger(), rig.catchWarnings()];
    const usage = { inputTokens: 30, outputTokens: 7 };
    const script = [BAD.VALIDATION_ERROR, BAD.INVARIANT_ERROR, GOOD].map((text) => ({ text, usage }));
    const server = await startModelServer({ script });
    onTestFinished(() => server.close());
    const url = protocol === "grpc" ? collector.grpcUrl : collector.url;
    const { shutdown } = await rig.start({ serviceName: protocol, otlp: { url, protocol } });
    await generateObject({
      model: createOpenAI({ baseURL: server.url, apiKey: "test" }).chat("gpt-4o-mini"),
      schema: Bill,
      prompt: "The bill",
      name: "bill",
      invariants: [addsUp],
      telemetry: { integrations: [new OpenTelemetry()] },
    });
    await shutdown();

    const spans = await stored(protocol, await collector.spansReceived());
    const below = (parent: StoredSpan): StoredSpan[] =>
      childrenOf(spans, parent).flatMap((span) => [span, ...below(span)]);
    const [call] = childrenOf(spans);
    const attempts = childrenOf(spans, call);
    expect(call).toMatchObject({
      name: "enforce bill",
      isError: false,
      attributes: { "enforce.result.outcome": "repaired" },
    });
    expect(attempts.map(({ name, isError, statusMessage }) => [name, isError, statusMessage])).toEqual([
      ["attempt VALIDATION_ERROR", true, "subtotal: must be >= 0"],
      ["attempt INVARIANT_ERROR", true, "subtotal + tax must equal total"],
      ["attempt OK", false, undefined],
    ]);
    for (const attempt of attempts) {
      expect(attempt.attributes["enforce.attempt.duration_ms"]).toBeGreaterThan(0);
      expect(below(attempt).filter(({ name }) => name.startsWith("chat "))).toMatchObject([
        { attributes: { "gen_ai.usage.input_tokens": 30 } },
      ]);
    }
    for (const { attributes } of [call, ...attempts]) {
      expect(Object.keys(attributes).filter((key) => key.startsWith("gen_ai."))).toEqual(["gen_ai.output.type"]);
    }
    expect(warnings).toEqual([]);
  },
);

test("the known workload has its calls, tokens and cost in Jaeger, with one trace for each call", async () => {
  const { shutdown } = await rig.start({ serviceName: "agent", otlp: { url: jaeger.url } });
  await runAgentWorkload().finally(shutdown);

  const { calls, inputTokens, outputTokens, costUSD } = AGENT_WORKLOAD;
  await vi.waitFor(async () => {
    const spans = await jaeger.search("agent");
    expect(callTotals(spans)).toEqual({ calls, inputTokens, outputTokens, costUSD: expect.closeTo(costUSD, 9) });
    expect(new Set(spans.map(({ traceId }) => traceId)).size).toBe(calls);
  }, PATIENTLY);
});

test("Jaeger by itself takes the spans, and its refusal of metrics is no warning", async () => {
  const warnings = rig.catchWarnings();
  const { shutdown } = await rig.start({ serviceName: "direct", otlp: { url: jaeger.url } });
  await rig.repairedCall();
  await shutdown();

  expect([rig.namesOf(await stored("direct", 3)).toSorted(), warnings]).toEqual([rig.REPAIRED, []]);
});

test("the Collector reads the trace file and its rotated parts", async () => {
  const folder = rig.temporaryFolder();
  rig.setVariables({ REASK_TRACE_FILE_MAX_MB: "0.01" });
  const { flush } = await rig.start({ serviceName: "file", file: join(folder, "traces.jsonl") });
  for (let call = 0; call < 8; call++) await rig.repairedCall().then(flush);
  expect(readdirSync(folder).length).toBeGreaterThan(2);
  await collectorToJaeger(join(folder, "traces*.jsonl"));

  const spans = await stored("file", 24);
  const trees = childrenOf(spans).map((call) =>
    [...childrenOf(spans, call), call]
      .map(({ name, isError }) => [name, isError])
      .toSorted((a, b) => String(a).localeCompare(String(b))),
  );
  expect(trees).toEqual(Array(8).fill(rig.REPAIRED.map((name, index) => [name, index === 0])));
});
