import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { LangfuseClient } from "@langfuse/client";
import { LangfuseSpanProcessor } from "@langfuse/otel";
import { propagateAttributes } from "@langfuse/tracing";
import { trace } from "@opentelemetry/api";
import { expect, onTestFinished, test } from "vitest";
import { langfuseTracing } from "../../src/adapters/langfuse/index.ts";
import { HOST, shared } from "../../src/telemetry/host.ts";
import * as rig from "./telemetry-rig.ts";

const { httpBackend, KEYS, namesOf, REPAIRED, repairedCall, setVariables, start } = rig;

const scoreTrace = (score) => shared[HOST]?.sendScore?.(score);

async function spansAfter(work: () => Promise<unknown>) {
  const [langfuse, otlp] = [await httpBackend(), await httpBackend()];
  const { flush } = await start({ langfuse: { ...KEYS, baseUrl: langfuse.url }, otlp: { url: otlp.url } });
  await work();
  await flush();
  const field = (key: string) => langfuse.spans.map(({ attributes }) => attributes[key]);
  return { langfuse, otlp, field };
}

test("the LANGFUSE_* variables are enough, and the request is the one that Langfuse asks for", async () => {
  const backend = await httpBackend();
  setVariables({
    LANGFUSE_PUBLIC_KEY: "pk",
    LANGFUSE_SECRET_KEY: "sk",
    LANGFUSE_BASE_URL: `${backend.url}/base/`,
    LANGFUSE_TRACING_ENVIRONMENT: "staging",
    LANGFUSE_RELEASE: "r7",
    OTEL_EXPORTER_OTLP_HEADERS: "x-honeycomb-team=another-vendors-key",
  });
  const { flush } = await start({});
  await repairedCall();
  await flush();

  const headers = { authorization: "Basic cGs6c2s=", "x-langfuse-ingestion-version": "4", "content-encoding": "gzip" };
  expect(backend.requests).toMatchObject([{ path: "/base/api/public/otel/v1/traces", headers }]);
  expect(backend.requests[0].headers).not.toHaveProperty("x-honeycomb-team");
  const attributes = { "langfuse.environment": "staging", "langfuse.release": "r7", "langfuse.version": "v3" };
  expect(backend.spans).toMatchObject(REPAIRED.map((name) => ({ name, attributes })));
});

test("Langfuse gets only the spans about models, with its own fields, and no other destination gets those", async () => {
  const tracer = trace.getTracer("http");
  const { langfuse, otlp, field } = await spansAfter(() =>
    tracer.startActiveSpan("GET /", async (request) => {
      await repairedCall();
      tracer.startSpan("chat", { attributes: { "gen_ai.operation.name": "chat" } }).end();
      request.end();
    }),
  );

  expect(namesOf(langfuse.spans)).toEqual([...REPAIRED, "chat"]);
  expect(field("langfuse.observation.level")).toEqual(["WARNING", undefined, undefined, undefined]);
  expect(field("langfuse.internal.is_app_root")).toEqual([undefined, undefined, true, true]);
  expect(field("langfuse.trace.name")).toEqual(["enforce bill", "enforce bill", "enforce bill", undefined]);
  expect(namesOf(otlp.spans)).toEqual([...REPAIRED, "chat", "GET /"]);
  expect(otlp.payload()).not.toContain("langfuse");
});

test("what propagateAttributes sets reaches every span, and langfuseTracing adds to it", async () => {
  const around = { sessionId: "outer", userId: "u-1", tags: ["web"], traceName: "checkout", metadata: { plan: "pro" } };
  const tracing = langfuseTracing({ sessionId: "inner", tags: ["billing"] });
  const { langfuse } = await spansAfter(() => propagateAttributes(around, () => repairedCall(tracing)));

  const attributes = {
    "session.id": "inner",
    "user.id": "u-1",
    "langfuse.trace.tags": ["web", "billing"],
    "langfuse.trace.name": "checkout",
    "langfuse.trace.metadata.plan": expect.stringContaining("pro"),
  };
  expect(langfuse.spans).toMatchObject(REPAIRED.map((name) => ({ name, attributes })));
});

