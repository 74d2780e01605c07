import { expect, test } from "vitest";
import { parse } from "yaml";
import { dashboardFile } from "../../dashboards/backends.ts";
import { dashboardText } from "../dashboards/read-dashboard.ts";
import { promtoolTest } from "./prometheus-promtool.ts";

/**
 * Growth a minute for three hours, and for the 30 minutes after. Without the first, the series is born then.
 * A key is the outcome or category, followed by any other labels, as in `failed version=v2`.
 */
type Rates = Record<string, [before: number | undefined, after: number]>;
type Traffic = { calls?: Rates; attempts?: Rates; cost?: Rates; reviews?: Rates; reviewed_fields?: Rates };
type Firing = { alert: string; summary: string; labels?: object; contract?: string };

const ALERTS = parse(dashboardText("prometheus")).groups[0].rules.filter((rule) => rule.alert);
const rule_files = [dashboardFile("prometheus").path];

function seriesName(metric: string, key: string, name = "invoice"): string {
  const first = ["attempts", "cost"].includes(metric) ? "category" : "outcome";
  const labels = `${first}=${key}`.split(" ").map((pair) => `enforce_${pair.replace("=", '="')}"`);
  return `enforce_${metric}_total{job="app", enforce_name="${name}", ${labels.join(", ")}}`;
}

function series(traffic: Traffic, name?: string): object[] {
  return Object.entries(traffic).flatMap(([metric, rates]) =>
    Object.entries(rates).map(([key, [before, after]]) => ({
      series: seriesName(metric, key, name),
      values: `${before === undefined ? "_x181" : `0+${before}x180`} ${(before ?? 0) * 180 + after}+${after}x29`,
    })),
  );
}

/** Expects exactly these alerts at this time. */
function alertsAt(eval_time: string, firing: Firing[] = []): object[] {
  return ALERTS.map(({ alert: alertname, labels }) => ({
    alertname,
    eval_time,
    exp_alerts: firing
      .filter(({ alert }) => alert === alertname)
      .map(({ summary, contract = "invoice", ...own }) => ({
        exp_labels: { job: "app", enforce_name: "invoice", ...labels, ...own.labels },
        exp_annotations: { summary, command: `reask report --since 24h --where contract=${contract}` },
      })),
  }));
}

/** Asks promtool whether no alert fires before the change, and exactly these after it. */
function promtool(input_series: object[], ...firing: Firing[]): string {
  const alert_rule_test = [...alertsAt("180m"), ...alertsAt("210m", firing)];
  return promtoolTest({
    rule_files,
    evaluation_interval: "5m",
    tests: [{ interval: "1m", input_series, alert_rule_test }],
  });
}

/** Both sentences of an alert that names its version and model. */
function naming(version: string, model: string, { alert, summary, labels }: Firing): Firing {
  return {
    alert,
    summary: `${summary} Version: ${version}. Model: ${model}.`,
    labels: { ...labels, enforce_version: version, enforce_model: model },
  };
}

const failing = (share: string): Firing => ({
  alert: "ReaskFailureRateHigh",
  summary: `${share} of the calls of invoice fail after every repair.`,
});

