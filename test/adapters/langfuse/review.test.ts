import { LangfuseClient } from "@langfuse/client";
import { expect, test } from "vitest";
import { langfuseTracing } from "../../../src/adapters/langfuse/index.ts";
import { markFields } from "../../../src/eval/score/mark-fields.ts";
import { scoredTracing } from "../../../src/eval/scored-tracing.ts";
import { enforce } from "../../../src/loop/enforce.ts";
import type { AttemptContext } from "../../../src/loop/options.ts";
import { httpBackend, start } from "../../instrumentation/telemetry-rig.ts";
import { BAD, Bill, GOOD, successOf } from "../../support/answers.ts";
import { checking, checkReply } from "../../support/checking.ts";
import { budget } from "../../support/known-workload.ts";
import type { ReceivedSpan } from "../../support/otlp-receiver.ts";
import { field, jsonField, KEYS, named, startLangfuse } from "./langfuse-rig.ts";

const OTHER_TOTAL = BAD.INVARIANT_ERROR;
const DOWN = new Error("down");

async function startDestination(scores = false) {
  const server = await httpBackend();
  const { flush } = await start({ langfuse: { ...KEYS, baseUrl: server.url, scores } });
  return { server, posted: () => flush().then(() => server.spans) };
}

const scoresAt = ({ requests }: Awaited<ReturnType<typeof httpBackend>>) =>
  requests.filter(({ path }) => path.endsWith("/scores")).flatMap(({ body }) => JSON.parse(String(body)));
const reviewsIn = (spans: ReceivedSpan[]) => spans.filter(({ name }) => name === "review");
const checksIn = (spans: ReceivedSpan[]) =>
  spans.filter(({ parentSpanId }) => reviewsIn(spans).some(({ spanId }) => spanId === parentSpanId));

test.each([
  ["langfuseTracing", startLangfuse, () => ({ tracing: langfuseTracing() })],
  ["startTelemetry alone", startDestination, () => ({})],
])("with %s, a review that is needed is a warning that says why", async (_, startRoute, options) => {
  const { posted } = await startRoute();
  for (const again of [GOOD, OTHER_TOTAL, DOWN])
    await enforce(Bill, checking(GOOD, again), { ...options(), review: true });

  const spans = await posted();
  expect(reviewsIn(spans).map((span) => [field(span, "level"), field(span, "status_message")])).toEqual([
    [undefined, undefined],
    ["WARNING", "1 of 3 checked fields flagged: total"],
    ["WARNING", "3 of 3 fields unchecked"],
  ]);
});

test("Langfuse's own processor lets the review through", async () => {
  const { posted } = await startLangfuse();
  await enforce(Bill, checking(GOOD), { name: "bill", review: true });
  expect((await posted()).map(({ name }) => name)).toEqual(["attempt OK", "review", "enforce bill"]);
});

test("with capture on, the call's output is its answer, and the review has metadata and no content", async () => {
  const { posted } = await startLangfuse();
  const tracing = langfuseTracing({ captureContent: true, generation: true, userId: "u1" });
  await enforce(Bill, checking(GOOD, OTHER_TOTAL), { name: "bill", tracing, review: true });

  const spans = await posted();
  const review = named(spans, "review");
  expect(field(named(spans, "enforce bill"), "output")).toContain("subtotal");
  expect(["flagged", "flagged_paths"].map((key) => jsonField(review, `metadata.${key}`))).toEqual([1, ["total"]]);
  const shown = (span: ReceivedSpan) => [field(span, "input"), field(span, "output"), span.attributes["user.id"]];
  expect([review, ...checksIn(spans)].map(shown)).toEqual(Array(3).fill([undefined, undefined, "u1"]));
});

