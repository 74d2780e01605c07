import { readFile } from "node:fs/promises";
import { fields, list, string } from "../../src/primitives/fields.ts";
import { dashboardFile } from "../backends.ts";
import { backendApi, checkedKey, type PushOptions, type PushResult } from "./backend-api.ts";

export interface LangfusePushOptions extends PushOptions {
  publicKey: string;
  secretKey: string;
}

/** Langfuse's import format. */
export interface LangfuseFile {
  $langfuseDashboard: true;
  version: 1;
  name: string;
  description: string;
  widgets: {
    type: "widget";
    x: number;
    y: number;
    x_size: number;
    y_size: number;
    widget: { name: string; [key: string]: unknown };
  }[];
}

const API = "/api/public/unstable";

/** Creates the widgets and a dashboard of them in the keys' project. Each push makes a new dashboard. */
export async function pushToLangfuse(options: LangfusePushOptions): Promise<PushResult> {
  const secretKey = checkedKey("secretKey", options.secretKey);
  const credentials = btoa(`${checkedKey("publicKey", options.publicKey)}:${secretKey}`);
  const api = backendApi(
    {
      name: "Langfuse",
      headers: { authorization: `Basic ${credentials}` },
      secrets: [credentials, secretKey],
      hints: {
        401: "Check both keys, and that the address is that of the project's region.",
        404: "This server may have no dashboard API: drop langfuse/dashboard.json on an open dashboard instead.",
      },
    },
    options,
  );
  const file = JSON.parse(await readFile(dashboardFile("langfuse").path, "utf8")) as LangfuseFile;
  const widgets = [];
  for (const { widget, x, y, x_size: width, y_size: height } of file.widgets) {
    const { id } = await api.create("widget", widget.name, `${API}/dashboard-widgets`, widget);
    widgets.push({ type: "widget", id: crypto.randomUUID(), widgetId: id, x, y, width, height });
  }
  const { name, description } = file;
  const { id } = await api.create("dashboard", name, `${API}/dashboards`, {
    name,
    description,
    definition: { widgets },
  });
  // The dashboard is there, with or without its address.
  const projects = await api.get("/api/public/projects").catch(() => undefined);
  const project = string(list(fields(projects).data)[0]?.id);
  if (!project) return { made: api.made };
  return {
    made: api.made,
    url: `${api.base}/project/${encodeURIComponent(project)}/dashboards/${encodeURIComponent(id)}`,
  };
}
