import type { Condition, Growth, Metric, MetricQuery } from "../panel.ts";

export interface Scope {
  /** A duration, or a Grafana variable that holds one. */
  window: string;
  /** How often the counters are read within the window. */
  resolution: string;
  /** Label matchers that every selector gets. */
  matchers?: string[];
}

export const promName = (name: string): string => name.replaceAll(".", "_");
export const counterName = (metric: Metric): string => `${promName(metric)}_total`;

export function promql(query: MetricQuery, scope: Scope): string {
  const by = (query.by ?? []).map(promName);
  if (query.kind === "p95") {
    // A Collector adds the unit to the name; the JavaScript exporter does not.
    const name = `__name__=~"${promName(query.metric)}(_seconds)?_bucket"`;
    const buckets = increase(`{${[name, ...matchersOf(query.where, scope)].join(", ")}}`, [...by, "le"], scope);
    return `histogram_quantile(0.95, ${buckets}) >= 0`;
  }
  const amount = growth(query.of, by, scope);
  if (query.kind === "ratio") return ratio(amount, growth(query.per, by, scope));
  return by.length > 0 ? amount : `${amount}\nor 0 * ${growth({ metric: query.of.metric }, by, scope)}`;
}

/** 0 where the part has no series, and nothing (not NaN) where the whole is 0. */
export function ratio(part: string, whole: string): string {
  return `(${part}\nor 0 * ${whole})\n/ (${whole} > 0)`;
}

export function growth({ metric, where }: Growth, by: string[], scope: Scope): string {
  const matchers = matchersOf(where, scope).join(", ");
  return increase(counterName(metric) + (matchers && `{${matchers}}`), by, scope);
}

/**
 * The exact growth of counters. Prometheus's `increase` extrapolates, and misses both what grew between two windows and
 * a series' first value. This adds up the differences between readings instead, so each increment is in one window.
 */
function increase(selector: string, by: string[], { window, resolution }: Scope): string {
  const within = (aggregate: string): string => `${aggregate}(${selector}[${resolution}])`;
  // The highest value and not the last, to keep what a process counted just before it restarted.
  const highest = within("max_over_time");
  // A series that was absent keeps its value of the last hour, as after failed scrapes. If its own process did report,
  // the series was gone with a restart. `target_info` stands for one process only under these matchers.
  const reported = `target_info{instance!="", exported_job=""} offset ${resolution}`;
  const earlier = `last_over_time(${selector}[1h] offset ${resolution})`;
  const previous = `(${selector} offset ${resolution}\n    or ${earlier}\n    unless on (job, instance) ${reported})`;
  // Under a label of its own, so that `or` keeps it beside the growth before the reset.
  const sinceReset = `label_replace(${within("last_over_time")}\n    and ${within("resets")} > 0, "reset", "yes", "", "")`;
  const terms = [`${highest} - ${previous} >= 0`, highest, sinceReset];
  const sum = by.length > 0 ? `sum by (${by.join(", ")}) ` : "sum";
  // Prometheus 2 includes both ends of a range. The offset leaves out its start, as Prometheus 3 does.
  return `sum_over_time(${sum}(\n  ${terms.join("\n  or ")}\n)[${window}:${resolution}] offset -1ms)`;
}

function matchersOf(where: Condition[] | undefined, { matchers = [] }: Scope): string[] {
  const own = (where ?? []).map((condition) => {
    const label = promName(condition.key);
    if ("value" in condition) return `${label}${condition.op}"${condition.value}"`;
    return `${label}${condition.op === "exists" ? "!=" : "="}""`;
  });
  return [...own, ...matchers];
}