test("a redirect to a login page is a failure, and not a delivery", async () => {
  const server = createServer((request, response) =>
    response.writeHead(request.url === "/login" ? 200 : 302, { location: "/login" }).end(),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const warnings = rig.catchWarnings();
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const { flush } = await start({ langfuse: { ...KEYS, baseUrl } });
  await repairedCall();
  await flush();

  expect(warnings).toMatchObject([{ message: expect.stringContaining("302 Found. Check the address.") }, { count: 3 }]);
});

test("spans of Langfuse's scope go with the SDK headers that its own processor sends", async () => {
  const [ours, theirs] = [await httpBackend(), await httpBackend()];
  const spanProcessors = [new LangfuseSpanProcessor({ ...KEYS, baseUrl: theirs.url })];
  const { flush } = await start({ langfuse: { ...KEYS, baseUrl: ours.url }, spanProcessors });
  await repairedCall(langfuseTracing());
  await flush();
  await repairedCall();
  await flush();

  const own = ({ headers }: { headers: object }) =>
    Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith("x-langfuse-")));
  const version = expect.stringMatching(/^6\.\d+\.\d+$/);
  expect(own(theirs.requests[0])).toHaveProperty("x-langfuse-sdk-name", "javascript");
  expect(own(ours.requests[0])).toEqual({ ...own(theirs.requests[0]), "x-langfuse-sdk-version": version });
  expect(own(ours.requests[1])).not.toHaveProperty("x-langfuse-sdk-name");
});

const scoresIn = ({ requests }: Awaited<ReturnType<typeof httpBackend>>) =>
  requests.filter(({ path }) => path === "/api/public/scores").map(({ body }) => JSON.parse(String(body)));

test.each(["the destination", "Langfuse's processor", "propagateAttributes"])(
  "scores have their spans' environment where %s sets it",
  async (setter) => {
    const backend = await httpBackend();
    const keys = { ...KEYS, baseUrl: backend.url };
    const { flush } = await start(
      setter === "Langfuse's processor"
        ? { spanProcessors: [new LangfuseSpanProcessor({ ...keys, environment: "eu" })] }
        : { langfuse: { ...keys, environment: setter === "the destination" ? "eu" : "outranked" } },
    );
    const scores = new LangfuseClient(keys);
    const call = () => repairedCall(langfuseTracing({ scores }));
    await (setter === "propagateAttributes" ? propagateAttributes({ environment: "eu" }, call) : call());
    await Promise.all([flush(), scores.flush()]);

    expect(backend.spans.map(({ attributes }) => attributes["langfuse.environment"])).toEqual(["eu", "eu", "eu"]);
    expect(
      scoresIn(backend)
        .flat()
        .map(({ environment }) => environment),
    ).toEqual(["eu", "eu", "eu"]);
  },
);

test("a trace's score is sent with the spans, and one by one to a server that refuses a list", async () => {
  const backend = await httpBackend();
  const warnings = rig.catchWarnings();
  const score = { traceId: "ab".repeat(16), name: "verdict", dataType: "CATEGORICAL" as const, value: "right" };
  scoreTrace({ ...score, value: "before the start" });
  const { flush } = await start({ langfuse: { ...KEYS, baseUrl: backend.url, environment: "eu" } });
  scoreTrace(score);
  await flush();
  const body = { ...score, id: expect.any(String), environment: "eu" };
  expect(scoresIn(backend)).toEqual([[body]]);
  expect(backend.requests[0].headers.authorization).toMatch(/^Basic /);

  backend.answer({ status: 400 });
  scoreTrace(score);
  await flush();
  expect(scoresIn(backend)).toEqual([[body], [body], body]);
  expect(warnings.at(-1)).toMatchObject({ code: "REASK_SCORES_DROPPED", count: 1 });
});
