import { ATTRIBUTE } from "../../src/telemetry/names.ts";
import type { Condition, Panel, SpanQuery } from "../panel.ts";

/**
 * A panel's one query, always of spans. SigNoz's `increase` drops the first bucket of each cumulative series, and the
 * series of a rule or a repair begins with its first failure.
 */
export function signozQuery({ title, chart, spans, spanFormula }: Panel): object {
  const parts = spanFormula
    ? spanFormula.sums.map(({ attribute, where = [{ key: attribute, op: "exists" }] }) =>
        aggregation([`sum(${attribute})`], where, spanFormula.by),
      )
    : spans && fromSpans(spans);
  if (!parts) throw new Error(`The panel "${title}" needs a span query.`);
  const kind = { number: "scalar", table: "scalar", lines: "time_series", bars: "time_series", list: "raw" }[chart];
  if (parts.length === 1) {
    return { kind, spec: { name: "A", plugin: { kind: "signoz/BuilderQuery", spec: { name: "A", ...parts[0] } } } };
  }
  const queries = [
    ...parts.map((part, index) => ({ type: "builder_query", spec: { name: "ABCD"[index], ...part, disabled: true } })),
    // SigNoz takes a missing count or sum as 0.
    { type: "builder_formula", spec: { name: "F1", expression: spanFormula?.expression ?? "A/B" } },
  ];
  return { kind, spec: { plugin: { kind: "signoz/CompositeQuery", spec: { queries } } } };
}

/** One builder query, or the two sides of a ratio. */
function fromSpans(query: SpanQuery): object[] {
  const aggregate = (expressions: string[], where = query.where): object => aggregation(expressions, where, query.by);
  switch (query.kind) {
    case "count":
      return [aggregate(["count()"])];
    case "share":
      return [aggregate(["count()"], [...query.where, query.of]), aggregate(["count()"])];
    case "sum":
    case "average":
      return [aggregate(query.attributes.map((name) => `${query.kind === "sum" ? "sum" : "avg"}(${name})`))];
    case "p95":
      return [aggregate(["p95(duration_nano)"])];
    case "latest": {
      const selectFields = query.attributes.map((name) => ({ name }));
      const order = [{ key: { name: "timestamp" }, direction: "desc" }];
      return [{ signal: "traces", ...selection(query.where), selectFields, order }];
    }
  }
}

function aggregation(expressions: string[], where: Condition[], by: string[] | undefined): object {
  return { signal: "traces", aggregations: expressions.map((expression) => ({ expression })), ...selection(where, by) };
}

function selection(where: Condition[], by?: string[]): object {
  const tests = where.map((test) =>
    "value" in test
      ? `${test.key} ${test.op} '${test.value}'`
      : `${test.key} ${test.op === "absent" ? "NOT " : ""}EXISTS`,
  );
  return {
    filter: { expression: ["service.name IN $service", `${ATTRIBUTE.name} IN $contract`, ...tests].join(" AND ") },
    ...(by && { groupBy: by.map((name) => ({ name })), legend: by.map((name) => `{{${name}}}`).join(" ") }),
  };
}
