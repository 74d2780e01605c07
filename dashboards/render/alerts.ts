import { LABEL, METRIC, NO_CATEGORY } from "../../src/telemetry/names.ts";
import { callCount } from "../measures.ts";
import type { Growth } from "../panel.ts";
import { type Alert, alertRule, labelsOf, type Level, MODEL, NAME, sum, VERSION } from "./alert-rule.ts";
import { counterName, growth, promName, ratio } from "./promql.ts";

const OUTCOME = promName(LABEL.outcome);
const CATEGORY = promName(LABEL.category);
const ON_CONTRACT = `on (${labelsOf("contract")})`;
const WHO = `{{ $labels.${NAME} }}`;
const SHARE = "{{ $value | humanizePercentage }}";

interface Recorded {
  name: string;
  of: Growth;
  window: string;
  labels: string[];
  /** The rule by version has these too. */
  more?: string[];
}

const CALLS: Recorded = { name: "calls", of: callCount(), window: "15m", labels: [OUTCOME] };
const ATTEMPTS: Recorded = {
  name: "attempts",
  of: { metric: METRIC.attempts },
  window: "15m",
  labels: [CATEGORY],
  more: [MODEL],
};
const COST: Recorded = { name: "cost", of: { metric: METRIC.cost }, window: "1h", labels: [CATEGORY], more: [MODEL] };
// An hour, since often only a share of the calls is reviewed.
const REVIEWS: Recorded = { name: "reviews", of: { metric: METRIC.reviews }, window: "1h", labels: [] };
const FIELDS: Recorded = {
  name: "reviewed_fields",
  of: { metric: METRIC.reviewedFields },
  window: "1h",
  labels: [OUTCOME],
};

/** Some series of a recording rule. */
type Selector = (level: Level) => string;

const select =
  ({ name, window }: Recorded, matcher?: string): Selector =>
  (level) =>
    `${level === "version" ? "reask_version" : "reask"}:${name}:increase${window}${matcher ? `{${matcher}}` : ""}`;

const finished = select(CALLS, `${OUTCOME}!="aborted"`);
const failed = select(CALLS, `${OUTCOME}="failed"`);
const firstTry = select(CALLS, `${OUTCOME}="first_try"`);
const notFirstTry = select(CALLS, `${OUTCOME}=~"repaired|failed"`);
const attempts = select(ATTEMPTS);
const validAttempts = select(ATTEMPTS, `${CATEGORY}="${NO_CATEGORY}"`);
const failedAttempts = select(ATTEMPTS, `${CATEGORY}!="${NO_CATEGORY}"`);
const refusedOrCut = select(ATTEMPTS, `${CATEGORY}=~"REFUSAL|TRUNCATED"`);
const cost = select(COST);
const wasted = select(COST, `${CATEGORY}!="${NO_CATEGORY}"`);
const reviews = select(REVIEWS);
const fields = select(FIELDS);
const flagged = select(FIELDS, `${OUTCOME}="flagged"`);
const checked = select(FIELDS, `${OUTCOME}!="unchecked"`);
const unchecked = select(FIELDS, `${OUTCOME}="unchecked"`);

const now = (level: Level, series: Selector, ...more: string[]): string => sum(level, series(level), ...more);
/** The contract's day before the present window. The scale of its sum cancels out in a ratio. */
const dayBefore = (aggregate: "sum" | "max", series: Selector, window: string, ...more: string[]): string =>
  sum("contract", `${aggregate}_over_time(${series("contract")}[1d] offset ${window})`, ...more);
const byModel = (series: Selector, ...more: string[]): string => now("version", series, MODEL, ...more);
const mayBeOutage = (level: Level): string => `${now(level, unchecked)} / ${now(level, fields)} > 0.2`;

/** Only a new version is compared with its contract's day before. An older one may always have differed from it. */
const onlyIfNew = (level: Level): string[] =>
  level === "version"
    ? [`unless on (${labelsOf("version")}) last_over_time(${counterName(METRIC.calls)}[1h] offset 1d)`]
    : [];

// By the rise, since a cheap first model may always fail more often than the one whose outage caused the alert.
const usualFailures = sum("version", `avg_over_time(${failedAttempts("version")}[1d] offset 15m)`, MODEL);
const riseInFailures = `(${byModel(failedAttempts)} > 0) - ${usualFailures}\n  or ${byModel(failedAttempts)} > 0`;

