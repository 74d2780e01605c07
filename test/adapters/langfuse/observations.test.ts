import {
  propagateAttributes,
  setLangfuseTracerProvider,
  startActiveObservation,
  startObservation,
} from "@langfuse/tracing";
import { expect, onTestFinished, test } from "vitest";
import { langfuseTracing } from "../../../src/adapters/langfuse/index.ts";
import { enforce } from "../../../src/loop/enforce.ts";
import { addsUp, answering, BAD, Bill, GOOD } from "../../support/answers.ts";
import { field, jsonField, named, startLangfuse } from "./langfuse-rig.ts";

const bill = { name: "bill", version: "v3", invariants: [addsUp] };

test("a repaired call is one observation, over one for each attempt with its category, issues and duration", async () => {
  const { posted } = await startLangfuse();
  await enforce(Bill, answering(BAD.INVARIANT_ERROR, GOOD), { ...bill, tracing: langfuseTracing() });

  const spans = await posted();
  expect(spans.map(({ name }) => name)).toEqual(["attempt INVARIANT_ERROR", "attempt OK", "enforce bill"]);
  const [failed, good, call] = spans;
  expect([failed.parentSpanId, good.parentSpanId]).toEqual([call.spanId, call.spanId]);
  expect(spans.map((span) => field(span, "type"))).toEqual(["span", "span", "span"]);
  expect(spans.map((span) => field(span, "level"))).toEqual(["WARNING", undefined, undefined]);
  expect(spans.map((span) => span.attributes["langfuse.version"])).toEqual(["v3", "v3", "v3"]);
  expect(spans.map((span) => span.attributes["langfuse.internal.is_app_root"])).toEqual([undefined, undefined, true]);
  expect(field(failed, "status_message")).toContain("subtotal + tax must equal total");
  expect(jsonField(failed, "metadata.category")).toBe("INVARIANT_ERROR");
  expect(jsonField(failed, "metadata.issues")).toEqual([expect.stringContaining("subtotal + tax must equal total")]);
  expect(jsonField(failed, "metadata.duration_ms")).toBeGreaterThan(0);
  expect(jsonField(call, "metadata.outcome")).toBe("repaired");
  expect(jsonField(call, "metadata.attempts")).toBe(2);
});

test("a loop that gives up is an ERROR that says why, and its attempts stay warnings", async () => {
  const { posted } = await startLangfuse();
  await enforce(Bill, answering(BAD.NO_JSON, BAD.TRUNCATED), { ...bill, maxAttempts: 2, tracing: langfuseTracing() });

  const spans = await posted();
  expect(spans.map((span) => field(span, "level"))).toEqual(["WARNING", "WARNING", "ERROR"]);
  expect(field(named(spans, "enforce bill"), "status_message")).toMatch(
    /^TRUNCATED, max_attempts: the answer ends before/,
  );
});

test("an aborted call ends its observations and is no ERROR", async () => {
  const { posted } = await startLangfuse();
  const caller = new AbortController();
  const run = () => (caller.abort(new Error("stop")), new Promise<string>(() => {}));
  await expect(enforce(Bill, run, { ...bill, signal: caller.signal, tracing: langfuseTracing() })).rejects.toThrow(
    "stop",
  );

  const spans = await posted();
  expect(spans).toHaveLength(2);
  expect(field(named(spans, "enforce bill"), "level")).toBe("WARNING");
});

test("a call nests under the user's observation, and theirs nest under the attempt with its session, user and tags", async () => {
  const { posted } = await startLangfuse();
  const tracing = langfuseTracing({ sessionId: "s-1", userId: "u-1", tags: ["billing"] });
  const run = async () => (startObservation("inner").end(), GOOD);
  await startActiveObservation("outer", () =>
    propagateAttributes({ sessionId: "s-outer", tags: ["web"] }, () => enforce(Bill, run, { ...bill, tracing })),
  );

  const [inner, attempt, call, outer] = await posted();
  expect([inner, attempt, call].map((span) => span.parentSpanId)).toEqual([attempt.spanId, call.spanId, outer.spanId]);
  for (const { attributes } of [inner, attempt, call]) {
    expect(attributes).toMatchObject({
      "session.id": "s-1",
      "user.id": "u-1",
      "langfuse.trace.tags": ["web", "billing"],
    });
  }
  expect(outer.attributes["session.id"]).toBe("s-outer");
  expect(outer.attributes).not.toHaveProperty(["user.id"]);
});

test("a call that starts a trace gives its attempts the trace's name, and leaves a name of the user's alone", async () => {
  const { posted } = await startLangfuse();
  const call = () => enforce(Bill, answering(GOOD), { ...bill, tracing: langfuseTracing() });
  await call();
  await propagateAttributes({ traceName: "checkout" }, call);
  await startActiveObservation("outer", call);

  expect((await posted()).map(({ attributes }) => attributes["langfuse.trace.name"])).toEqual([
    ...Array(2).fill("enforce bill"),
    ...Array(2).fill("checkout"),
    ...Array(3).fill(undefined),
  ]);
});

test("an isolated provider gets the whole tree, with nothing registered globally", async () => {
  const tracing = langfuseTracing({ sessionId: "s-1", generation: true });
  const { posted, provider } = await startLangfuse({ global: false });
  setLangfuseTracerProvider(provider);
  onTestFinished(() => setLangfuseTracerProvider(null));
  await enforce(Bill, answering(GOOD), { ...bill, tracing });

  const spans = await posted();
  expect(spans.map(({ name }) => name)).toEqual(["model call", "attempt OK", "enforce bill"]);
  expect(spans.map((span) => span.parentSpanId)).toEqual([spans[1].spanId, spans[2].spanId, undefined]);
  expect(spans.map((span) => span.attributes["session.id"])).toEqual(["s-1", "s-1", "s-1"]);
});

test("without the adapter, reask's spans pass the processor's default filter, which drops others", async () => {
  const { posted, provider } = await startLangfuse();
  provider.getTracer("http").startSpan("GET /").end();
  await enforce(Bill, answering(BAD.NO_JSON, GOOD), bill);

  const spans = await posted();
  expect(spans.map(({ scope, name }) => `${scope}: ${name}`)).toEqual([
    "reask: attempt NO_JSON",
    "reask: attempt OK",
    "reask: enforce bill",
  ]);
  expect(spans[2].attributes["langfuse.internal.is_app_root"]).toBe(true);
});

test("with no provider at all, a call just works", async () => {
  const result = await enforce(Bill, answering(GOOD), { tracing: langfuseTracing({ generation: true, userId: "u" }) });
  expect(result).toMatchObject({ ok: true, data: { total: 48 } });
});

test.each([
  [{ sessionId: 7 }, /sessionId must be a string \(received 7\)/],
  [{ tags: "a" }, /tags must be an array of strings/],
  [{ generation: "gpt" }, /generation must be/],
  [{ generation: { model: 4 } }, /generation\.model must be/],
  [{ prompt: "Extract the bill" }, /prompt must be a Langfuse prompt/],
  [
    { scores: { secretKey: "sk-lf-1" } },
    /scores must be true, false or a LangfuseClient \(received "another object"\)/,
  ],
])("the options %j are refused by name", (options, message) => {
  expect(() => langfuseTracing(options as never)).toThrow(message);
});
