import { describe, expect, it } from "vitest";
import { type CaseOutcome, compareRuns } from "../../src/eval/compare-runs.ts";
import { describeGate } from "../../src/eval/describe-comparison.ts";
import { seeded } from "./clustered-errors.ts";

const outcome = (...wrongFields: string[]): CaseOutcome => ({
  verdict: wrongFields.length > 0 ? "wrong" : "right",
  wrongFields,
});
const pairs = (count: number, before: CaseOutcome, now: CaseOutcome) =>
  Array.from({ length: count }, () => ({ id: "", before, now }));

describe.each([
  ["at 95%", 0.95, 0],
  ["at 70%", 0.7, 0],
  ["at 50%", 0.5, 0],
  ["at 80%, and mostly wrong in the same hard cases", 0.8, 0.7],
])("50 cases of 10 fields, of which nine are %s", (_, others, stickiness) => {
  /** The share of 2,000 seeded trials in which the gate fails, where the first field goes from 95% to `then`. */
  function failing(then: number): number {
    const next = seeded(22);
    const pair = () => {
      const difficulty = next();
      const run = (first: number) =>
        outcome(
          ...Array.from({ length: 10 }, (_, field) => field)
            .filter((field) => (next() < stickiness ? difficulty : next()) >= (field === 0 ? first : others))
            .map((field) => `f${field}`),
        );
      return { id: "", before: run(0.95), now: run(then) };
    };
    return (
      Array.from({ length: 2000 }, () => compareRuns(Array.from({ length: 50 }, pair))).filter(({ isWorse }) => isWorse)
        .length / 2000
    );
  }

  it("fail the gate by chance in at most 5% of the runs", () => expect(failing(0.95)).toBeLessThanOrEqual(0.05));
  it("fail it in at least 95% where one field falls from 95% to 60%", () =>
    expect(failing(0.6)).toBeGreaterThanOrEqual(0.95));
});

it("fails where a field falls in cases that were wrong already", () => {
  const comparison = compareRuns(pairs(8, outcome("note"), outcome("note", "total", "lines.3.price", "lines.4.price")));
  expect(comparison).toMatchObject({
    verdict: "cannot tell",
    isWorse: true,
    fields: { "lines.*.price": { worsened: 8 } },
  });
  expect(describeGate(comparison)).toBe("worse (total, lines.*.price)");
});

it("fails where a field falls, though the cases got better", () => {
  const comparison = compareRuns([
    ...pairs(30, outcome("note"), outcome()),
    ...pairs(9, outcome("note"), outcome("total")),
  ]);
  expect([comparison.verdict, describeGate(comparison)]).toEqual(["better", "worse (total)"]);
});

it("says how many cases got worse, and how many it would take", () => {
  const comparison = compareRuns([...pairs(3, outcome(), outcome("total")), ...pairs(1, outcome("note"), outcome())]);
  expect(describeGate(comparison)).toBe(
    "cannot tell. 3 cases got worse and 1 better, and it would take 8 worse to fail. " +
      "In total, 3 cases got worse and 0 better, and it would take 6 worse to fail",
  );
  expect([5, 6].map((count) => compareRuns(pairs(count, outcome("a"), outcome("a", "b"))).isWorse)).toEqual([
    false,
    true,
  ]);
});

it("holds no field against a case that gave up", () => {
  expect(compareRuns(pairs(9, outcome("note"), { verdict: "failed" }))).toMatchObject({
    verdict: "better",
    isWorse: false,
    fields: {},
  });
});

it("fails where right cases now give up, however many wrong ones do too", () => {
  const failed: CaseOutcome = { verdict: "failed" };
  const comparison = compareRuns([...pairs(10, outcome(), failed), ...pairs(30, outcome("note"), failed)]);
  expect([comparison.verdict, describeGate(comparison)]).toEqual(["better", "worse (the right cases)"]);
});

it("tells keys that are digits from each other, and from a list's indices", () => {
  const moved = pairs(9, outcome("rows.0.2023"), outcome("rows.1.2024"));
  expect(describeGate(compareRuns(moved, [], undefined, ["rows.*.2023", "rows.*.2024"]))).toBe("worse (rows.*.2024)");
});
