import { LangfuseClient } from "@langfuse/client";
import { expect, test } from "vitest";
import { z } from "zod";
import { pushToLangfuse } from "../../dashboards/push/push-to-langfuse.ts";
import { type ApiRequest, startFakeApi } from "./fake-api.ts";
import { widgetRules } from "./langfuse-rules.ts";
import { readDashboard } from "./read-dashboard.ts";

const keys = { publicKey: "pk-lf-test", secretKey: "sk-lf-test" };
const { widgets } = readDashboard("langfuse");
const box = { x: z.int(), y: z.int(), width: z.int().positive(), height: z.int().positive() };
const dashboardRules = z.strictObject({
  name: z.string().min(1),
  description: z.string(),
  definition: z.strictObject({
    widgets: z.array(z.strictObject({ type: z.literal("widget"), id: z.string(), widgetId: z.string(), ...box })),
  }),
});

function langfuse({ path, body }: ApiRequest, count: number) {
  if (path.endsWith("/projects")) return { body: { data: [{ id: "p 1" }] } };
  const rules = path.endsWith("/dashboard-widgets") ? widgetRules : dashboardRules;
  return { body: { id: `id-${count}`, ...rules.parse(body) } };
}

test("a push creates each widget, then a dashboard that places them as the file does", async () => {
  const api = await startFakeApi(langfuse);
  const { made, url } = await pushToLangfuse({ baseUrl: api.url, ...keys });

  expect(made).toEqual([
    ...widgets.map(({ widget }, index) => ({ kind: "widget", id: `id-${index + 1}`, name: widget.name })),
    { kind: "dashboard", id: `id-${widgets.length + 1}`, name: "reask" },
  ]);
  expect(url).toBe(`${api.url}/project/p%201/dashboards/id-${widgets.length + 1}`);
  const placements = api.requests.at(-2)?.body.definition.widgets;
  expect(placements).toMatchObject(
    widgets.map(({ x, y, x_size, y_size }, index) => ({
      widgetId: `id-${index + 1}`,
      x,
      y,
      width: x_size,
      height: y_size,
    })),
  );
  expect(new Set(placements.map(({ id }) => id)).size).toBe(widgets.length);
});

test("its requests are those of Langfuse's own client, also under a base path", async () => {
  const [ours, theirs] = await Promise.all([startFakeApi(langfuse), startFakeApi(langfuse)]);
  await pushToLangfuse({ baseUrl: `${ours.url}/langfuse/`, ...keys });
  const { unstable, projects } = new LangfuseClient({ baseUrl: `${theirs.url}/langfuse`, ...keys }).api;
  for (const { widget } of widgets) await unstable.dashboardWidgets.create(widget);
  await unstable.dashboards.create(ours.requests.at(-2)?.body);
  await projects.get();

  const essence = ({ method, path, headers, body }: ApiRequest) => [method, path, headers.authorization, body];
  expect(ours.requests.map(essence)).toEqual(theirs.requests.map(essence));
});

test("a server without the API gets the advice to import the file", async () => {
  const api = await startFakeApi(() => ({ status: 404 }));
  await expect(pushToLangfuse({ baseUrl: api.url, ...keys })).rejects.toThrow(/404\. .*drop langfuse\/dashboard\.json/);
});
