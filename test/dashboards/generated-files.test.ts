import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { expect, test } from "vitest";
import { dashboardFiles, isBackendName } from "../../dashboards/backends.ts";
import { PANELS } from "../../dashboards/panels.ts";
import { renderFiles } from "../../dashboards/render/render-files.ts";
import { grafanaPanels, readDashboard } from "./read-dashboard.ts";

const require = createRequire(import.meta.url);

test.each(dashboardFiles())("$name is what the list of panels generates", ({ path }) => {
  expect(readFileSync(path, "utf8"), "Stale: run `npx node dashboards/generate.ts`").toBe(renderFiles().get(path));
});

test.each(dashboardFiles())("$name is published, alone in its folder", ({ backend, name, path }) => {
  expect(require.resolve(`reask/dashboards/${name}`)).toBe(path);
  expect(require("reask/package.json").files).toContain(`dashboards/${backend}`);
  expect(readdirSync(dirname(path))).toEqual([basename(path)]);
});

test("only a backend's name is one", () => {
  expect(["grafana", "Grafana", "constructor", ""].map(isBackendName)).toEqual([true, false, false, false]);
});

test("Grafana, Datadog and SigNoz show every panel", () => {
  const titles = PANELS.map(({ title }) => title);
  const datadog = readDashboard("datadog").widgets.flatMap((group) => group.definition.widgets);
  const signoz = readDashboard("signoz").spec;
  const placed = signoz.layouts.flatMap((grid) => grid.spec.items.map((item) => basename(item.content.$ref)));
  expect(grafanaPanels().map(({ title }) => title)).toEqual(titles);
  expect(datadog.map(({ definition }) => definition.title.replace(" (%)", ""))).toEqual(titles);
  expect(placed.map((id) => signoz.panels[id].spec.display.name)).toEqual(titles);
});

test("no two tiles overlap, and none leaves its grid", () => {
  const grafana = readDashboard("grafana").panels.flatMap((panel) => [panel, ...(panel.panels ?? [])]);
  const datadog = readDashboard("datadog").widgets;
  const grids = [
    grafana.map(({ gridPos: { x, y, w, h } }) => ({ x: x / 2, y, width: w / 2, height: h })),
    readDashboard("langfuse").widgets.map(({ x, y, x_size, y_size }) => ({ x, y, width: x_size, height: y_size })),
    datadog.map((group) => group.layout),
    ...datadog.map((group) => group.definition.widgets.map((widget) => widget.layout)),
    ...readDashboard("signoz").spec.layouts.map((grid) => grid.spec.items),
  ];
  for (const boxes of grids) {
    const cells: string[] = [];
    for (const { x, y, width, height } of boxes) {
      expect([x, y, width, height].every(Number.isInteger) && x + width <= 12).toBe(true);
      for (let cell = 0; cell < width * height; cell++)
        cells.push(`${x + (cell % width)},${y + Math.floor(cell / width)}`);
    }
    expect(new Set(cells).size).toBe(cells.length);
  }
});

test("Grafana's file declares every variable that it uses, so that it can be provisioned", () => {
  const dashboard = readDashboard("grafana");
  const used = [...JSON.stringify(dashboard).matchAll(/\$\{?(?!__|\d)(\w+)/g)].map((match) => match[1]);
  expect(new Set(used)).toEqual(new Set(dashboard.templating.list.map(({ name }) => name)));
});
