import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { PANELS } from "../../dashboards/panels.ts";
import { startTelemetry } from "../../instrumentation/index.ts";
import { grafanaPanels, readDashboard } from "../dashboards/read-dashboard.ts";
import { AGENT_WORKLOAD, runAgentWorkload } from "../support/agent-workload.ts";
import "../support/guard-network.ts";
import { type KnownCall, runKnownWorkload } from "../support/known-workload.ts";
import { type Collector, deployed, startCollector } from "./backends/collector.ts";
import { PATIENTLY, type Prometheus, type Series, startPrometheus } from "./backends/prometheus.ts";
import { AGENT, COUNTS, RATIOS, type Rows } from "./prometheus-expected.ts";

type View = { from: number; to: number; job?: string; contract?: string };

const LATENCIES = ["Call latency, p95", "Attempt latency, p95"];
const panels = grafanaPanels().filter(({ datasource }) => datasource.type === "prometheus");

let telemetry: Awaited<ReturnType<typeof startTelemetry>>;
let collector: Collector;
let prometheus: Prometheus;
let firstRun: KnownCall[];
/** Times of scrapes, in seconds. The first run comes before any, the second between `idle` and `end`, and then an agent. */
const at = { start: 0, settled: 0, idle: 0, end: 0, agent: 0 };

/** Waits for this many more good scrapes of each job, and returns a time by which they are stored. */
async function scrapes(count: number): Promise<number> {
  const since = Date.now() / 1000;
  return vi.waitUntil(async () => {
    const { result } = await prometheus.api("query", { query: "up[1h]" });
    const times = result.map(({ values }: Series) => values.filter(([time, up]) => time > since && up === "1"));
    const done = times.length === 2 && times.every((values) => values.length >= count);
    return done && Math.min(...times.map((values) => values.at(-1)[0]));
  }, PATIENTLY);
}

/** Ends once the Collector shows the metrics of this many runs. */
async function run(number: number): Promise<KnownCall[]> {
  const calls = await runKnownWorkload(undefined, { review: true });
  await telemetry.flush();
  await vi.waitUntil(async () => (await collector.total("enforce_calls_total")) === calls.length * number, PATIENTLY);
  return calls;
}

beforeAll(async () => {
  collector = await startCollector();
  telemetry = await startTelemetry({
    serviceName: "collector",
    prometheus: { port: 0 },
    otlp: { url: collector.url },
    timeoutMS: 60_000,
  });
  // Before the first scrape, so that every series is born above 0, as after a first failure.
  firstRun = await run(1);
  at.start = Math.floor(Date.now() / 1000);
  const targetOf = (url: string) => [{ targets: [new URL(url).host] }];
  const [shipped] = parse(readFileSync(deployed("prometheus.yml"), "utf8")).scrape_configs;
  prometheus = await startPrometheus({
    global: { scrape_interval: "250ms" },
    scrape_configs: [
      { job_name: "direct", static_configs: targetOf(telemetry.prometheusUrl!) },
      { ...shipped, static_configs: targetOf(collector.metricsUrl) },
    ],
  });
  at.settled = await scrapes(4);
  at.idle = await scrapes(8);
  await scrapes(2);
  await run(2);
  at.end = await scrapes(8);
  await scrapes(2);
  await runAgentWorkload({ name: "agent" });
  await telemetry.flush();
  const agentCalls = () => collector.total("enforce_calls_total", 'enforce_name="agent"');
  await vi.waitUntil(async () => (await agentCalls()) === AGENT_WORKLOAD.calls, PATIENTLY);
  at.agent = await scrapes(4);
});

afterAll(async () => {
  await prometheus?.stop();
  await telemetry?.shutdown();
  await collector?.stop();
});

/** Runs a panel's query as Grafana would, with one step over the whole view. */
async function show(title: string, { from, to, job = "direct", contract = ".*" }: View): Promise<Rows> {
  const [{ expr, instant }] = panels.find((panel) => panel.title === title).targets;
  const window = `${Math.round((to - from) * 1000)}ms`;
  const query = expr
    .replaceAll(/\$__(range|interval)/g, window)
    .replaceAll("$resolution", "100ms")
    .replaceAll("$job", job)
    .replaceAll("$contract", contract);
  const { result } = instant
    ? await prometheus.api("query", { query, time: `${to}` })
    : await prometheus.api("query_range", { query, start: `${to}`, end: `${to}`, step: window });
  const by = PANELS.find((panel) => panel.title === title)?.metrics?.by ?? [];
  const keyOf = (metric: Series["metric"]): string =>
    by.flatMap((key) => metric[key.replaceAll(".", "_")] ?? []).join(" ");
  return Object.fromEntries(result.map((row: Series) => [keyOf(row.metric), Number((row.value ?? row.values[0])[1])]));
}

function near(rows: Rows, times = 1): object {
  const within = (value: number) => expect.toSatisfy((actual) => Math.abs(actual - value) <= value * 1e-9, `${value}`);
  return Object.fromEntries(Object.entries(rows).map(([key, value]) => [key, within(value * times)]));
}

test("every PromQL query of the dashboard is checked here", () => {
  const titles: string[] = panels.flatMap(({ title, targets }) => targets.map(() => title));
  expect(titles.toSorted()).toEqual([...Object.keys(COUNTS), ...Object.keys(RATIOS), ...LATENCIES].toSorted());
});

const JOBS = ["direct", "collector"];
const CASES = JOBS.flatMap((job) =>
  Object.entries({ ...COUNTS, ...RATIOS }).map(([title, rows]) => [title, job, rows] as const),
);

