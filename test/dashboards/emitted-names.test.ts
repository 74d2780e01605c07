import { runInNewContext } from "node:vm";
import { beforeAll, expect, test } from "vitest";
import { dashboardFiles } from "../../dashboards/backends.ts";
import type { Condition, Growth, MetricQuery } from "../../dashboards/panel.ts";
import { PANELS } from "../../dashboards/panels.ts";
import { startTelemetry } from "../../instrumentation/index.ts";
import { langfuseTracing } from "../../src/adapters/langfuse/index.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../support/agent-workload.ts";
import { runKnownWorkload } from "../support/known-workload.ts";
import { type ReceivedMetric, type ReceivedSpan, startOtlpReceiver } from "../support/otlp-receiver.ts";
import { dashboardText, readDashboard } from "./read-dashboard.ts";

type Item = { attributes: Record<string, unknown> };

let spans: ReceivedSpan[];
/** Of the known workload, and of the agent's. */
let known: ReceivedSpan[];
let agent: ReceivedSpan[];
let metrics: ReceivedMetric[];
let exposition: string;
const scores: string[] = [];

beforeAll(async () => {
  const receiver = await startOtlpReceiver();
  const otlp = { url: receiver.url, protocol: "http/json" as const };
  const telemetry = await startTelemetry({ otlp, prometheus: { port: 0 }, timeoutMS: 30_000 });
  await runKnownWorkload(undefined, { review: true });
  await telemetry.flush();
  known = [...receiver.spans];
  await runAgentWorkload();
  exposition = await (await fetch(telemetry.prometheusUrl!)).text();
  await telemetry.flush();
  spans = [...receiver.spans];
  agent = spans.slice(known.length);
  metrics = receiver.metrics();
  await runKnownWorkload(langfuseTracing({ scores: { score: { create: ({ name }) => scores.push(name) } } }));
  await telemetry.shutdown();
  await receiver.close();
});

function select<T extends Item>(items: T[], conditions: Condition[] = []): T[] {
  return items.filter(({ attributes }) =>
    conditions.every((condition) => {
      const value = attributes[condition.key];
      if ("value" in condition) return (value === condition.value) === (condition.op === "=");
      return (value !== undefined) === (condition.op === "exists");
    }),
  );
}

const sidesOf = (query: MetricQuery): Growth[] =>
  query.kind === "p95" ? [query] : [query.of, ...("per" in query ? [query.per] : [])];

const keysOf = (items: Item[]): string[] => [...new Set(items.flatMap(({ attributes }) => Object.keys(attributes)))];

/** Conditions that let every item through, as a misspelt `!=` does, and keys that no selected item has. */
function misfits(items: Item[], where: Condition[], keys: string[]): unknown[] {
  const present = keysOf(select(items, where));
  const idle = where.filter((condition) => select(items, [condition]).length === items.length);
  return [...idle, ...keys.filter((key) => !present.includes(key))];
}

test.each(dashboardFiles())("$name names only what a real run emits", ({ backend }) => {
  const emitted = new Set([
    ...keysOf(spans),
    ...scores,
    ...metrics.flatMap(({ name, points }) => [name, ...keysOf(points)]),
    ...(exposition.match(/\benforce_\w+/g) ?? []),
    ...spans.map(({ name }) => name.split(" ")[0]),
  ]);
  const text = dashboardText(backend).replaceAll("(_seconds)?", "").replaceAll(".as_count()", "");
  const named = text.match(/\benforce(?:[._]\w+)*|\berror\.\w+/g) ?? [];
  expect(named).not.toEqual([]);
  expect(named.filter((name) => !emitted.has(name))).toEqual([]);
});

test.each(PANELS.filter((panel) => panel.metrics))("the labels of $title are those of its metric", (panel) => {
  const query = panel.metrics!;
  for (const { metric, where = [] } of sidesOf(query)) {
    const points = metrics.find(({ name }) => name === metric)?.points.filter(({ value }) => value > 0) ?? [];
    expect(misfits(points, where, ["enforce.name", ...(query.by ?? [])])).toEqual([]);
  }
});

