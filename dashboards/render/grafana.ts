import * as common from "@grafana/grafana-foundation-sdk/common";
import * as grafana from "@grafana/grafana-foundation-sdk/dashboard";
import * as prometheus from "@grafana/grafana-foundation-sdk/prometheus";
import * as stat from "@grafana/grafana-foundation-sdk/stat";
import * as table from "@grafana/grafana-foundation-sdk/table";
import * as tempo from "@grafana/grafana-foundation-sdk/tempo";
import * as timeseries from "@grafana/grafana-foundation-sdk/timeseries";
import { ATTRIBUTE, METRIC } from "../../src/telemetry/names.ts";
import type { Condition, MetricQuery, Panel, Unit } from "../panel.ts";
import { DASHBOARD, SECTIONS } from "../panels.ts";
import { layout } from "./layout.ts";
import { counterName, promName, promql } from "./promql.ts";

type PanelBuilder = stat.PanelBuilder | table.PanelBuilder | timeseries.PanelBuilder;
type Format = { unit: string; decimals: number; heading: string };

// Variables, because provisioning does not resolve the `__inputs` of an exported dashboard.
const PROMETHEUS = { type: "prometheus", uid: "${prometheus}" };
const TEMPO = { type: "tempo", uid: "${tempo}" };
const CONTRACT = promName(ATTRIBUTE.name);
const SCOPE = { resolution: "$resolution", matchers: ['job=~"$job"', `${CONTRACT}=~"$contract"`] };

const FORMATS: Record<Unit, Format> = {
  count: { unit: "locale", decimals: 0, heading: "count" },
  average: { unit: "none", decimals: 2, heading: "average" },
  share: { unit: "percentunit", decimals: 1, heading: "rate" },
  seconds: { unit: "s", decimals: 2, heading: "seconds" },
  usd: { unit: "currencyUSD", decimals: 4, heading: "cost" },
};

export function grafanaDashboard(): grafana.Dashboard {
  const calls = counterName(METRIC.calls);
  const dashboard = new grafana.DashboardBuilder(DASHBOARD.title)
    .uid("reask")
    .description(DASHBOARD.description)
    .tags(["reask", "llm"])
    .time({ from: "now-3h", to: "now" })
    .refresh("1m")
    .tooltip(grafana.DashboardCursorSync.Crosshair)
    .withVariable(new grafana.DatasourceVariableBuilder("prometheus").label("Metrics").type("prometheus"))
    .withVariable(new grafana.DatasourceVariableBuilder("tempo").label("Traces").type("tempo"))
    .withVariable(queryVariable("job", "Job", `label_values(${calls}, job)`).allValue(".*"))
    .withVariable(
      queryVariable("contract", "Contract", `label_values(${calls}{job=~"$job"}, ${CONTRACT})`).allValue(".*"),
    )
    .withVariable(serviceVariable(calls))
    .withVariable(resolutionVariable());
  let id = 0;
  for (const section of SECTIONS) {
    const row = new grafana.RowBuilder(section.title).id(++id);
    // Folded, so that a team without Tempo meets no broken panel.
    const folded = section.panels.every((panel) => !panel.metrics);
    const panels = layout(section.panels).map(([panel, box]) =>
      (panel.metrics ? metricPanel(panel, panel.metrics) : tracePanel(panel))
        .id(++id)
        .title(panel.title)
        .description(panel.description)
        .span(box.width * 2)
        .height(box.height * 2),
    );
    if (folded) for (const panel of panels) row.withPanel(panel);
    dashboard.withRow(row.collapsed(folded));
    if (!folded) for (const panel of panels) dashboard.withPanel(panel);
  }
  return dashboard.build();
}

function queryVariable(name: string, label: string, query: string): grafana.QueryVariableBuilder {
  return new grafana.QueryVariableBuilder(name)
    .label(label)
    .datasource(PROMETHEUS)
    .query(query)
    .refresh(grafana.VariableRefresh.OnTimeRangeChanged)
    .sort(grafana.VariableSort.AlphabeticalAsc)
    .multi(true)
    .includeAll(true)
    .current({ text: "All", value: "$__all" });
}

/** The services of the chosen jobs: a scraped process names its own, and an OTLP job is `[namespace/]service`. */
function serviceVariable(calls: string): grafana.QueryVariableBuilder {
  const seen = (metric: string, more = ""): string => `last_over_time(${metric}{job=~"$job"${more}}[$__range])`;
  const fromJob = `label_replace(${seen(calls)}, "service_name", "$1", "job", "(?:[^/]*/)?(.+)")`;
  const query = `query_result(group by (service_name) (${seen("target_info", ', service_name!=""')} or ${fromJob}))`;
  return queryVariable("service", "Service", query)
    .regex('/service_name="(.+)"/')
    .hide(grafana.VariableHide.HideVariable);
}

/** Grows with the time range, so that a month takes no more readings than three hours. */
function resolutionVariable(): grafana.IntervalVariableBuilder {
  return new grafana.IntervalVariableBuilder("resolution")
    .label("Resolution")
    .description("How often the counters are read. Counts begin and end at multiples of it.")
    .values("15s,30s,1m,2m")
    .auto(true)
    .stepCount(720)
    .minInterval("15s")
    .current({ text: "auto", value: "$__auto_interval_resolution" });
}