describe.each(CASES)("%s, from the job %s", (title, job, rows) => {
  const times = (runs: number): number => (title in COUNTS ? runs : 1);

  test("is exact for series that were born with their counts", async () => {
    expect(await show(title, { from: at.start, to: at.idle, job })).toEqual(near(rows));
  });

  test("adds what they gained since", async () => {
    expect(await show(title, { from: at.start, to: at.end, job })).toEqual(near(rows, times(2)));
  });

  test("leaves out what came before the time range", async () => {
    expect(await show(title, { from: at.settled, to: at.end, job })).toEqual(near(rows));
  });
});

describe.each(JOBS)("an agent with three tool steps and a repaired tool call, from the job %s", (job) => {
  test.each(Object.entries(AGENT))("%s", async (title, rows) => {
    const shown = Object.entries(await show(title, { from: at.end, to: at.agent, job }));
    expect(Object.fromEntries(shown.filter(([, value]) => value > 0))).toEqual(near(rows));
  });

  test("has a latency for its calls and none for its tool", async () => {
    expect(Object.keys(await show(LATENCIES[0]!, { from: at.end, to: at.agent, job }))).toEqual(["agent"]);
  });
});

describe.each(JOBS)("latency, by the names of the job %s", (job) => {
  /** The histogram's bounds double from 10 ms, so its estimate lies within a factor of 2 of the true value. */
  function around(shortestMS: number[], longestMS: number[]): unknown {
    const p95 = (values: number[]): number =>
      values.toSorted((a, b) => a - b)[Math.ceil(values.length * 0.95) - 1]! / 1000;
    const [low, high] = [p95(shortestMS), p95(longestMS)];
    const fits = (value: number): boolean => value > (low > 0.01 ? low / 2 : 0) && value <= Math.max(0.01, high * 2);
    return expect.toSatisfy(fits, `near ${low} to ${high}`);
  }

  test("has only its own spelling", async () => {
    const selector = `{job="${job}", __name__=~"enforce_call_duration.*_bucket"}`;
    expect(await prometheus.api("label/__name__/values", { "match[]": selector })).toEqual([
      job === "direct" ? "enforce_call_duration_bucket" : "enforce_call_duration_seconds_bucket",
    ]);
  });

  test("of calls lies between the sum of their attempts and the time that their caller waited", async () => {
    const of = (name: string): unknown => {
      const calls = firstRun.filter((call) => call.name === name);
      const sums = calls.map(({ attempts }) => attempts.reduce((sum, { durationMS }) => sum + durationMS, 0));
      return around(
        sums,
        calls.map(({ wallMS }) => wallMS),
      );
    };
    expect(await show(LATENCIES[0]!, { from: at.start, to: at.idle, job })).toEqual({
      invoice: of("invoice"),
      ticket: of("ticket"),
    });
  });

  test("of attempts is what onAttempt was told", async () => {
    const of = (model: string | undefined): unknown => {
      const durations = firstRun.flatMap(({ attempts }) =>
        attempts.filter((it) => it.model === model).map((it) => it.durationMS),
      );
      return around(durations, durations);
    };
    expect(await show(LATENCIES[1]!, { from: at.start, to: at.idle, job })).toEqual({
      small: of("small"),
      large: of("large"),
      unknown: of(undefined),
    });
  });
});

test("a time without calls shows counts of 0 and no rate or latency, and never NaN", async () => {
  for (const { title } of panels) {
    const values = Object.values(await show(title, { from: at.settled, to: at.idle }));
    expect(values, title).toEqual(title in COUNTS ? values.map(() => 0) : []);
  }
  expect(await show("Calls", { from: at.settled, to: at.idle })).toEqual({ "": 0 });
});

test("the variables list jobs and contracts, and narrow every panel", async () => {
  const lists: Record<string, string[]> = {};
  for (const { name, query } of readDashboard("grafana").templating.list.filter(({ allValue }) => allValue)) {
    const [, selector, label] = /^label_values\((.+), (\w+)\)$/.exec(query.replace("$job", "direct"))!;
    lists[name] = await prometheus.api(`label/${label}/values`, { "match[]": selector! });
  }
  expect(lists).toEqual({ job: ["collector", "direct"], contract: ["agent", "invoice", "lookUp", "ticket"] });

  const view = { from: at.start, to: at.idle };
  expect(await show("Calls", { ...view, job: ".*", contract: "ticket" })).toEqual({ "": 10 });
  for (const { title } of panels) {
    expect(await show(title, { ...view, contract: "absent" }), title).toEqual({});
    expect(await show(title, { ...view, job: "absent" }), title).toEqual({});
  }
});

test.each(JOBS)("the Traces row gets the service of the job %s", async (job) => {
  const { query, regex } = readDashboard("grafana").templating.list.find(({ name }) => name === "service");
  const expression = /^query_result\((.+)\)$/.exec(query)![1]!.replaceAll("$job", job).replaceAll("$__range", "1h");
  const { result } = await prometheus.api("query", { query: expression });
  // As Grafana writes each row before it applies the variable's pattern.
  const rows = result.map(({ metric }: Series) => `{service_name="${metric["service_name"]}"} 1 0`);
  expect(rows.map((row: string) => new RegExp(regex.slice(1, -1)).exec(row)?.[1]).toSorted()).toEqual(
    job === "direct" ? ["collector", "direct"] : ["collector"],
  );
});
