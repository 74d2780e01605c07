// The server answers as Langfuse 4.16 was seen to: items newest first, and one score a request.
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { expect, it, onTestFinished } from "vitest";
import { decodeSpans } from "../support/otlp-decode.ts";
import { echo, model, workspace } from "./workspace.ts";

const item = (at: number, changes = {}) => ({
  id: `item-${at}`,
  status: "ACTIVE",
  createdAt: new Date(at * 1000).toISOString(),
  input: `v${at}`,
  expectedOutput: { vendor: `v${at}`, total: at === 7 ? 2 : 1 },
  ...changes,
});

async function langfuse(items: object[]) {
  const got = { spans: [], scores: [], links: [], pages: 0 };
  const answer = ({ pathname, searchParams }: URL, body: any) => {
    const path = pathname.replace("/api/public/", "");
    if (path === "v2/datasets/bills%2F2026") return { id: "d1" };
    if (path === "projects") return { data: [{ id: "p1" }] };
    if (path === "otel/v1/traces") return got.spans.push(...decodeSpans(body));
    if (path === "scores") return Array.isArray(body) ? 400 : { id: got.scores.push(body) };
    if (path === "dataset-run-items") return { id: got.links.push(body), datasetRunId: "of an older server" };
    if (path !== "dataset-items" || searchParams.get("datasetName") !== "bills/2026") return 404;
    if (++got.pages === 2) return 503;
    const [page, limit] = ["page", "limit"].map((key) => Number(searchParams.get(key)));
    return {
      data: items.toReversed().slice((page - 1) * limit, page * limit),
      meta: { totalPages: Math.ceil(items.length / limit) },
    };
  };
  const server = createServer((request, response) => {
    void buffer(request).then((bytes) => {
      const text = String(request.headers["content-encoding"] ? gunzipSync(bytes) : bytes);
      const given = answer(new URL(request.url, "http://127.0.0.1"), text && JSON.parse(text));
      response
        .writeHead([400, 404, 503].includes(given) && !text.includes("resourceSpans") ? given : 200)
        .end(JSON.stringify(given));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const { endpoint, asked } = await model(echo);
  const space = workspace();
  const env = {
    LANGFUSE_BASE_URL: `http://127.0.0.1:${server.address().port}`,
    LANGFUSE_PUBLIC_KEY: "pk",
    LANGFUSE_SECRET_KEY: "sk",
  };
  const evaluate = (flags: string, own: object = env) =>
    space.reask(`eval ${flags} --schema invoice.schema.json ${endpoint}`, { env: own });
  return { ...space, got, asked, evaluate };
}

it("reads a dataset page by page, and records the run as an experiment whose scores name the wrong fields", async () => {
  const items = [
    ...Array.from({ length: 52 }, (_, at) => item(at)),
    item(52, { status: "ARCHIVED" }),
    item(53, { expectedOutput: null }),
    item(54, { expectedOutput: '{"vendor": "v54"}' }),
  ];
  const { evaluate, got, asked, read } = await langfuse(items);
  const { code, stdout, stderr } = await evaluate("langfuse:bills/2026 --json --out out.jsonl");
  const { experiment, ...figures } = JSON.parse(stdout);
  expect([code, figures]).toMatchObject([0, { cases: 53, right: 52, wrong: 1 }]);
  expect(stderr).toContain("Left out for want of an input or an expected output: 1 item.");

  const root = got.spans.find(({ attributes }) =>
    attributes["langfuse.experiment.item.expected_output"]?.includes('"v7"'),
  );
  const inTrace = got.spans.filter(({ traceId }) => traceId === root.traceId);
  expect(inTrace.map(({ name }) => name)).toEqual(["model call", "attempt OK", "enforce invoice"]);
  for (const { attributes } of inTrace)
    expect(attributes).toMatchObject({
      "langfuse.environment": "sdk-experiment",
      "langfuse.experiment.name": experiment.name,
      "langfuse.experiment.dataset.id": "d1",
      "langfuse.experiment.item.id": "item-7",
      "langfuse.experiment.item.root_observation_id": root.spanId,
    });
  expect(got.scores.filter(({ observationId }) => observationId === root.spanId)).toMatchObject([
    { name: "enforce.eval", value: "wrong", comment: "Case item-7: total (wrong)", environment: "sdk-experiment" },
  ]);
  expect([got.scores.length, got.links.length]).toEqual([53, 53]);
  expect(got.links).toContainEqual({ runName: experiment.name, datasetItemId: "item-7", traceId: root.traceId });
  expect(read(".reask/traces.jsonl")).not.toMatch(/experiment|v7/);

  items.push(item(55));
  const resumed = JSON.parse((await evaluate("langfuse:bills/2026 --json --out out.jsonl")).stdout);
  expect([resumed.cases, resumed.experiment.name, asked().length]).toEqual([54, experiment.name, 54]);
});

it.each([
  ["langfuse:other", undefined, 'Check the name of the dataset, "other"'],
  ["langfuse:bills/2026", {}, "needs LANGFUSE_PUBLIC_KEY"],
  ["langfuse:bills/2026", undefined, "has no item with an input and an expected output"],
])("refuses %s with a reason", async (cases, env, message) => {
  const { evaluate } = await langfuse([item(0, { expectedOutput: null })]);
  expect(await evaluate(cases, env)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

it("says where the run is not recorded", async () => {
  const { evaluate, got } = await langfuse([item(0)]);
  expect((await evaluate("langfuse:bills/2026 --no-trace")).stderr).toContain("The run is not recorded in Langfuse");
  expect([got.spans, got.links]).toEqual([[], []]);
});
