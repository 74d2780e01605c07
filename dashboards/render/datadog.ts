import { ATTRIBUTE } from "../../src/telemetry/names.ts";
import type { Condition, Growth, MetricQuery, Panel } from "../panel.ts";
import { DASHBOARD, SECTIONS } from "../panels.ts";
import { layout } from "./layout.ts";

/** Counts come from metrics: Datadog keeps errors more readily than other spans, which would skew every rate. */
export function datadogDashboard(): object {
  let top = 0;
  const widgets = SECTIONS.map(({ title, panels }) => {
    const placed = layout(panels);
    const y = top;
    // A group's title takes a row.
    const height = 1 + Math.max(...placed.map(([, box]) => box.y + box.height));
    top += height;
    const children = placed.map(([panel, box]) => ({ definition: definition(panel), layout: box }));
    return {
      definition: { type: "group", layout_type: "ordered", title, widgets: children },
      layout: { x: 0, y, width: 12, height },
    };
  });
  return {
    title: DASHBOARD.title,
    description: DASHBOARD.description,
    layout_type: "ordered",
    reflow_type: "fixed",
    template_variables: [
      { name: "service", prefix: "service", defaults: ["*"] },
      { name: "contract", prefix: ATTRIBUTE.name, defaults: ["*"] },
    ],
    widgets,
  };
}

function definition(panel: Panel): object {
  const { title, chart, metrics, unit = "count" } = panel;
  if (!metrics) return spanList(panel);
  const overTime = chart === "lines" || chart === "bars";
  const queries = metricQueries(metrics).map((query, index) => ({
    data_source: "metrics",
    name: `query${index + 1}`,
    query,
    ...(!overTime && { aggregator: "sum" }),
  }));
  const percent = unit === "share";
  const formula = metrics.kind === "ratio" ? `${percent ? "100 * " : ""}default_zero(query1) / query2` : "query1";
  const request = { response_format: overTime ? "timeseries" : "scalar", queries, formulas: [{ formula }] };
  if (chart === "number") {
    const precision = unit === "count" ? 0 : 2;
    return { type: "query_value", title, requests: [request], precision, ...(percent && { custom_unit: "%" }) };
  }
  const heading = percent ? `${title} (%)` : title;
  if (overTime) {
    const requests = [{ ...request, display_type: chart === "bars" ? "bars" : "line" }];
    return { type: "timeseries", title: heading, show_legend: true, requests };
  }
  const sort = { count: 25, order_by: [{ type: "formula", index: 0, order: "desc" }] };
  return { type: "query_table", title: heading, requests: [{ ...request, sort }] };
}

function metricQueries(query: MetricQuery): string[] {
  const by = query.by ? ` by {${query.by.join(",")}}` : "";
  const scope = (where: Condition[] = []): string => `{${["$service", "$contract", ...where.map(tag)].join(",")}}`;
  const count = ({ metric, where }: Growth): string => `sum:${metric}${scope(where)}${by}.as_count()`;
  if (query.kind === "p95") return [`p95:${query.metric}${scope(query.where)}${by}`];
  return query.kind === "ratio" ? [count(query.of), count(query.per)] : [count(query.of)];
}

function spanList({ title, spans }: Panel): object {
  if (spans?.kind !== "latest") throw new Error(`The panel "${title}" needs a metric query or a list of spans.`);
  const terms = spans.where.map((condition) => `${isNegated(condition) ? "-" : ""}@${pair(condition)}`);
  const search = ["$service", `@${ATTRIBUTE.name}:$contract.value`, ...terms].join(" ");
  const fields = ["timestamp", ...spans.attributes.map((attribute) => `@${attribute}`)];
  const request = {
    response_format: "event_list",
    query: { data_source: "trace_stream", query_string: search },
    columns: fields.map((field) => ({ field, width: "auto" })),
  };
  return { type: "list_stream", title, requests: [request] };
}

const isNegated = ({ op }: Condition): boolean => op === "!=" || op === "absent";

function tag(condition: Condition): string {
  return `${isNegated(condition) ? "!" : ""}${pair(condition)}`;
}

function pair(condition: Condition): string {
  return `${condition.key}:${"value" in condition ? condition.value : "*"}`;
}
