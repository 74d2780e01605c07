import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { nothingSkipped } from "../../src/report/traces/skipped.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../support/agent-workload.ts";
import { record, summaryOf } from "./trace-files.ts";

// Each trace file was written by that release, and each report is what its `reask report --json` made of it.
it.each([
  ["ee5852d", "traces-0.1.jsonl"],
  ["3b093d4", "traces-3b093d4.jsonl"],
])("gives every figure that release %s gave for its traces", async (release, traces) => {
  const figures = JSON.parse(readFileSync(`test/fixtures/report-${release}.json`, "utf8"));
  expect(figures.calls.total).toBeGreaterThan(16);
  expect(await summaryOf(`test/fixtures/${traces}`)).toMatchObject({ ...figures, changes: [] });
});

it("gives the calls, tokens and cost of the known workload with an agent, as the loop traces it today", async () => {
  const { calls, outcomes, inputTokens, outputTokens, costUSD, wastedUSD } = AGENT_WORKLOAD;
  const summary = await summaryOf(await record(runAgentWorkload));
  expect(summary).toMatchObject({
    calls: { total: calls, firstTry: outcomes.first_try, repaired: outcomes.repaired, failed: outcomes.failed },
    attempts: { failedCostUSD: expect.closeTo(wastedUSD, 9) },
    usage: { tokens: inputTokens + outputTokens, costUSD: expect.closeTo(costUSD, 9) },
    skipped: nothingSkipped(),
  });
});
