import { describe, expect, it } from "vitest";
import type { ReviewedField } from "../../src/answer/review.ts";
import { auroc } from "../../src/eval/review/auroc.ts";
import { formatConfidence } from "../../src/eval/review/describe-review.ts";
import { byValue, pairMarks } from "../../src/eval/review/pair-marks.ts";
import { markFields, type Scoring } from "../../src/eval/score/mark-fields.ts";
import { isFlagged } from "../../src/review/confidence.ts";
import { judged, seeded } from "./clustered-errors.ts";

describe("pairMarks", () => {
  function paired(
    expected: unknown,
    data: unknown,
    given: Record<string, number>,
    scoring: Scoring = {},
    paths?: string[],
  ) {
    const entries = Object.entries(given).map(([path, confidence]): ReviewedField => {
      const steps = path.split(".").filter(Boolean);
      return {
        path: steps.map((key) => (/^\d+$/.test(key) ? Number(key) : key)),
        confidence,
        needsReview: false,
        reasons: [],
      };
    });
    return pairMarks(markFields(expected, data, scoring), data, entries, paths).map(
      ({ mark, outcome, confidence }) => `${mark.path.join(".")} ${outcome} ${confidence}`,
    );
  }

  it("follows a row to its place in the answer, and gives a missing row the list's entry", () => {
    const entries = { rows: 0.1, "rows.0.n": 0.6, "rows.1.n": 0.7 };
    const rows = (...numbers: number[]) => ({ rows: numbers.map((n) => ({ n })) });
    expect(paired(rows(1, 2, 3), rows(3, 1), entries, { anyOrder: true })).toEqual([
      "rows.0.n right 0.7",
      "rows.1.n missing 0.1",
      "rows.2.n right 0.6",
    ]);
  });

  it("takes the lowest confidence in a surplus row and in a container that the user compares", () => {
    const data = { rows: [{ a: 1 }, { a: 2, b: 3 }], to: { x: 1, y: 2 } };
    const entries = { rows: 0.1, "rows.0.a": 0.9, "rows.1.a": 0.8, "rows.1.b": 0.4, "to.x": 0.3, "to.y": 0.7 };
    expect(paired({ rows: [{ a: 1 }], to: { x: 5 } }, data, entries, { compare: { to: () => false } })).toEqual([
      "rows.0.a right 0.9",
      "rows.1 madeUp 0.4",
      "to wrong 0.3",
    ]);
  });

  it("gives a missing key its own entry or its empty holder's, and never that of the list around its row", () => {
    const expected = { note: "a", to: { city: "b" }, rows: [{ n: 1, free: 2 }] };
    expect(paired(expected, { rows: [{ n: 1 }] }, { note: 0.2, to: 0.3, rows: 0.1, "rows.0.n": 0.9 })).toEqual([
      "note missing 0.2",
      "to.city missing 0.3",
      "rows.0.n right 0.9",
      "rows.0.free missing 1",
    ]);
  });

  it("leaves out what lies outside the review's paths, also in a missing row", () => {
    const expected = {
      id: 1,
      rows: [
        { a: 1, b: 2 },
        { a: 3, b: 4 },
      ],
    };
    const data = { id: 9, rows: [{ a: 1, b: 2 }] };
    expect(paired(expected, data, { rows: 0.1, "rows.0.b": 0.9 }, {}, ["rows.*.b"])).toEqual([
      "rows.0.b right 0.9",
      "rows.1.b missing 0.1",
    ]);
  });

  it("gives every value the one entry of a review that broke down", () => {
    expect(paired({ rows: [1] }, { rows: [1] }, { "": 0 })).toEqual(["rows.0 right 0"]);
  });
});

it("passes a confidence at the threshold, but no field that a rule names or that is unchecked", () => {
  const flags = ([[], ["disagreed"], ["rule"], ["unchecked"]] as const).map((reasons) =>
    isFlagged({ confidence: 0.5, reasons }, 0.5),
  );
  expect(flags).toEqual([false, false, true, true]);
});

describe("auroc", () => {
  it("counts a tie as half, a made-up value as wrong, and no empty or missing one", () => {
    const others = (["empty", "missing"] as const).map((outcome) => ({ ...judged(false, 0), outcome }));
    const madeUp = { ...judged(true, 0.1), outcome: "madeUp" as const };
    const cases = [
      [judged(false, 0.9), judged(true, 0.5), ...others],
      [judged(false, 0.5), madeUp],
    ];
    expect(auroc(cases)?.value).toBe(3.5 / 4);
    expect(auroc([[judged(false, 0.9), ...others]])).toBeNull();
  });

  it("has an interval that copies within a case do not narrow, and the same one each time", () => {
    const random = seeded(3);
    const values = Array.from({ length: 200 }, (_, at) => judged(at % 2 === 0, random() + (at % 2) * 0.3));
    const { value, interval } = auroc(values.map((each) => [each]))!;
    // Hanley and McNeil's standard error for 100 of each kind at 0.75 is 0.034.
    expect((interval[1] - interval[0]) / (2 * 1.96)).toBeCloseTo(0.034, 2);
    expect([interval[0] < value, value < interval[1]]).toEqual([true, true]);
    expect(auroc(values.map((each) => [each, each, each, each]))).toEqual({ value, interval });
  });
});

it("counts each value of a made-up row, with its own confidence", () => {
  const data = {
    lines: [
      { a: 1, b: 2 },
      { a: 3, b: 4 },
    ],
  };
  const entry = (confidence: number, ...path: (string | number)[]) => ({
    path,
    confidence,
    needsReview: false,
    reasons: [],
  });
  const entries = [
    entry(0.1, "lines"),
    ...[0, 1].flatMap((row) => [entry(0.9, "lines", row, "a"), entry(0.2, "lines", row, "b")]),
  ];
  const counted = (expected: unknown) =>
    byValue(pairMarks(markFields(expected, data, {}), data, entries), data).map(
      (each) => `${each.outcome} ${each.confidence}`,
    );
  expect(counted({ lines: [{ a: 1, b: 2 }] })).toEqual(["right 0.9", "right 0.2", "madeUp 0.9", "madeUp 0.2"]);
  expect(counted({ lines: [] })).toEqual(["madeUp 0.9", "madeUp 0.2", "madeUp 0.9", "madeUp 0.2"]);
});

it("prints a threshold with all its digits", () => {
  expect([0.5, 0.9499, 0.007125, 1].map(formatConfidence)).toEqual(["0.500", "0.9499", "0.007125", "1.000"]);
});
