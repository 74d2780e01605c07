import { expect, it } from "vitest";
import { compareRuns } from "../../src/eval/compare-runs.ts";
import type { CaseVerdict } from "../../src/eval/evaluation.ts";
import { interval, signTest } from "../../src/eval/score/statistics.ts";

it.each([
  [0, 10, 0, 0.2775],
  [8, 10, 0.4902, 0.9433],
  [81, 263, 0.2553, 0.3662],
  [10, 10, 0.7225, 1],
])("gives Wilson's interval for %i of %i", (count, of, low, high) => {
  expect(interval(count, of)).toEqual([expect.closeTo(low, 4), expect.closeTo(high, 4)]);
});

it.each([
  [0, 0, 1],
  [5, 0, 2 / 32],
  [0, 6, 2 / 64],
  [8, 2, (2 * (1 + 10 + 45)) / 1024],
  [7, 7, 1],
])("gives the exact chance of %i against %i", (up, down, p) => {
  expect(signTest(up, down)).toBeCloseTo(p, 12);
});

it("does not underflow on many cases", () => {
  // By the normal approximation, z = 199 / 141.4.
  expect(signTest(10_100, 9900)).toBeCloseTo(0.159, 2);
});

/** Two runs of a model that gets each case right with a chance of its own, to which `gain` is added in the second. */
function trials(cases: number, gain: number): string[] {
  const TRIALS = 1000;
  let state = cases;
  // Lehmer's generator.
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const verdict = (ease: number, luck: number): CaseVerdict =>
    luck < ease ? "right" : luck < (1 + ease) / 2 ? "wrong" : "failed";
  const pair = () => {
    const ease = next();
    return { id: "", before: { verdict: verdict(ease, next()) }, now: { verdict: verdict(ease + gain, next()) } };
  };
  return Array.from({ length: TRIALS }, () => compareRuns(Array.from({ length: cases }, pair)).verdict);
}
const shareOf = (verdicts: string[], wanted: string) =>
  verdicts.filter((each) => each === wanted).length / verdicts.length;

it.each([10, 60, 200])("cannot tell two runs of %i cases apart that differ by chance, in 19 trials of 20", (cases) => {
  expect(shareOf(trials(cases, 0), "cannot tell")).toBeGreaterThanOrEqual(0.95);
});

it("tells a real gain, and never takes it for a loss", () => {
  const verdicts = trials(100, 0.3);
  expect(shareOf(verdicts, "better")).toBeGreaterThan(0.9);
  expect(shareOf(verdicts, "worse")).toBe(0);
});

it("counts a failure that became wrong data as worse", () => {
  const pairs = Array.from({ length: 8 }, (_, at) => ({
    id: String(at),
    before: { verdict: "failed" as const },
    now: { verdict: "wrong" as const },
  }));
  expect(compareRuns(pairs)).toMatchObject({ verdict: "worse", worsened: 8, before: { failed: 8 }, now: { wrong: 8 } });
});
