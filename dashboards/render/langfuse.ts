// Langfuse cannot divide one count by another, or group by an attribute, so it has widgets of its own. How it draws:
// - A NUMBER shows no data as 0, so it holds only counts of spans that every route sends. A table says "No data".
// - A table's total of averages or percentiles is not that of all rows, so tables hold only counts and sums.
// - A time series draws an empty bucket as 0, which is true only of counts.
// - A pie has no labels, and a description is cut at about 35 characters for a width of 3.
import { GENERATION_NAME } from "../../src/telemetry/generations.ts";
import { ATTEMPT_ATTRIBUTE, ATTEMPT_SPAN, CALL_ATTRIBUTE, CALL_SPAN } from "../../src/telemetry/names.ts";
import { SCORE } from "../../src/telemetry/scores.ts";
import type { Caption } from "../panel.ts";
import { DASHBOARD } from "../panels.ts";
import type { LangfuseFile } from "../push/push-to-langfuse.ts";

interface Widget extends Caption {
  chart: "NUMBER" | "BAR_TIME_SERIES" | "PIVOT_TABLE";
  view?: "scores-numeric";
  filters: object[];
  by?: string[];
  /** @default the count */
  metrics?: { measure: string; agg: string }[];
}

const text = (column: string, operator: string, value: string): object => ({ column, type: "string", operator, value });
// Not "=", since Langfuse's SDK 6 writes metadata as JSON, with quotes. No filter matches where the key is absent.
const metadata = (key: string, value: string, operator = "contains"): object => ({
  column: "metadata",
  type: "stringObject",
  key,
  operator,
  value,
});
const outcome = (value: string, operator?: string): object =>
  metadata(`attributes.${CALL_ATTRIBUTE.callOutcome}`, value, operator);

const named = text("name", "starts with", `${CALL_SPAN} `);
const calls = [named, outcome("?", "does not contain")];
const attempts = text("name", "starts with", `${ATTEMPT_SPAN} `);
const failedAttempts = [attempts, text("name", "does not contain", `${ATTEMPT_SPAN} OK`)];
const spend = ["totalCost", "totalTokens"].map((measure) => ({ measure, agg: "sum" }));

const ROWS: { height: number; widgets: Widget[] }[] = [
  {
    height: 2,
    widgets: [
      { title: "Calls", description: "Of every outcome, aborted too.", chart: "NUMBER", filters: calls },
      {
        title: "Valid at first try",
        description: "Calls that needed no repair.",
        chart: "NUMBER",
        filters: [named, outcome("first_try")],
      },
      {
        title: "Repaired",
        description: "Calls that a retry made valid.",
        chart: "NUMBER",
        filters: [named, outcome("repaired")],
      },
      { title: "Failed", description: "Calls that gave up.", chart: "NUMBER", filters: [named, outcome("failed")] },
    ],
  },
  {
    height: 5,
    widgets: [
      {
        title: "Failed attempts over time",
        description: "By category, whether or not a repair followed.",
        chart: "BAR_TIME_SERIES",
        filters: failedAttempts,
        by: ["name"],
      },
      {
        title: "Calls not valid at first try",
        description: "Repaired or failed, by contract and version.",
        chart: "PIVOT_TABLE",
        filters: [named, outcome("first_try", "does not contain"), outcome("aborted", "does not contain")],
        by: ["name", "version"],
      },
    ],
  },
  {
    height: 4,
    widgets: [
      {
        title: "Cost of failed attempts",
        description: "By model. Leaves out requests that another instrumentation recorded.",
        chart: "PIVOT_TABLE",
        filters: [text("name", "=", GENERATION_NAME), metadata("attempt", "failed")],
        by: ["providedModelName"],
        metrics: spend,
      },
      {
        title: "Cost of all requests",
        description: "By model. Every generation in the project, also from outside reask.",
        chart: "PIVOT_TABLE",
        filters: [text("type", "=", "GENERATION")],
        by: ["providedModelName"],
        metrics: spend,
      },
    ],
  },
  {
    height: 5,
    widgets: [
      {
        title: "Calls by contract and version",
        description: "All calls, to compare with those not valid at first try.",
        chart: "PIVOT_TABLE",
        filters: calls,
        by: ["name", "version"],
      },
      {
        title: "Retries by result",
        description: "The row attempt OK counts the repairs that worked.",
        chart: "PIVOT_TABLE",
        filters: [attempts, metadata(`attributes.${ATTEMPT_ATTRIBUTE.strategy}`, "?", "does not contain")],
        by: ["name"],
      },
    ],
  },
  {
    height: 4,
    widgets: [
      {
        title: "Calls that need review",
        description: "By contract. Needs the review option.",
        chart: "PIVOT_TABLE",
        filters: [named, metadata(`attributes.${CALL_ATTRIBUTE.review}`, "needed")],
        by: ["name"],
      },
      {
        title: "First-try rate",
        description: "From 0 to 1, of the calls that were scored. Needs scores.",
        chart: "PIVOT_TABLE",
        // This view holds boolean scores too, as 0 and 1. With one row, the table's total is true.
        view: "scores-numeric",
        filters: [text("name", "=", SCORE.firstTry)],
        by: ["name"],
        metrics: [{ measure: "value", agg: "avg" }],
      },
    ],
  },
];

const COLUMNS = 12;

export function langfuseDashboard(): LangfuseFile {
  let bottom = 0;
  const widgets = ROWS.flatMap(({ height, widgets: row }) => {
    const [y, width] = [bottom, COLUMNS / row.length];
    bottom += height;
    return row.map((each, at) => ({
      type: "widget" as const,
      x: at * width,
      y,
      x_size: width,
      y_size: height,
      widget: render(each),
    }));
  });
  return { $langfuseDashboard: true, version: 1, name: DASHBOARD.title, description: DASHBOARD.description, widgets };
}

function render(widget: Widget): LangfuseFile["widgets"][number]["widget"] {
  const { title, description, chart, view = "observations", filters, by = [] } = widget;
  return {
    // Widgets are listed project-wide, apart from their dashboard.
    name: `${DASHBOARD.title}: ${title}`,
    description,
    view,
    dimensions: by.map((field) => ({ field })),
    metrics: widget.metrics ?? [{ measure: "count", agg: "count" }],
    filters,
    chartType: chart,
    chartConfig: { type: chart },
  };
}
