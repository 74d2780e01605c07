import { GENERATION_NAME } from "../../src/telemetry/generations.ts";
import { ATTEMPT_SPAN, CALL_SPAN } from "../../src/telemetry/names.ts";
import { LANGFUSE_WIDGETS, type LangfuseWidget, type Observations } from "../langfuse-widgets.ts";
import { DASHBOARD } from "../panels.ts";
import type { LangfuseFile } from "../push/push-to-langfuse.ts";
import { layout } from "./layout.ts";

const named = (operator: string, value: string): object => ({ column: "name", type: "string", operator, value });
// Not "=", since Langfuse's SDK 6 writes metadata as JSON, with quotes.
const marked = (key: string, value: string): object => ({
  column: "metadata",
  type: "stringObject",
  key,
  operator: "contains",
  value,
});
const calls = named("starts with", `${CALL_SPAN} `);
const attempts = named("starts with", `${ATTEMPT_SPAN} `);

const FILTERS: Record<Observations, object[]> = {
  calls: [calls],
  "failed calls": [calls, { column: "level", type: "stringOptions", operator: "any of", value: ["ERROR"] }],
  "calls that need review": [calls, marked("review", "needed")],
  attempts: [attempts],
  // By name, because a failed attempt's level is ERROR over plain OTLP and WARNING under langfuseTracing.
  "failed attempts": [attempts, named("does not contain", `${ATTEMPT_SPAN} OK`)],
  "first attempts": [attempts, marked("turn", "first")],
  retries: [attempts, marked("turn", "retry")],
  "field repairs": [attempts, marked("strategy", "fields")],
  "retries that dropped a field": [attempts, marked("side_effect", "dropped")],
  "generations of failed attempts": [named("=", GENERATION_NAME), marked("attempt", "failed")],
};

const METRICS: Record<LangfuseWidget["measure"], object> = {
  count: { measure: "count", agg: "count" },
  p50: { measure: "latency", agg: "p50" },
  p95: { measure: "latency", agg: "p95" },
  tokens: { measure: "totalTokens", agg: "sum" },
  cost: { measure: "totalCost", agg: "sum" },
  average: { measure: "value", agg: "avg" },
  sum: { measure: "value", agg: "sum" },
};

const CHART_TYPES: Record<LangfuseWidget["chart"], string> = {
  pie: "PIE",
  number: "NUMBER",
  lines: "LINE_TIME_SERIES",
  bars: "BAR_TIME_SERIES",
  table: "PIVOT_TABLE",
  list: "PIVOT_TABLE",
};

export function langfuseDashboard(): LangfuseFile {
  return {
    $langfuseDashboard: true,
    version: 1,
    name: DASHBOARD.title,
    description: DASHBOARD.description,
    widgets: layout(LANGFUSE_WIDGETS).map(([query, { x, y, width, height }]) => ({
      type: "widget",
      x,
      y: y * 1.5,
      x_size: width,
      y_size: height * 1.5,
      widget: widget(query),
    })),
  };
}

function widget(query: LangfuseWidget): LangfuseFile["widgets"][number]["widget"] {
  const chartType = CHART_TYPES[query.chart];
  return {
    // Widgets are listed project-wide, apart from their dashboard.
    name: `${DASHBOARD.title}: ${query.title}`,
    description: query.description,
    // This view holds boolean scores too, as 0 and 1.
    view: "score" in query ? "scores-numeric" : "observations",
    dimensions: (query.by ?? []).map((field) => ({ field })),
    metrics: [METRICS[query.measure]],
    filters: "score" in query ? [named("=", query.score)] : FILTERS[query.of],
    chartType,
    chartConfig: { type: chartType },
  };
}