test.each(PANELS.filter((panel) => panel.spans))(
  "the attributes of $title are on the spans that it selects",
  (panel) => {
    const query = panel.spans!;
    const keys = ["enforce.name", ...(query.by ?? []), ...("attributes" in query ? query.attributes : [])];
    expect(misfits(spans, [...query.where, ...("of" in query ? [query.of] : [])], keys)).toEqual([]);
    expect(new Set(select(spans, query.where).map(({ name }) => name.split(" ")[0])).size).toBe(1);
  },
);

test.each([
  ["Calls", 17],
  ["Failed calls", 2],
  ["First-try rate", 8 / 16],
  ["Success rate", 14 / 16],
  ["Failures by category", 14],
  ["Repair success", 6 / 11],
  ["Local clean-ups", 2],
  ["Calls that need review", 4 / 6],
  ["Fields that need review, by path", 3],
])("from spans, %s comes to %d", (title, value) => {
  const query = PANELS.find((panel) => panel.title === title)!.spans!;
  const selected = select(known, query.where);
  expect(query.kind === "share" ? select(selected, [query.of]).length / selected.length : selected.length).toBe(value);
});

test("every panel of calls leaves out the loops for a tool's arguments", () => {
  const tools = agent.filter(({ name }) => name === "enforce lookUp");
  const failedTool = { attributes: { ...tools[0]!.attributes, "enforce.result.outcome": "failed" } };
  const toolPoints = metrics
    .filter(({ name }) => name.startsWith("enforce.call"))
    .flatMap(({ name, points }) => points.map(({ attributes }) => ({ name, attributes })))
    .filter(({ attributes }) => attributes["enforce.name"] === "lookUp");
  expect([tools.length, new Set(toolPoints.map(({ name }) => name)).size]).toEqual([3, 2]);
  for (const { title, spans: query, metrics: counted } of PANELS) {
    if (query) expect(select([...tools, failedTool], query.where), title).toEqual([]);
    for (const { metric, where } of counted ? sidesOf(counted) : [])
      expect(
        select(
          toolPoints.filter(({ name }) => name === metric),
          where,
        ),
        title,
      ).toEqual([]);
  }
});

test.each([
  ["Wasted share of spend", () => known, 0.039 / 0.126],
  ["Wasted share of spend", () => agent, AGENT_WORKLOAD.wastedUSD / AGENT_WORKLOAD.costUSD],
  ["Fields that need review", () => known, 3 / 13],
  ["Unchecked fields", () => known, 3 / 16],
])("the formula of %s gives the share that metrics give", (title, workload, share) => {
  const { sums, expression } = PANELS.find((panel) => panel.title === title)!.spanFormula!;
  const values = sums.map(({ attribute, where }) =>
    select(workload(), where).reduce((sum, { attributes }) => sum + Number(attributes[attribute] ?? 0), 0),
  );
  const names = Object.fromEntries(values.map((value, index) => ["ABCD"[index], value]));
  expect(runInNewContext(expression, names)).toBeCloseTo(share, 9);
});

test("SigNoz reads only spans, since it drops the first increase of a metric's series", () => {
  expect(new Set(dashboardText("signoz").match(/"signal": "\w+"/g))).toEqual(new Set(['"signal": "traces"']));
  const { display, plugin } = readDashboard("signoz").spec.panels["fields-that-need-review-by-path"].spec;
  expect([display.description, plugin.spec.formatting.columnUnits]).toEqual([
    "Reviews by their whole list of flagged paths.",
    {},
  ]);
});

test("from spans, the share of fields that need review leaves out the review whose checks failed", () => {
  const query = PANELS.find((panel) => panel.title === "Fields that need review")!.spans!;
  const [key = ""] = "attributes" in query ? query.attributes : [];
  expect(select(known, query.where).map(({ attributes }) => attributes[key])).toEqual([0, 1 / 3, 1 / 3, 1 / 3, 0]);
});

test("only the durations have a unit that a Collector would add to their Prometheus names", () => {
  const renamed = metrics.filter(({ name, unit }) => name.startsWith("enforce.") && !/^\{.+\}$/.test(unit ?? ""));
  expect(Object.fromEntries(renamed.map(({ name, unit }) => [name, unit]))).toEqual({
    "enforce.call.duration": "s",
    "enforce.attempt.duration": "s",
  });
});
