import { ATTRIBUTE, LABEL } from "../../src/telemetry/names.ts";
import { promName } from "./promql.ts";

/** A whole contract, or each of its versions. */
export type Level = "contract" | "version";

export interface Alert {
  name: string;
  /** @default "warning" */
  severity?: string;
  /** A sentence without its full stop. */
  summary: string;
  /** Labels that the alert is split by, besides the level's. */
  labels?: string[];
  /** Lines of PromQL that give the summary's share where the alert is due. */
  condition(level: Level): string[];
  /** For each version, what went wrong and what that is a share of. */
  part: string;
  whole: string;
  /** For each version and model. The alert names the model with the highest value. */
  models: string;
}

export const NAME = promName(ATTRIBUTE.name);
export const VERSION = promName(ATTRIBUTE.version);
export const MODEL = promName(LABEL.model);

const ESCAPE_FOR_SHELL = String.raw`reReplaceAll "[^\\w./:@-]" "\\$0"`;

export function labelsOf(level: Level, ...more: string[]): string {
  return ["job", NAME, ...(level === "version" ? [VERSION] : []), ...more].join(", ");
}

export const sum = (level: Level, series: string, ...more: string[]): string =>
  `sum by (${labelsOf(level, ...more)}) (${series})`;

/**
 * Fires for each version that meets the condition, and for the worst version of a contract that meets it as a whole.
 * Models are named but never judged apart: a failed request has the requested name and a reply its own, so an alias
 * would seem to fail every time.
 */
export function alertRule(alert: Alert): object {
  const { name, severity = "warning", labels = [], part, whole, models } = alert;
  const [contract, version] = [labelsOf("contract", ...labels), labelsOf("version", ...labels)];
  // What was named stays named while the condition holds, since a change of labels would restart `for`.
  const named = `ALERTS{alertname="${name}"}`;
  // Count times share, so that neither a busy, healthy version nor one with a single call comes first.
  const weight = `${part} ^ 2 / on (${labelsOf("version")}) group_left () (${whole} > 0)`;
  const expr = [
    `((${alert.condition("version").join("\n")})`,
    `or (${alert.condition("contract").join("\n")})`,
    `* on (${contract}) group_right () group by (${version}) (\n  topk by (${contract}) (1, ${weight})\n  or ${named}))`,
    `* on (${version}) group_right () group by (${version}, ${MODEL}) (`,
    `  topk by (${version}) (1, ${models})`,
    `  or ${named}`,
    // Without a model, where no attempt points to one.
    `  or on (${version}) ${part})`,
  ];
  const ifSet = (label: string, text: string): string => `{{ with $labels.${label} }}${text}{{ end }}`;
  const annotations = {
    summary: `${alert.summary}.${ifSet(VERSION, " Version: {{ . }}.")}${ifSet(MODEL, " Model: {{ . }}.")}`,
    // The whole contract and a day, because the report finds a cause by comparing models, versions and times.
    command: `reask report --since 24h --where contract={{ $labels.${NAME} | ${ESCAPE_FOR_SHELL} }}`,
  };
  return { alert: name, expr: expr.join("\n"), for: "10m", labels: { severity }, annotations };
}