function metricPanel(panel: Panel, query: MetricQuery): PanelBuilder {
  const format = FORMATS[panel.unit ?? "count"];
  const labels = (query.by ?? []).map(promName);
  const target = new prometheus.DataqueryBuilder().refId("A").datasource(PROMETHEUS);
  const total = promql(query, { ...SCOPE, window: "$__range" });
  let builder: PanelBuilder;
  if (panel.chart === "number") {
    builder = numberPanel().unit(format.unit).decimals(format.decimals);
    target.instant().expr(total);
  } else if (panel.chart === "table") {
    builder = tablePanel(labels, format);
    // Counters are seeded with 0, and rows of zeros would bury the rest.
    target.instant().expr(query.kind === "sum" ? `topk(25, ${total} > 0)` : total);
    target.format(prometheus.PromQueryFormat.Table);
  } else {
    builder = timePanel(panel).unit(format.unit).decimals(format.decimals);
    // Windows of one step neither overlap nor leave gaps, so the bars add up.
    target.range().expr(promql(query, { ...SCOPE, window: "$__interval" }));
    target.legendFormat(labels.map((label) => `{{${label}}}`).join(" "));
  }
  return builder.datasource(PROMETHEUS).withTarget(target);
}

function numberPanel(): stat.PanelBuilder {
  return new stat.PanelBuilder()
    .graphMode(common.BigValueGraphMode.None)
    .colorMode(common.BigValueColorMode.None)
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(["lastNotNull"]));
}

function tablePanel(labels: string[], { unit, decimals, heading }: Format): table.PanelBuilder {
  const headings = labels.map((label) => [label, label === CONTRACT ? "contract" : label.replace("enforce_", "")]);
  // For the value alone: a unit on the whole table would show the version "2" as 200%.
  const valueFormat = Object.entries({ unit, decimals }).map(([id, value]) => ({ id, value }));
  return new table.PanelBuilder()
    .overrideByName(heading, valueFormat)
    .withTransformation({
      id: "organize",
      options: {
        excludeByName: { Time: true },
        indexByName: Object.fromEntries([...labels, "Value"].map((label, index) => [label, index])),
        renameByName: Object.fromEntries([...headings, ["Value", heading]]),
      },
    })
    .sortBy([new common.TableSortByFieldStateBuilder().displayName(heading).desc(true)]);
}

function timePanel({ chart, unit }: Panel): timeseries.PanelBuilder {
  const legend = new common.VizLegendOptionsBuilder().showLegend(true).placement(common.LegendPlacement.Bottom);
  // OTLP exporters send one sample a minute, so a shorter step could hold none.
  const builder = new timeseries.PanelBuilder().interval("2m").maxDataPoints(120).min(0).legend(legend);
  if (unit === "share") builder.max(1);
  if (chart === "lines") return builder.showPoints(common.VisibilityMode.Always).pointSize(4);
  return builder
    .drawStyle(common.GraphDrawStyle.Bars)
    .fillOpacity(80)
    .stacking(new common.StackingConfigBuilder().mode(common.StackingMode.Normal));
}

function tracePanel({ title, spans }: Panel): table.PanelBuilder {
  if (spans?.kind !== "latest") throw new Error(`The panel "${title}" needs a metric query or a list of spans.`);
  // Backticks, because Grafana escapes the names with backslashes.
  const matches = (field: string, variable: string): string => `${field} =~ \`\${${variable}:regex}\``;
  const conditions = [
    ...spans.where.filter(({ op }) => op !== "absent").map(traceql),
    matches(`span.${ATTRIBUTE.name}`, "contract"),
    `(${matches("resource.service.name", "job")} || ${matches("resource.service.name", "service")})`,
  ];
  const absent = spans.where.filter(({ op }) => op === "absent");
  const columns = [...spans.attributes, ...absent.map(({ key }) => key)].map((attribute) => `span.${attribute}`);
  // Tempo's first filter finds only spans that have the attributes it names, so absence is tested after `select`.
  const stages = [
    `{ ${conditions.join(" && ")} }`,
    `select(${columns.join(", ")})`,
    ...absent.map((condition) => `{ ${traceql(condition)} }`),
  ];
  const target = new tempo.DataqueryBuilder()
    .refId("A")
    .datasource(TEMPO)
    .queryType("traceql")
    .query(stages.join(" | "))
    .tableType(tempo.SearchTableType.Spans)
    .limit(50);
  return new table.PanelBuilder()
    .datasource(TEMPO)
    .withTarget(target)
    .sortBy([new common.TableSortByFieldStateBuilder().displayName("Start time").desc(true)]);
}

function traceql(condition: Condition): string {
  const field = `span.${condition.key}`;
  if ("value" in condition) return `${field} ${condition.op} "${condition.value}"`;
  return condition.op === "exists" ? `${field} != nil` : `!(${field} != nil)`;
}
