import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { summaryOf } from "./trace-files.ts";

// Each trace file was written by that release, and each report is what its `reask report --json` made of it.
it.each([
  ["ee5852d", "traces-0.1.jsonl"],
  ["3b093d4", "traces-3b093d4.jsonl"],
])("gives every figure that release %s gave for its traces", async (release, traces) => {
  const figures = JSON.parse(readFileSync(`test/fixtures/report-${release}.json`, "utf8"));
  expect(figures.calls.total).toBeGreaterThan(16);
  expect(await summaryOf(`test/fixtures/${traces}`)).toMatchObject({ ...figures, changes: [] });
});
