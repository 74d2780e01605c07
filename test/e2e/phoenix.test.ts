import { expect, onTestFinished, test, vi } from "vitest";
import { start, temporaryFolder } from "../instrumentation/telemetry-rig.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../support/agent-workload.ts";
import { expectMainJob, runMainJob, spanCount } from "./backends/main-job.ts";
import { startPhoenix } from "./backends/phoenix.ts";
import { PATIENTLY } from "./backends/prometheus.ts";
import { callTotals } from "./backends/stored-span.ts";

test("the main job arrives in Phoenix whole and with no warning, and a failed attempt says why", async () => {
  const phoenix = await startPhoenix();
  onTestFinished(phoenix.stop);
  const { stderr, written } = await runMainJob(temporaryFolder(), { OTEL_EXPORTER_OTLP_ENDPOINT: phoenix.url });
  const spans = await vi.waitUntil(
    () => phoenix.spans().then((all) => all.length >= spanCount(written) && all),
    PATIENTLY,
  );

  expect(stderr).not.toContain("REASK_");
  expectMainJob(spans, written);
  expect(new Set(spans.map(({ kind }) => kind.toLowerCase()))).toEqual(new Set(["chain", "llm"]));
  for (const { attributes } of spans.filter(({ name, isError }) => isError && name.startsWith("attempt"))) {
    expect(JSON.parse(attributes["input.value"])).toMatchObject({ attempt: attributes["enforce.attempt.number"] });
    expect(JSON.parse(attributes["output.value"])).toMatchObject({
      outcome: attributes["error.type"],
      issues: attributes["enforce.attempt.issues"],
    });
  }
});

test("the known workload has its calls, tokens and cost in Phoenix, and an LLM span for each request", async () => {
  const phoenix = await startPhoenix();
  onTestFinished(phoenix.stop);
  const { shutdown } = await start({ otlp: { url: phoenix.url } });
  await runAgentWorkload().finally(shutdown);

  const { calls, requests, inputTokens, outputTokens, costUSD } = AGENT_WORKLOAD;
  const expected = { calls, inputTokens, outputTokens, costUSD: expect.closeTo(costUSD, 9) };
  await vi.waitFor(async () => {
    const spans = await phoenix.spans();
    const llm = spans.filter(({ kind }) => kind === "LLM");
    const sum = (key: string) => llm.reduce((total, { attributes }) => total + attributes[`llm.${key}`], 0);
    expect(callTotals(spans)).toEqual(expected);
    expect([llm.length, sum("token_count.prompt"), sum("token_count.completion"), sum("cost.total")]).toEqual([
      requests,
      inputTokens,
      outputTokens,
      expected.costUSD,
    ]);
  }, PATIENTLY);
});
