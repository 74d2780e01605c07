// What Langfuse 4.16's importer and dashboard API ask of a widget, for the part of the format that we use.
// It is stricter in one way: Langfuse silently drops a filter on an unknown column, and this refuses it.
import { z } from "zod";

const chartType = z.enum(["LINE_TIME_SERIES", "BAR_TIME_SERIES", "HORIZONTAL_BAR", "PIE", "NUMBER", "PIVOT_TABLE"]);
const field = z.enum(["name", "type", "level", "version", "environment", "tags", "traceName", "providedModelName"]);
const filter = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("string"),
    column: field,
    operator: z.enum(["=", "contains", "does not contain", "starts with", "ends with"]),
    value: z.string(),
  }),
  z.strictObject({
    type: z.literal("stringObject"),
    column: z.literal("metadata"),
    key: z.string(),
    operator: z.enum(["=", "contains", "does not contain"]),
    value: z.string(),
  }),
  // The importer prunes options of `name` to known trace names, so only `level` may be filtered this way.
  z.strictObject({
    type: z.literal("stringOptions"),
    column: z.literal("level"),
    operator: z.enum(["any of", "none of"]),
    value: z.array(z.enum(["DEBUG", "DEFAULT", "WARNING", "ERROR"])).min(1),
  }),
]);

const VIEWS: Record<string, { dimensions: string[]; measures: string[] }> = {
  observations: { dimensions: field.options, measures: ["count", "latency", "totalTokens", "totalCost"] },
  "scores-numeric": {
    dimensions: ["name", "observationName", "traceName", "traceVersion"],
    measures: ["count", "value"],
  },
};

export const widgetRules = z
  .strictObject({
    name: z.string().min(1),
    description: z.string(),
    view: z.enum(["observations", "scores-numeric"]),
    dimensions: z.array(z.strictObject({ field: z.string() })),
    metrics: z
      .array(z.strictObject({ measure: z.string(), agg: z.enum(["count", "sum", "avg", "p50", "p95"]) }))
      .min(1),
    filters: z.array(filter),
    chartType,
    chartConfig: z.strictObject({ type: chartType }),
  })
  .refine(
    ({ view, dimensions }) => dimensions.every((it) => VIEWS[view].dimensions.includes(it.field)),
    "no such dimension",
  )
  .refine(({ view, metrics }) => metrics.every((it) => VIEWS[view].measures.includes(it.measure)), "no such measure")
  .refine((widget) => widget.chartConfig.type === widget.chartType, "chartConfig.type must equal chartType")
  .refine((widget) => widget.dimensions.length <= (widget.chartType === "PIVOT_TABLE" ? 2 : 1), "too many dimensions");
