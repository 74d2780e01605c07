// The filters are applied here as Langfuse 4.16 was seen to apply them.
import { trace } from "@opentelemetry/api";
import { expect, test } from "vitest";
import { langfuseTracing } from "../../../src/adapters/langfuse/index.ts";
import { readDashboard } from "../../dashboards/read-dashboard.ts";
import { httpBackend, KEYS, start } from "../../instrumentation/telemetry-rig.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../../support/agent-workload.ts";
import { runKnownWorkload } from "../../support/known-workload.ts";
import type { ReceivedSpan } from "../../support/otlp-receiver.ts";
import { field, jsonField, startLangfuse } from "./langfuse-rig.ts";

const widgets = readDashboard("langfuse").widgets.map(({ widget }) => widget);

const starting = (options: (url: string) => object) => async () => {
  const server = await httpBackend();
  const { flush } = await start(options(server.url));
  return { posted: () => flush().then(() => server.spans) };
};
const startDestination = starting((baseUrl) => ({ langfuse: { ...KEYS, baseUrl } }));
const startOtlp = starting((url) => ({ otlp: { url: `${url}/api/public/otel` } }));

/** Langfuse files a span's attributes as metadata, unless its own SDK made the span. */
function columnOf(span: ReceivedSpan, column: string, key?: string): unknown {
  if (key?.startsWith("attributes.") && span.scope !== "langfuse-sdk") return span.attributes[key.slice(11)];
  if (key) return field(span, `metadata.${key}`);
  const { name, attributes } = span;
  const type = String(field(span, "type") ?? "span").toUpperCase();
  return { name, type, version: attributes["langfuse.version"], providedModelName: field(span, "model.name") }[column];
}

const OPERATORS = {
  "=": (actual, value) => actual === value,
  contains: (actual, value) => actual.includes(value),
  "starts with": (actual, value) => actual.startsWith(value),
  "does not contain": (actual, value) => !actual.includes(value),
};

/** Each widget's first metric, by its dimensions. */
function shown(spans: ReceivedSpan[], { filters, dimensions, metrics: [{ measure }] }): Record<string, number> {
  const sums: Record<string, number> = {};
  for (const span of spans) {
    const passes = filters.every(({ column, key, operator, value }) => {
      const actual = columnOf(span, column, key);
      return actual !== undefined && OPERATORS[operator](actual, value);
    });
    if (!passes || (measure === "totalCost" && !field(span, "cost_details"))) continue;
    const group = dimensions.map(({ field }) => columnOf(span, field)).join(" ") || "all";
    sums[group] = (sums[group] ?? 0) + (measure === "count" ? 1 : jsonField(span, "cost_details").total);
  }
  return sums;
}

test.each([
  ["startTelemetry", startDestination, undefined, true],
  ["OTLP", startOtlp, undefined, true],
  ["startTelemetry and langfuseTracing", startDestination, {}, true],
  ["Langfuse's processor and langfuseTracing", startLangfuse, { generation: true }, true],
  ["Langfuse's processor alone", startLangfuse, undefined, false],
])("by %s, every widget is true of the known workload, or empty", async (_, startRoute, options, isPriced) => {
  const { posted } = await startRoute();
  await runAgentWorkload({ tracing: options && langfuseTracing(options) });
  trace
    .getTracer("another")
    .startSpan("enforce the rules", { attributes: { "gen_ai.output.type": "text" } })
    .end();
  const spans = await posted();

  const { calls, outcomes, wastedUSD, costUSD } = AGENT_WORKLOAD;
  const cost = (byModel: object) =>
    Object.fromEntries(isPriced ? Object.entries(byModel).map(([model, usd]) => [model, expect.closeTo(usd, 9)]) : []);
  const onSpans = widgets.filter(({ view }) => view === "observations");
  expect(
    Object.fromEntries(onSpans.map((widget) => [widget.name.replace("reask: ", ""), shown(spans, widget)])),
  ).toEqual({
    Calls: { all: calls },
    "Valid at first try": { all: outcomes.first_try },
    Repaired: { all: outcomes.repaired },
    Failed: { all: outcomes.failed },
    "Failed attempts over time": { "attempt VALIDATION_ERROR": 4, "attempt RUN_ERROR": 1 },
    "Calls not valid at first try": { "enforce invoice v2": 3 },
    "Cost of failed attempts": cost({ "gpt-4o-mini": wastedUSD }),
    "Cost of all requests": cost({ "gpt-4o-mini": costUSD - 0.0035, "gpt-4o": 0.0035 }),
    "Calls by contract and version": { "enforce invoice v2": calls },
    "Retries by result": { "attempt OK": 2, "attempt VALIDATION_ERROR": 1 },
    "Calls that need review": { "enforce invoice": 1 },
  });
});

test("the widget on scores gives the known workload's first-try rate", async () => {
  await startLangfuse();
  const scores: { name: string; value: number }[] = [];
  await runKnownWorkload(langfuseTracing({ scores: { score: { create: (score: any) => scores.push(score) } } }));

  const averages = widgets
    .filter(({ view }) => view === "scores-numeric")
    .map(({ filters: [filter] }) => scores.filter(({ name }) => name === filter.value))
    .map((chosen) => chosen.reduce((sum, { value }) => sum + value, 0) / chosen.length);
  expect(averages).toEqual([0.5]);
});

test("no widget is of a kind that Langfuse draws falsely", () => {
  for (const { name, view, chartType, metrics, dimensions, filters } of widgets) {
    const aggregates = metrics.map(({ agg }) => agg).join();
    // No data is drawn as 0, which is true only of a count of spans.
    if (chartType !== "PIVOT_TABLE") expect([name, view, aggregates]).toEqual([name, "observations", "count"]);
    // A table's total of averages is unweighted, so it must have one row.
    if (aggregates.includes("avg"))
      expect([dimensions, filters]).toMatchObject([[{ field: "name" }], [{ column: "name", operator: "=" }]]);
  }
  expect(widgets.map(({ chartType }) => chartType)).not.toContain("PIE");
});
