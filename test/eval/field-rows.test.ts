import { expect, it } from "vitest";
import { FIELD_COLUMNS, fieldRows } from "../../src/eval/describe-evaluation.ts";

const field = (counts: object) => ({ right: 0, of: 0, wrong: 0, madeUp: 0, missing: 0, failed: 0, ...counts });
const OTHERS = {
  total: field({ right: 8, wrong: 2, of: 10 }),
  "lines.*.price": field({ right: 29, wrong: 1, of: 30 }),
  vendor: field({ right: 10, of: 10 }),
};

it.each([
  [{ madeUp: 1, of: 1 }, ["total", "lines.*.price", "lines.*", "vendor"]],
  [{ failed: 1, of: 1 }, ["total", "lines.*.price", "lines.*", "vendor"]],
  [{ madeUp: 20, of: 20 }, ["lines.*", "total", "lines.*.price", "vendor"]],
])("ranks surplus items by their share of the list: %o", (counts, order) => {
  expect(fieldRows({ fields: { "lines.*": field(counts), ...OTHERS } }).map(([path]) => path)).toEqual(order);
});

it("gives surplus items no share of right values, unlike a list of plain values", () => {
  const fields = { "lines.*": field({ madeUp: 1, of: 1 }), "tags.*": field({ failed: 2, of: 2 }), ...OTHERS };
  const lines = fieldRows({ fields }).map((row) => FIELD_COLUMNS.map(({ cell }) => cell(row)).join(" "));
  expect(lines).toEqual(expect.arrayContaining(["lines.* 1 surplus – – 0 1 0 0", "tags.* 0 of 2 0.0% 0–66% 0 0 0 2"]));
});
