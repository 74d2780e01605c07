import { readFile } from "node:fs/promises";
import { fields, list, string } from "../../src/primitives/fields.ts";
import { dashboardFile } from "../backends.ts";
import { type BackendApi, backendApi, checkedKey, type PushOptions, type PushResult } from "./backend-api.ts";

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
  const api = langfuseApi(
    options,
    "This server may have no dashboard API: drop langfuse/dashboard.json on an open dashboard instead.",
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
  const project = await projectOf(api).catch(() => undefined);
  if (!project) return { made: api.made };
  return {
    made: api.made,
    url: `${api.base}/project/${encodeURIComponent(project)}/dashboards/${encodeURIComponent(id)}`,
  };
}

/** `notFound` is the advice for a 404. */
export function langfuseApi(options: LangfusePushOptions, notFound: string): BackendApi {
  const secretKey = checkedKey("secretKey", options.secretKey);
  const credentials = btoa(`${checkedKey("publicKey", options.publicKey)}:${secretKey}`);
  const hints = { 401: "Check both keys, and that the address is that of the project's region.", 404: notFound };
  const headers = { authorization: `Basic ${credentials}` };
  return backendApi({ name: "Langfuse", headers, secrets: [credentials, secretKey], hints }, options);
}

/** The id of the keys' project. */
export async function projectOf(api: BackendApi): Promise<string | undefined> {
  return string(list(fields(await api.request("/api/public/projects")).data)[0]?.id);
}
