import assert from "node:assert";
import { expect, test } from "vitest";
import { z } from "zod";
import { pushToHoneycomb } from "../../dashboards/push/push-to-honeycomb.ts";
import { startFakeApi } from "./fake-api.ts";
import { readDashboard } from "./read-dashboard.ts";

// The shapes of Honeycomb's API documentation and Go client, for the part that we use.
const op = z.enum(["COUNT", "SUM", "AVG", "MAX", "P95"]);
const column = z.string().optional();
const queryRules = z.strictObject({
  calculated_fields: z.array(z.strictObject({ name: z.string(), expression: z.string() })).optional(),
  calculations: z.array(z.strictObject({ op, column }).refine((it) => (it.op === "COUNT") === !it.column)),
  filters: z.array(
    z.union([
      z.strictObject({ column: z.string(), op: z.enum(["exists", "does-not-exist"]) }),
      z.strictObject({ column: z.string(), op: z.enum(["=", "!="]), value: z.string() }),
    ]),
  ),
  breakdowns: z.array(z.string()).optional(),
  orders: z.array(z.strictObject({ op, column, order: z.enum(["ascending", "descending"]) })).optional(),
  limit: z.int().min(1).max(1000).optional(),
  time_range: z.int().positive(),
});
const columnRules = z.strictObject({ key_name: z.string(), type: z.enum(["string", "float", "integer", "boolean"]) });
const annotationRules = z.strictObject({ name: z.string().max(80), description: z.string(), query_id: z.string() });
const queryPanel = z.strictObject({
  query_id: z.string(),
  query_annotation_id: z.string(),
  query_style: z.enum(["graph", "table", "combo"]),
});
const boardRules = z.strictObject({
  name: z.string().min(1).max(255),
  description: z.string().max(1024),
  type: z.literal("flexible"),
  layout_generation: z.enum(["auto", "manual"]),
  preset_filters: z.array(z.strictObject({ column: z.string(), alias: z.string() })).max(5),
  panels: z.array(z.strictObject({ type: z.literal("query"), query_panel: queryPanel })),
});

const file = readDashboard("honeycomb");
const BOARD_URL = "https://honeycomb.example/board/1";

function startHoneycomb(known: string[]) {
  const columns = new Set(["duration_ms", "trace.trace_id", ...known]);
  return startFakeApi(({ method, path, headers, body }, count) => {
    if (headers["x-honeycomb-team"] !== "key") return { status: 401, body: { error: "unknown API key" } };
    const created = { status: 201, body: { id: `id-${count}`, links: { board_url: BOARD_URL } } };
    switch (`${method} ${path}`) {
      case "GET /1/columns/billing":
        return { body: [...columns].map((key_name) => ({ key_name })) };
      case "POST /1/columns/billing":
        assert(!columns.has(body.key_name), "the column exists");
        columns.add(columnRules.parse(body).key_name);
        return created;
      case "POST /1/queries/billing": {
        const { calculations, filters, breakdowns = [], calculated_fields = [] } = queryRules.parse(body);
        for (const name of [...breakdowns, ...[...calculations, ...filters].flatMap((it) => it.column ?? [])]) {
          assert(columns.has(name) || calculated_fields.some((it) => it.name === name), `unknown column ${name}`);
        }
        return created;
      }
      case "POST /1/query_annotations/billing":
        return annotationRules.parse(body) && created;
      case "POST /1/boards":
        return boardRules.parse(body) && created;
      default:
        return { status: 404, body: { error: "dataset not found" } };
    }
  });
}

test("a push stores and names each query, then joins them into a board", async () => {
  const api = await startHoneycomb(file.columns.map(({ key_name }) => key_name));
  const { made, url } = await pushToHoneycomb({ baseUrl: api.url, apiKey: "key", dataset: "billing" });

  const sent = (id: string) => api.requests[Number(id.replace("id-", "")) - 1]?.body;
  const shown = sent(made.at(-1)!.id).panels.map(({ query_panel: { query_id, query_annotation_id, query_style } }) => {
    const { query_id: annotated, ...caption } = sent(query_annotation_id);
    expect(annotated).toBe(query_id);
    return { ...caption, query_style, query: sent(query_id) };
  });
  expect(shown).toEqual(file.queries);
  expect(made.map(({ kind }) => kind)).toEqual([...file.queries.flatMap(() => ["query", "annotation"]), "board"]);
  expect(url).toBe(BOARD_URL);
});

test("a dataset that has seen no failure or cost yet gets the columns that it lacks", async () => {
  const api = await startHoneycomb(["enforce.name"]);
  const { made } = await pushToHoneycomb({ baseUrl: api.url, apiKey: "key", dataset: "billing" });
  expect(made.filter(({ kind }) => kind === "column")).toHaveLength(file.columns.length - 1);
});

test("a dataset's name stays one segment of the path", async () => {
  const api = await startHoneycomb([]);
  const push = (dataset: string) => pushToHoneycomb({ baseUrl: api.url, apiKey: "key", dataset });
  await expect(push("my team/billing?")).rejects.toThrow("check its slug");
  await expect(push("..")).rejects.toThrow('dataset must be the slug of a dataset (received "..")');
  await expect(push("")).rejects.toThrow(TypeError);
  expect(api.requests.map(({ path }) => path)).toEqual(["/1/columns/my%20team%2Fbilling%3F"]);
});