const FIRING: [string, Traffic, Firing][] = [
  [
    "a tenth of the calls fail",
    { calls: { first_try: [80, 80], repaired: [19, 10], failed: [1, 10], aborted: [0, 200] } },
    { alert: "ReaskFailureRateHigh", summary: "10% of the calls of invoice fail after every repair." },
  ],
  [
    "every call of a new contract fails",
    { calls: { failed: [undefined, 10] } },
    { alert: "ReaskFailureRateHigh", summary: "100% of the calls of invoice fail after every repair." },
  ],
  [
    "the first-try rate falls from 90% to 60%",
    { calls: { first_try: [90, 60], repaired: [10, 40] } },
    { alert: "ReaskFirstTryRateFell", summary: "The first-try rate of invoice fell to 60%." },
  ],
  [
    "refusals rise from 1% to 20%",
    { attempts: { none: [99, 80], REFUSAL: [1, 20], TRUNCATED: [0, 0] } },
    {
      alert: "ReaskRefusalOrTruncationSurge",
      summary: "20% of the attempts of invoice end in REFUSAL.",
      labels: { enforce_category: "REFUSAL" },
    },
  ],
  [
    "answers are cut off for the first time",
    { attempts: { none: [100, 50], TRUNCATED: [undefined, 50] } },
    {
      alert: "ReaskRefusalOrTruncationSurge",
      summary: "50% of the attempts of invoice end in TRUNCATED.",
      labels: { enforce_category: "TRUNCATED" },
    },
  ],
  [
    "half of an hour's spend is wasted",
    { cost: { none: [1, 1], VALIDATION_ERROR: [0, 2] } },
    { alert: "ReaskWastedSpendHigh", summary: "50% of the spend of invoice went on failed attempts." },
  ],
  [
    "a quarter of an hour's checked fields is flagged, up from 5%",
    { reviews: { needed: [5, 5] }, reviewed_fields: { flagged: [5, 45], clear: [95, 55], unchecked: [10, 10] } },
    { alert: "ReaskFlaggedShareRose", summary: "The share of the fields of invoice that need review rose to 25%." },
  ],
  [
    "fields are flagged for the first time",
    { reviews: { needed: [5, 5] }, reviewed_fields: { flagged: [undefined, 100], clear: [100, 0] } },
    { alert: "ReaskFlaggedShareRose", summary: "The share of the fields of invoice that need review rose to 50%." },
  ],
  [
    "most checks fail, whatever the others say",
    { reviews: { needed: [5, 5] }, reviewed_fields: { flagged: [5, 20], clear: [95, 0], unchecked: [0, 80] } },
    { alert: "ReaskChecksFailing", summary: "40% of the reviewed fields of invoice went unchecked." },
  ],
  [
    "a provider's errors come under an alias, and a cheaper model fails as often as ever",
    {
      calls: { "repaired version=v1": [100, 90], "failed version=v1": [0, 10] },
      attempts: {
        "NO_JSON version=v1 model=small": [100, 100],
        "none version=v1 model=large-0806": [100, 90],
        "RUN_ERROR version=v1 model=large": [undefined, 10],
      },
    },
    naming("v1", "large", failing("10%")),
  ],
  [
    "a version with a hundredth of the traffic fails",
    {
      calls: {
        "repaired version=v1": [990, 990],
        "failed version=v1": [9, 9],
        "repaired version=v2": [undefined, 5],
        "failed version=v2": [undefined, 5],
      },
      attempts: { "NO_JSON version=v1 model=a": [999, 999], "NO_JSON version=v2 model=b": [undefined, 15] },
    },
    naming("v2", "b", failing("50%")),
  ],
  [
    "a contract fails, though no version has enough calls",
    {
      calls: { "repaired version=v1": [1, 1], "failed version=v2": [0, 1] },
      attempts: { "NO_JSON version=v2 model=a": [0, 3] },
    },
    naming("v2", "a", failing("50%")),
  ],
  [
    "a rollout replaces a version by one with a lower first-try rate",
    {
      calls: {
        "first_try version=v1": [100, 0],
        "first_try version=v2": [undefined, 60],
        "repaired version=v2": [undefined, 40],
      },
      attempts: { "NO_JSON version=v2 model=a": [undefined, 40] },
    },
    naming("v2", "a", { alert: "ReaskFirstTryRateFell", summary: "The first-try rate of invoice fell to 60%." }),
  ],
  [
    "a new version with a small part of the traffic has a lower first-try rate",
    {
      calls: {
        "first_try version=v1": [500, 500],
        "first_try version=v2": [undefined, 6],
        "repaired version=v2": [undefined, 4],
      },
      attempts: { "NO_JSON version=v2 model=a": [undefined, 4] },
    },
    naming("v2", "a", { alert: "ReaskFirstTryRateFell", summary: "The first-try rate of invoice fell to 60%." }),
  ],
  [
    "one model of a new version refuses",
    {
      attempts: {
        "none version=v1 model=a": [500, 500],
        "none version=v2 model=a": [undefined, 8],
        "REFUSAL version=v2 model=b": [undefined, 2],
      },
    },
    naming("v2", "b", {
      alert: "ReaskRefusalOrTruncationSurge",
      summary: "20% of the attempts of invoice end in REFUSAL.",
      labels: { enforce_category: "REFUSAL" },
    }),
  ],
  [
    "one version wastes half of its spend",
    {
      cost: {
        "none version=v1 model=a": [9, 9],
        "none version=v2 model=b purpose=step": [undefined, 1],
        "NO_JSON version=v2 model=b": [undefined, 1],
      },
    },
    naming("v2", "b", {
      alert: "ReaskWastedSpendHigh",
      summary: "50% of the spend of invoice went on failed attempts.",
    }),
  ],
  [
    "the fields of a new version are flagged",
    {
      attempts: { "none version=v1 model=a": [90, 90], "none version=v2 model=b": [undefined, 5] },
      reviews: { "clear version=v1": [90, 90], "needed version=v2": [undefined, 5] },
      reviewed_fields: {
        "clear version=v1": [900, 900],
        "clear version=v2": [undefined, 30],
        "flagged version=v2": [undefined, 20],
      },
    },
    naming("v2", "b", {
      alert: "ReaskFlaggedShareRose",
      summary: "The share of the fields of invoice that need review rose to 40%.",
    }),
  ],
  [
    "the checks of one version fail",
    {
      attempts: { "none version=v1 model=a": [90, 90], "none version=v2 model=b": [undefined, 5] },
      reviews: { "clear version=v1": [90, 90], "needed version=v2": [undefined, 5] },
      reviewed_fields: { "clear version=v1": [900, 900], "unchecked version=v2": [undefined, 50] },
    },
    naming("v2", "b", {
      alert: "ReaskChecksFailing",
      summary: "100% of the reviewed fields of invoice went unchecked.",
    }),
  ],
  [
    "a tool's repairs are refused",
    { attempts: { "none purpose=tool": [100, 80], "REFUSAL purpose=tool": [0, 20] } },
    {
      alert: "ReaskRefusalOrTruncationSurge",
      summary: "20% of the attempts of invoice end in REFUSAL.",
      labels: { enforce_category: "REFUSAL" },
    },
  ],
];

