import { expect, it } from "vitest";
import { summarize } from "../../src/report/figures/summarize.ts";
import { renderSummary } from "../../src/report/terminal/render-summary.ts";
import { readCalls } from "../../src/report/traces/read-calls.ts";
import { nothingSkipped } from "../../src/report/traces/skipped.ts";
import { seeded } from "./incidents.ts";
import { callsOf, fileOf, summaryOf } from "./trace-files.ts";
import { agent, agentWithoutOutput, linesOf, standalone } from "./written-spans.ts";

const summaryOfLines = (lines: string[]) => summaryOf(fileOf(lines.join("\n")));
const EVERY_KIND = linesOf(agent({ reasks: true }), agentWithoutOutput(), ...standalone());

it("counts an agent of three tool steps and an answer as one call with the cost of four requests", async () => {
  const summary = await summaryOfLines(linesOf(agent()));
  expect(summary).toMatchObject({
    calls: { total: 1, firstTry: 1 },
    attempts: { total: 4, requests: 1, priced: 1, failed: 0, costUSD: 0.015, failedCostUSD: 0 },
    usage: { requests: 4, tokens: 480, costUSD: 0.06, steps: { total: 3, costUSD: 0.045 } },
    skipped: nothingSkipped(),
  });
  expect(renderSummary(summary)).toContain("3 steps took $0.045 of the $0.060 spent, 360 of 480 tokens");
});

it("counts a tool's attempts, issues and repairs under its name, and its loops as no calls", async () => {
  const summary = await summaryOfLines(linesOf(agent({ reasks: true })));
  expect(summary).toMatchObject({
    calls: { total: 1, firstTryRate: 1, repaired: 0 },
    attempts: { total: 5, failed: 1, failedCostUSD: 0 },
    contracts: [
      { contract: "weather", tool: true, total: 3, firstTry: 2, repaired: 1 },
      { contract: "agent", tool: false, total: 1 },
    ],
    issues: [{ contract: "weather", rule: "invalid_type", path: "city", attempts: 1 }],
    repairs: [{ strategy: "targeted", total: 1, fixed: 1 }],
    usage: { requests: 5, costUSD: 0.075 },
  });
  const text = renderSummary(summary);
  expect(text).toMatch(/^weather \(tool\) +3 +66\.7%/m);
  expect(text).toMatch(/^large-2026 +5 +20\.0% +3 +600 +\$0\.075$/m);
  expect(text).not.toContain("no price");
});

it("takes a failed step for no attempt and no waste", async () => {
  expect(await summaryOfLines(linesOf(agentWithoutOutput()))).toMatchObject({
    calls: { total: 1, failed: 1 },
    attempts: { total: 0, failedTokens: 0 },
    usage: { requests: 2, costUSD: 0.015 },
    skipped: nothingSkipped(),
  });
});

it("prices the steps and tool loops of a middleware, which have no call", async () => {
  const summary = await summaryOfLines(linesOf(...standalone()));
  expect(summary).toMatchObject({
    calls: { total: 0 },
    usage: { requests: 2, costUSD: 0.03 },
    skipped: nothingSkipped(),
  });
  expect(summary.contracts).toMatchObject([{ contract: "weather", tool: true }]);
  expect(renderSummary(summary)).toContain("1 step took $0.015 of the $0.030 spent");
});

it("gives groups whose calls, tokens and cost add up to the whole", async () => {
  const { by, usage } = await summarize(readCalls([fileOf(EVERY_KIND.join("\n"))]), "tenant");
  expect(usage).toMatchObject({ tokens: 960, costUSD: 0.12 });
  expect(by?.groups).toMatchObject([
    { value: "acme", total: 1, tokens: 600, costUSD: 0.075 },
    { value: null, total: 1, tokens: 360, costUSD: 0.045 },
  ]);
});

it("gives the same figures for spans in any order, and for spans given twice", async () => {
  const [expected, random] = [await summaryOfLines(EVERY_KIND), seeded(1)];
  for (let round = 0; round < 20; round++) {
    const lines = [...EVERY_KIND, ...EVERY_KIND]
      .map((line) => ({ line, rank: random() }))
      .sort((a, b) => a.rank - b.rank);
    const skipped = { ...nothingSkipped(), duplicateSpans: EVERY_KIND.length };
    expect(await summaryOfLines(lines.map(({ line }) => line))).toEqual({ ...expected, skipped });
  }
});

it.each([
  ["a step", '"enforce.step.number","value":{"intValue":2}', { missingSteps: 1 }, 0.06],
  ["a tool's loop", '"stringValue":"repaired"', { missingToolLoops: 1, orphanAttempts: 2 }, 0.06],
  ["a tool's attempt", '"stringValue":"targeted"', { missingAttempts: 1 }, 0.06],
  ["the call", "enforce.result.steps", { orphanSteps: 3, orphanToolLoops: 3, orphanAttempts: 1 }, null],
])("says so when the span of %s is lost", async (_, mark, skipped, costUSD) => {
  const summary = await summaryOfLines(linesOf(agent({ reasks: true })).filter((line) => !line.includes(mark)));
  expect(summary).toMatchObject({ usage: { costUSD }, skipped: { ...nothingSkipped(), ...skipped } });
});

it("reads captured input and replies as content, and not as attributes", async () => {
  const [call] = await callsOf(fileOf(linesOf(agent()).join("\n")));
  expect(call?.input).toMatchObject({ system: "You plan trips.", altered: true });
  expect(call?.attempts[0]?.content?.reply).toBe('{"value": {"total": 5}}');
  expect(call?.attributes).toEqual([["tenant", "acme"]]);
});
