import { ATTRIBUTE } from "../../src/telemetry/names.ts";
import type { Panel, Unit } from "../panel.ts";
import { DASHBOARD, PANELS, SECTIONS } from "../panels.ts";
import { layout } from "./layout.ts";
import { signozQuery } from "./signoz-query.ts";

// Latency comes from spans, whose durations SigNoz keeps in nanoseconds.
const UNITS: Record<Unit, string> = {
  count: "none",
  average: "none",
  share: "percentunit",
  seconds: "ns",
  usd: "none",
};

export function signozDashboard(): object {
  return {
    schemaVersion: "v6",
    name: "reask",
    tags: [],
    spec: {
      display: { name: DASHBOARD.title, description: DASHBOARD.description },
      variables: [variable("service", "service.name"), variable("contract", ATTRIBUTE.name)],
      panels: Object.fromEntries(PANELS.map((panel) => [idOf(panel), panelOf(panel)])),
      layouts: SECTIONS.map(({ title, panels }) => ({
        kind: "Grid",
        spec: {
          display: { title },
          items: layout(panels).map(([panel, box]) => ({
            ...box,
            y: box.y * 1.5,
            height: box.height * 1.5,
            content: { $ref: `#/spec/panels/${idOf(panel)}` },
          })),
        },
      })),
    },
  };
}

function idOf(panel: Panel): string {
  return panel.title.toLowerCase().replaceAll(/[^a-z0-9]+/g, "-");
}

function variable(name: string, attribute: string): object {
  const plugin = { kind: "signoz/DynamicVariable", spec: { name: attribute, signal: "traces" } };
  return { kind: "ListVariable", spec: { name, display: { name }, allowAllValue: true, allowMultiple: true, plugin } };
}

function panelOf(panel: Panel): object {
  const spans = panel.spanFormula ? undefined : panel.spans;
  const display = { name: panel.title, description: spans?.description ?? panel.description };
  // Spans may give a count where metrics give a share.
  const plugin = pluginOf(spans?.kind === "count" ? { ...panel, unit: "count" } : panel);
  return { kind: "Panel", spec: { display, plugin, queries: [signozQuery(panel)] } };
}

function pluginOf({ chart, unit = "count", spans }: Panel): object {
  const decimalPrecision = unit === "usd" ? "4" : "2";
  const formatting = { unit: UNITS[unit], decimalPrecision };
  switch (chart) {
    case "number":
      return { kind: "signoz/NumberPanel", spec: { formatting } };
    case "lines":
      return { kind: "signoz/TimeSeriesPanel", spec: { formatting } };
    case "bars":
      return { kind: "signoz/BarChartPanel", spec: { formatting, visualization: { stackedBarChart: true } } };
    case "table": {
      const columnUnits = unit === "share" ? { F1: UNITS.share } : {};
      return { kind: "signoz/TablePanel", spec: { formatting: { columnUnits, decimalPrecision } } };
    }
    case "list": {
      const names = spans?.kind === "latest" ? spans.attributes : [];
      const selectFields = names.map((name) => ({ name, signal: "traces", fieldContext: "attribute" }));
      return { kind: "signoz/ListPanel", spec: { selectFields } };
    }
  }
}