const ALERTS: Alert[] = [
  {
    name: "ReaskFailureRateHigh",
    severity: "critical",
    summary: `${SHARE} of the calls of ${WHO} fail after every repair`,
    condition: (level) => [
      `${now(level, failed)} / ${now(level, finished)} > 0.05`,
      `and ${now(level, finished)} >= 20`,
    ],
    part: now("version", failed),
    whole: now("version", finished),
    models: riseInFailures,
  },
  {
    name: "ReaskFirstTryRateFell",
    summary: `The first-try rate of ${WHO} fell to ${SHARE}`,
    condition: (level) => [
      ratio(now(level, firstTry), now(level, finished)),
      `< ${ON_CONTRACT} group_left () (${dayBefore("sum", firstTry, "15m")} / ${dayBefore("sum", finished, "15m")} - 0.1)`,
      `and ${now(level, finished)} >= 20`,
      `and ${ON_CONTRACT} ${dayBefore("max", finished, "15m")} >= 20`,
      ...onlyIfNew(level),
    ],
    part: now("version", notFirstTry),
    whole: now("version", finished),
    models: riseInFailures,
  },
  {
    name: "ReaskRefusalOrTruncationSurge",
    summary: `${SHARE} of the attempts of ${WHO} end in {{ $labels.${CATEGORY} }}`,
    labels: [CATEGORY],
    condition: (level) => {
      const share = `${now(level, refusedOrCut, CATEGORY)} / on (${labelsOf(level)}) group_left () ${now(level, attempts)}`;
      const usual = `${dayBefore("sum", refusedOrCut, "15m", CATEGORY)} / ${ON_CONTRACT} group_left () ${dayBefore("sum", attempts, "15m")}`;
      return [
        `${share} > 0.05`,
        `and ${now(level, refusedOrCut, CATEGORY)} >= 5`,
        // `unless`, so that a category with no history counts as a surge.
        `unless ${share}`,
        `<= on (${labelsOf("contract", CATEGORY)}) group_left () (3 * (${usual}))`,
        ...onlyIfNew(level),
      ];
    },
    part: now("version", refusedOrCut, CATEGORY),
    whole: now("version", attempts),
    models: `${byModel(refusedOrCut, CATEGORY)} > 0`,
  },
  {
    name: "ReaskWastedSpendHigh",
    summary: `${SHARE} of the spend of ${WHO} went on failed attempts`,
    condition: (level) => [`${now(level, wasted)} / ${now(level, cost)} > 0.25`, `and ${now(level, wasted)} >= 1`],
    part: now("version", wasted),
    whole: now("version", cost),
    models: `${byModel(wasted)} > 0`,
  },
  {
    name: "ReaskFlaggedShareRose",
    summary: `The share of the fields of ${WHO} that need review rose to ${SHARE}`,
    condition: (level) => [
      `${now(level, flagged)} / ${now(level, checked)}`,
      `> ${ON_CONTRACT} group_left () (${ratio(dayBefore("sum", flagged, "1h"), dayBefore("sum", checked, "1h"))} + 0.1)`,
      `and ${now(level, reviews)} >= 20`,
      `and ${ON_CONTRACT} ${dayBefore("max", reviews, "1h")} >= 20`,
      // The fields that are still checked during an outage are no fair sample.
      `unless ${mayBeOutage(level)}`,
      ...onlyIfNew(level),
    ],
    part: now("version", flagged),
    whole: now("version", checked),
    models: `${byModel(validAttempts)} > 0`,
  },
  {
    name: "ReaskChecksFailing",
    summary: `${SHARE} of the reviewed fields of ${WHO} went unchecked`,
    condition: (level) => [mayBeOutage(level), `and ${now(level, reviews)} >= 20`],
    part: now("version", unchecked),
    whole: now("version", fields),
    models: `${byModel(validAttempts)} > 0`,
  },
];

export function alertRules(): object {
  const records = [CALLS, ATTEMPTS, COST, REVIEWS, FIELDS].flatMap((recorded) => {
    const { of, window, labels, more = [] } = recorded;
    const series = select(recorded);
    return [
      {
        record: series("version"),
        expr: growth(of, ["job", NAME, VERSION, ...more, ...labels], { window, resolution: "1m" }),
      },
      { record: series("contract"), expr: sum("contract", series("version"), ...labels) },
    ];
  });
  return { groups: [{ name: "reask", rules: [...records, ...ALERTS.map(alertRule)] }] };
}
