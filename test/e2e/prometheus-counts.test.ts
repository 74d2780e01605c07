// Isolated failures, which `increase()` loses or inflates, at every phase between the scrapes and a chart's steps.
import { describe, expect, test } from "vitest";
import { grafanaPanels } from "../dashboards/read-dashboard.ts";
import { promtoolTest } from "./prometheus-promtool.ts";

/**
 * Each process's counter, one character a scrape. `-`: the process answers without the series. `x`: the scrape fails.
 * `_`: no sample and no sign of it, as when a process that pushes has ended. The last character lasts.
 */
type Scenario = [name: string, failures: number, processes: string[]];

const SCENARIOS: Scenario[] = [
  ["one failure", 1, ["0001"]],
  ["one failure after others, before the range", 1, ["7778"]],
  ["failures in successive scrapes", 3, ["000123"]],
  ["a series born with its failure", 1, ["---1"]],
  ["a process first seen with a failure", 1, ["___1"]],
  ["a failure after a reset", 1, ["555001"]],
  ["a failure just before a reset", 1, ["55560"]],
  ["failures on both sides of a reset", 2, ["55561"]],
  ["a reset, and a failure that brings the count back", 2, ["000101"]],
  ["a restart, and a series born again with the same count", 2, ["---1x--1"]],
  ["a restart with no failure", 0, ["555x0"]],
  ["a new instance", 2, ["5556x", "_____1"]],
  ["a failure in the last scrape of a process", 1, ["0001x"]],
  ["a failure in the last push of a process", 1, ["0001_"]],
  ["a process that lives for one sample", 1, ["___1_"]],
  ["failed scrapes", 0, ["555xxxxxxx5"]],
  ["a failure during failed scrapes", 1, ["555xxxxxxx6"]],
];

/** In seconds. The range is from `START` to `END`, and every scenario begins before it. */
const [TICK, START, END] = [5, 600, 2400];

/** Series for promtool, whose `target_info` is there whenever the process answers. */
function seriesOf(job: string, processes: string[], scrapeS: number, phaseS: number, delay: number): object[] {
  return processes.flatMap((script, instance) => {
    const values = (valueOf: (state: string) => string): string =>
      Array.from({ length: END / TICK + 1 }, (_, tick) => {
        const scrape = (tick * TICK - phaseS) / scrapeS;
        if (!Number.isInteger(scrape)) return "_";
        const state = script[Math.max(0, scrape - START / scrapeS - delay)] ?? script.at(-1)!;
        return state === "x" ? "stale" : state === "_" ? "_" : valueOf(state);
      }).join(" ");
    const process = `job="${job}", instance="${instance}"`;
    return [
      { series: `target_info{${process}}`, values: values(() => "1") },
      {
        series: `enforce_attempts_total{${process}, enforce_name="invoice", enforce_category="NO_JSON"}`,
        values: values((state) => (state === "-" ? "stale" : state)),
      },
    ];
  });
}

function queryOf(title: string, job: string, stepS: number, resolutionS: number): string {
  return grafanaPanels()
    .find((panel) => panel.title === title)
    .targets[0].expr.replaceAll("$__interval", `${stepS}s`)
    .replaceAll("$__range", `${END - START}s`)
    .replaceAll("$resolution", `${resolutionS}s`)
    .replaceAll("$job", job)
    .replaceAll("$contract", ".*");
}

describe.each([
  { scrapeS: 60, stepS: 120, resolutionS: 15, phases: [0, 5, 30, 55] },
  { scrapeS: 15, stepS: 120, resolutionS: 15, phases: [0, 5] },
  { scrapeS: 60, stepS: 300, resolutionS: 60, phases: [0, 25] },
  // Two samples to a reading.
  { scrapeS: 60, stepS: 600, resolutionS: 120, phases: [0, 25] },
])("scrapes every $scrapeS s, in bars of $stepS s", ({ scrapeS, stepS, resolutionS, phases }) => {
  const scenarios = SCENARIOS.filter(([name]) => resolutionS <= scrapeS || !name.includes("brings the count back"));

  test.each(scenarios)("the bars and the total count %s", (_, failures, processes) => {
    const cases = phases.flatMap((phaseS) =>
      Array.from({ length: stepS / scrapeS }, (_, delay) => ({ job: `phase${phaseS}-delay${delay}`, phaseS, delay })),
    );
    const checks = cases.flatMap(({ job }) => {
      // The subquery evaluates the panel at the times that Grafana would: each multiple of the step.
      const bars = `(${queryOf("Failures by category", job, stepS, resolutionS)})[${END - START - 1}s:${stepS}s]`;
      const total = queryOf("Failures by contract", job, stepS, resolutionS);
      return [
        [`sum(sum_over_time(${bars}))`, failures],
        [`sum(min_over_time(${bars}) < 0) or vector(0)`, 0],
        [`sum(${total}) or vector(0)`, failures],
      ].map(([expr, value]) => ({ expr, eval_time: `${END}s`, exp_samples: [{ labels: "{}", value }] }));
    });
    const input_series = cases.flatMap(({ job, phaseS, delay }) => seriesOf(job, processes, scrapeS, phaseS, delay));
    const tests = [{ interval: `${TICK}s`, input_series, promql_expr_test: checks }];
    expect(promtoolTest({ evaluation_interval: `${END}s`, tests })).toBe("passed");
  });
});