test.each(FIRING)("one alert fires when %s", (_, traffic, firing) => {
  expect(promtool(series(traffic), firing)).toBe("passed");
});

test("an alert that is not expected fails these tests", () => {
  const [, traffic, { alert }] = FIRING[0]!;
  expect(promtool(series(traffic))).toContain(alert);
});

test("the command escapes the contract's name for a shell", () => {
  const name = "Bob's $bill";
  const firing = {
    alert: "ReaskFailureRateHigh",
    summary: `100% of the calls of ${name} fail after every repair.`,
    labels: { enforce_name: name },
    contract: String.raw`Bob\'s\ \$bill`,
  };
  expect(promtool(series({ calls: { failed: [undefined, 10] } }, name), firing)).toBe("passed");
});

test("an alert fires though the model that fails most keeps changing", () => {
  // Each model's bursts come ten minutes apart, so a window holds two of one model's and one of the other's.
  const bursts = (shift: number): string =>
    Array.from({ length: 211 }, (_, minute) => Math.max(0, Math.floor((minute - 171 - shift) / 10)) * 1000).join(" ");
  const input = [
    ...series({ calls: { "failed version=v1": [undefined, 10] } }),
    { series: seriesName("attempts", "RUN_ERROR version=v1 model=a"), values: bursts(0) },
    { series: seriesName("attempts", "RUN_ERROR version=v1 model=b"), values: bursts(5) },
  ];
  expect(promtool(input, naming("v1", "a", failing("100%")), naming("v1", "b", failing("100%")))).toBe("passed");
});

test("a version that has been worse than its contract for over a day raises no alert", () => {
  const input_series = Object.entries({ "first_try version=v1": 900, "repaired version=v2": 100 }).map(
    ([key, rate]) => ({
      series: seriesName("calls", key),
      values: `0+${rate}x320`,
    }),
  );
  const fell = {
    alert: "ReaskFirstTryRateFell",
    summary: "The first-try rate of invoice fell to 0%. Version: v2.",
    labels: { enforce_version: "v2" },
  };
  const alert_rule_test = [...alertsAt("23h", [fell]), ...alertsAt("25h")];
  const tests = [{ interval: "5m", input_series, alert_rule_test }];
  expect(promtoolTest({ rule_files, evaluation_interval: "30m", tests })).toBe("passed");
});

test("the released recording rules keep their names and labels", () => {
  const rates = (key: string): Rates => ({ [`${key} version=v1`]: [1, 1], [`${key} version=v2`]: [2, 2] });
  const input_series = series({
    calls: rates("failed"),
    attempts: rates("none model=a"),
    cost: rates("none model=a"),
    reviews: rates("clear"),
    reviewed_fields: rates("clear"),
  });
  const promql_expr_test = [
    ["reask:calls:increase15m", ', enforce_outcome="failed"', 45],
    ["reask:attempts:increase15m", ', enforce_category="none"', 45],
    ["reask:cost:increase1h", ', enforce_category="none"', 180],
    ["reask:reviews:increase1h", "", 180],
    ["reask:reviewed_fields:increase1h", ', enforce_outcome="clear"', 180],
  ].map(([expr, labels, value]) => ({
    expr,
    eval_time: "90m",
    exp_samples: [{ labels: `${expr}{job="app", enforce_name="invoice"${labels}}`, value }],
  }));
  const tests = [{ interval: "1m", input_series, promql_expr_test }];
  expect(promtoolTest({ rule_files, evaluation_interval: "30m", tests })).toBe("passed");
});

