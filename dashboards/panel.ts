import type { METRIC } from "../src/telemetry/names.ts";

export type Metric = (typeof METRIC)[keyof typeof METRIC];

/** A test of one label or attribute. Backends disagree on whether `!=` passes a span that lacks the attribute. */
export type Condition = { key: string; op: "=" | "!="; value: string } | { key: string; op: "exists" | "absent" };

/** How much a counter grew. */
export interface Growth {
  metric: Metric;
  where?: Condition[];
}

export type MetricQuery = { by?: string[] } & (
  | { kind: "sum"; of: Growth }
  | { kind: "ratio"; of: Growth; per: Growth }
  | { kind: "p95"; metric: Metric; where?: Condition[] }
);

/** `where` must also tell calls, attempts and reviews apart. */
export type SpanQuery = { where: Condition[]; by?: string[] } & (
  | { kind: "count" }
  | { kind: "share"; of: Condition }
  | { kind: "sum" | "average"; attributes: string[] }
  | { kind: "p95" }
  | { kind: "latest"; attributes: string[] }
);

/** Arithmetic on the sums of attributes, each over the spans that have it. The sums are named A, B and so on. */
export interface SpanFormula {
  sums: { attribute: string; where?: Condition[] }[];
  expression: string;
  by?: string[];
}

export type Chart = "number" | "lines" | "bars" | "table" | "list";
export type Unit = "count" | "average" | "share" | "seconds" | "usd";

export interface Caption {
  title: string;
  description: string;
}

/** One question, asked of each kind of data that can answer it. A query that answers another has its own caption. */
export interface Panel extends Caption {
  chart: Chart;
  /** @default "count" */
  unit?: Unit;
  metrics?: MetricQuery;
  spans?: SpanQuery & Partial<Caption>;
  /** Preferred to `spans` by a backend that can combine queries. */
  spanFormula?: SpanFormula;
}

export interface Section {
  title: string;
  panels: Panel[];
}