test("each request is one generation with its own model, usage and price, and the review has none", async () => {
  const { posted } = await startLangfuse();
  const tracing = langfuseTracing({ generation: true });
  await enforce(Bill, checking(GOOD), { tracing, budget, review: { model: checking("", GOOD, "large") } });

  const spans = await posted();
  const billed = checksIn(spans).map((span) => [
    field(span, "model.name"),
    [field(span, "type"), jsonField(span, "usage_details"), jsonField(span, "cost_details")],
  ]);
  const usage = { input: 100, output: 20 };
  expect(Object.fromEntries(billed)).toEqual({
    small: ["generation", usage, { total: 0.001 }],
    large: ["generation", usage, { total: 0.01 }],
  });
  expect(spans.filter((span) => field(span, "usage_details"))).toHaveLength(3);
});

test("the stand-in model goes neither to a request that failed nor to a second model", async () => {
  const { posted } = await startLangfuse();
  const tracing = langfuseTracing({ generation: { model: "mine" } });
  const bare = (again: string | Error) => (attempt: AttemptContext) =>
    attempt.purpose === "check" ? checkReply(attempt, again) : GOOD;
  await enforce(Bill, bare(GOOD), { tracing, review: true });
  await enforce(Bill, bare(DOWN), { tracing, review: true });
  await enforce(Bill, bare(GOOD), { tracing, review: { model: bare(GOOD) } });

  const shown = checksIn(await posted()).map((span) => field(span, "model.name") ?? field(span, "level"));
  expect(shown).toEqual(["mine", "mine", "WARNING", "WARNING", undefined, undefined]);
});

test("the real client posts a review's scores on its call, and no share where nothing was checked", async () => {
  const { server, posted } = await startLangfuse();
  const client = new LangfuseClient({ ...KEYS, baseUrl: server.url });
  const tracing = langfuseTracing({ scores: client });
  for (const [name, again] of Object.entries({ clear: GOOD, doubtful: OTHER_TOTAL, outage: DOWN })) {
    await enforce(Bill, checking(GOOD, again), { name, tracing, review: true });
  }
  await client.flush();

  const spans = await posted();
  const scores = scoresAt(server).map(({ observationId, name, dataType, value }) => [
    spans.find(({ spanId }) => spanId === observationId)?.name,
    name,
    dataType,
    value,
  ]);
  expect(scores.filter(([on, name]) => on !== "attempt OK" && name !== "enforce.first_try")).toEqual([
    ["enforce clear", "enforce.needs_review", "BOOLEAN", 0],
    ["enforce clear", "enforce.flagged_share", "NUMERIC", 0],
    ["enforce doubtful", "enforce.needs_review", "BOOLEAN", 1],
    ["enforce doubtful", "enforce.flagged_share", "NUMERIC", 1 / 3],
    ["enforce outage", "enforce.needs_review", "BOOLEAN", 1],
  ]);
});

test("a client that throws costs a reviewed call neither its result nor an observation", async () => {
  const { posted } = await startLangfuse();
  const create = () => {
    throw new Error("broken");
  };
  const tracing = langfuseTracing({ scores: { score: { create } }, generation: true });
  expect(successOf(await enforce(Bill, checking(GOOD), { tracing, review: true })).review.needed).toBe(false);
  expect(await posted()).toHaveLength(6);
});

test.each([false, true])(
  "an evaluation names the case and its wrong fields, and scores a review once (scores: %s)",
  async (on) => {
    const { server, posted } = await startDestination(on);
    const { tracing, score } = scoredTracing(undefined);
    await enforce(Bill, checking(GOOD, OTHER_TOTAL), { tracing, review: true });
    const marks = markFields({ tax: 1, total: JSON.parse(GOOD).total, "ada@example.com": 1 }, JSON.parse(GOOD), {});
    score("bill-7.txt", () => ({ verdict: "wrong", marks }));
    const { traceId } = named(await posted(), "review");
    const scores = scoresAt(server).filter(({ name }) => /eval|review|flagged/.test(name));
    expect(scores.toSorted((a, b) => a.name.localeCompare(b.name))).toMatchObject([
      { traceId, name: "enforce.eval", value: "wrong", comment: "Case bill-7.txt: tax (wrong), * (missing)" },
      { traceId, name: "enforce.flagged_share", dataType: "NUMERIC", value: 1 / 3 },
      { traceId, name: "enforce.needs_review", dataType: "BOOLEAN", value: 1 },
    ]);
  },
);
