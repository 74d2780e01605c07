import { ATTEMPT_ATTRIBUTE, ATTRIBUTE, CALL_ATTRIBUTE, REVIEW_ATTRIBUTE } from "../../src/telemetry/names.ts";
import type { Chart, Condition, SpanQuery, Unit } from "../panel.ts";
import { DASHBOARD, PANELS } from "../panels.ts";
import type { HoneycombFile } from "../push/push-to-honeycomb.ts";

const ONE_DAY = 86_400;
const STYLES: Record<Chart, string> = { number: "combo", lines: "graph", bars: "graph", table: "table", list: "table" };
const NUMBER_COLUMNS: Record<string, string> = {
  [CALL_ATTRIBUTE.attempts]: "integer",
  [ATTEMPT_ATTRIBUTE.inputTokens]: "integer",
  [ATTEMPT_ATTRIBUTE.outputTokens]: "integer",
  [ATTEMPT_ATTRIBUTE.costUSD]: "float",
  [REVIEW_ATTRIBUTE.fields]: "integer",
  [REVIEW_ATTRIBUTE.unchecked]: "integer",
  [REVIEW_ATTRIBUTE.flaggedShare]: "float",
};

/** A board refers to stored queries by id, so this file holds the parts and `pushToHoneycomb` joins them. */
export function honeycombBoard(): HoneycombFile {
  const panels = PANELS.flatMap(({ title, description, chart, unit, spans }) =>
    spans ? [{ title, description, chart, unit, ...spans }] : [],
  );
  const columns = [...new Set(panels.flatMap(attributesOf))].toSorted();
  return {
    name: DASHBOARD.title,
    description: DASHBOARD.description,
    preset_filters: [{ column: ATTRIBUTE.name, alias: "Contract" }],
    columns: columns.map((key) => ({ key_name: key, type: NUMBER_COLUMNS[key] ?? "string" })),
    queries: panels.map((panel) => ({
      name: panel.title,
      description: panel.description,
      query_style: STYLES[panel.chart],
      query: specification(panel, panel.unit),
    })),
  };
}

function specification(query: SpanQuery, unit: Unit | undefined): object {
  const { calculations, ...calculated } = measure(query, unit);
  const breakdowns = query.kind === "latest" ? ["trace.trace_id", ...query.attributes] : query.by;
  return {
    ...calculated,
    calculations,
    filters: query.where.map(({ key, ...test }) => ({
      column: key,
      ...test,
      ...(test.op === "absent" && { op: "does-not-exist" }),
    })),
    ...(breakdowns && { breakdowns, orders: [{ ...calculations[0], order: "descending" }], limit: 50 }),
    time_range: ONE_DAY,
  };
}

function measure(query: SpanQuery, unit: Unit | undefined): { calculations: object[]; calculated_fields?: object[] } {
  // In percent, as the board's other rates are.
  if (query.kind === "average" && unit === "share")
    return calculate("AVG", "reask_percent", `MUL($${query.attributes[0]}, 100)`);
  switch (query.kind) {
    case "count":
      return { calculations: [{ op: "COUNT" }] };
    case "p95":
      return { calculations: [{ op: "P95", column: "duration_ms" }] };
    case "sum":
    case "average":
      return { calculations: query.attributes.map((column) => ({ op: query.kind === "sum" ? "SUM" : "AVG", column })) };
    case "share":
      return calculate("AVG", "reask_percent", `IF(${test(query.of)}, 100, 0)`);
    case "latest":
      return calculate("MAX", "reask_time", "EVENT_TIMESTAMP()");
  }
}

function calculate(op: string, name: string, expression: string): ReturnType<typeof measure> {
  return { calculated_fields: [{ name, expression }], calculations: [{ op, column: name }] };
}

function test(condition: Condition): string {
  const { key, op } = condition;
  const holds = "value" in condition ? `EQUALS($${key}, "${condition.value}")` : `EXISTS($${key})`;
  return op === "=" || op === "exists" ? holds : `NOT(${holds})`;
}

function attributesOf(query: SpanQuery): string[] {
  const conditions = query.kind === "share" ? [...query.where, query.of] : query.where;
  return [...conditions.map(({ key }) => key), ...(query.by ?? []), ...("attributes" in query ? query.attributes : [])];
}