test("every alert is seen to fire", () => {
  expect(new Set(FIRING.map(([, , { alert }]) => alert))).toEqual(new Set(ALERTS.map(({ alert }) => alert)));
});

test.each<[string, Traffic]>([
  ["4% of the calls fail", { calls: { first_try: [96, 96], repaired: [4, 0], failed: [0, 4] } }],
  [
    "the loops for a tool's arguments fail",
    { calls: { "first_try purpose=tool": [100, 0], "failed purpose=tool": [0, 100] } },
  ],
  [
    "a rollout changes nothing",
    {
      calls: {
        "first_try version=v1": [50, 0],
        "repaired version=v1": [50, 0],
        "first_try version=v2": [undefined, 50],
        "repaired version=v2": [undefined, 50],
      },
      attempts: {
        "none version=v1": [90, 0],
        "REFUSAL version=v1": [10, 0],
        "none version=v2": [undefined, 90],
        "REFUSAL version=v2": [undefined, 10],
      },
    },
  ],
  [
    "a few requests fail under an alias that no reply has",
    {
      calls: { first_try: [100, 98], failed: [0, 2] },
      attempts: { "none model=large-0806": [100, 98], "RUN_ERROR model=large": [0, 2], "REFUSAL model=large": [0, 2] },
      cost: { "none model=large-0806": [9, 9], "RUN_ERROR model=large": [0, 1] },
    },
  ],
  ["callers abort half of their calls", { calls: { first_try: [100, 50], failed: [0, 0], aborted: [0, 50] } }],
  ["too few calls fail to judge by", { calls: { first_try: [10, 0], failed: [0, 1] } }],
  [
    "the traffic stops",
    { calls: { first_try: [90, 0], failed: [0, 0] }, attempts: { none: [90, 0], REFUSAL: [0, 0] } },
  ],
  ["the first-try rate is low but steady", { calls: { first_try: [50, 50], repaired: [50, 50] } }],
  ["the first-try rate dips by 5 points", { calls: { first_try: [90, 85], repaired: [10, 15] } }],
  ["the day before had too few calls to compare with", { calls: { first_try: [0.01, 80], repaired: [0, 20] } }],
  ["refusals are as common as ever", { attempts: { none: [90, 90], REFUSAL: [10, 10] } }],
  ["refusals rise but stay rare", { attempts: { none: [100, 97], REFUSAL: [0, 3] } }],
  ["three answers in a quarter of an hour are cut off", { attempts: { none: [1, 1], TRUNCATED: [0, 0.2] } }],
  ["another category rises", { attempts: { none: [100, 50], NO_JSON: [0, 50] } }],
  ["a tenth of the spend is wasted", { cost: { none: [9, 9], NO_JSON: [1, 1] } }],
  ["most of a few cents is wasted", { cost: { none: [0.001, 0.001], NO_JSON: [0, 0.01] } }],
  [
    "the flagged share is high but steady",
    { reviews: { needed: [5, 5] }, reviewed_fields: { flagged: [40, 40], clear: [60, 60] } },
  ],
  [
    "the flagged share rises by 5 points",
    { reviews: { needed: [5, 5] }, reviewed_fields: { flagged: [5, 15], clear: [95, 85] } },
  ],
  [
    "too few calls are reviewed to judge by",
    { reviews: { needed: [0.4, 0] }, reviewed_fields: { flagged: [5, 95], clear: [95, 5] } },
  ],
  [
    "the day before had too few reviews",
    { reviews: { needed: [0.1, 5] }, reviewed_fields: { flagged: [0, 40], clear: [1, 60] } },
  ],
  [
    "the checks of a few calls fail",
    { reviews: { needed: [0.1, 0.1] }, reviewed_fields: { unchecked: [0, 9], clear: [9, 0] } },
  ],
])("all stay quiet when %s", (_, traffic) => {
  expect(promtool(series(traffic))).toBe("passed");
});
