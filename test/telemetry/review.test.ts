import { SpanStatusCode } from "@opentelemetry/api";
import { describe, expect, it, onTestFinished } from "vitest";
import { z } from "zod";
import { grounded } from "../../src/answer/rules/grounded.ts";
import { enforce } from "../../src/loop/enforce.ts";
import { HOST, shared } from "../../src/telemetry/host.ts";
import { otelTracing } from "../../src/telemetry/otel-tracing.ts";
import { BAD, Bill, GOOD, successOf } from "../support/answers.ts";
import { checking } from "../support/checking.ts";
import { budget, runKnownWorkload } from "../support/known-workload.ts";
import { memoryTelemetry } from "../support/memory-telemetry.ts";

type Memory = ReturnType<typeof memoryTelemetry>;

const OTHER_TOTAL = BAD.INVARIANT_ERROR;
const reviewOf = ({ spans }: Memory) => spans().find(({ name }) => name === "review")!;

/** A metric's series above 0, by these labels. */
async function sums({ counted }: Memory, metric: string, ...labels: string[]): Promise<Record<string, number>> {
  const found: Record<string, number> = {};
  for (const point of await counted(metric)) {
    const key = labels.flatMap((label) => point[`enforce.${label}`] ?? []).join(" ");
    found[key] = (found[key] ?? 0) + point["value"];
  }
  return found;
}

it("makes one span under the call, and counts no check as an attempt", async () => {
  const memory = memoryTelemetry({ attributes: { team: "billing" } });
  const review = { model: checking("", OTHER_TOTAL, "large") };
  await enforce(Bill, checking(GOOD), { tracing: memory.tracing, budget, name: "bill", review });

  const [, span, call] = memory.spans();
  expect(memory.spans().map(({ name }) => name)).toEqual(["attempt OK", "review", "enforce bill"]);
  expect([span.parentSpanContext?.spanId, span.status.code]).toEqual([call.spanContext().spanId, SpanStatusCode.UNSET]);
  expect(call.attributes).toMatchObject({
    "enforce.result.attempts": 1,
    "enforce.result.outcome": "first_try",
    "enforce.result.review": "needed",
  });
  expect(span.attributes).toMatchObject({
    team: "billing",
    "enforce.name": "bill",
    "enforce.review.outcome": "needed",
    "enforce.review.fields": 3,
    "enforce.review.flagged": 1,
    "enforce.review.unchecked": 0,
    "enforce.review.flagged_share": 1 / 3,
    "enforce.review.flagged_paths": ["total"],
    "enforce.review.summary": "1 of 3 checked fields flagged: total",
    "enforce.review.reasons": expect.arrayContaining(["disagreed"]),
    "enforce.review.paths": ["subtotal", "tax", "total"],
    "enforce.review.path_fields": [1, 1, 1],
    "enforce.review.path_flagged": [0, 0, 1],
    "enforce.review.path_unchecked": [0, 0, 0],
    "enforce.review.models": ["small", "large"],
  });
  expect(Object.keys(span.attributes).filter((key) => /^enforce\.(attempt|result)\./.test(key))).toEqual([]);
  expect(await sums(memory, "enforce.calls", "outcome")).toEqual({ first_try: 1 });
  expect(await sums(memory, "enforce.attempts", "model")).toEqual({ small: 1 });
  expect((await memory.series("enforce.attempts")).map((point) => point["enforce.model"])).not.toContain("large");
  expect(await sums(memory, "enforce.reviews", "outcome")).toEqual({ needed: 1 });
  expect(await sums(memory, "enforce.reviewed_fields", "path", "outcome")).toEqual({
    "subtotal clear": 1,
    "tax clear": 1,
    "total flagged": 1,
  });
});

it.each(["a budget", "the price list"])(
  "counts tokens and cost once, by model, at the prices of %s",
  async (source) => {
    shared[HOST] = { price: (_, model) => (model === "large" ? 0.01 : 0.001), langfuseEnvironment: undefined };
    onTestFinished(() => void (shared[HOST] = undefined));
    const memory = memoryTelemetry();
    const options = { tracing: memory.tracing, ...(source === "a budget" && { budget }) };
    const result = await enforce(Bill, checking(GOOD), { ...options, review: { model: checking("", GOOD, "large") } });

    expect(await sums(memory, "enforce.tokens", "model", "category", "purpose")).toEqual({
      "small none": 120,
      "small none check": 120,
      "large none check": 120,
    });
    expect(await sums(memory, "enforce.cost", "model")).toEqual({ small: 0.002, large: 0.01 });
    const [attempt, review, call] = memory.spans().map(({ attributes }) => attributes);
    expect(attempt).toMatchObject({ "enforce.attempt.input_tokens": 100, "enforce.attempt.cost_usd": 0.001 });
    expect(review).toMatchObject({ "enforce.review.input_tokens": 200, "enforce.review.cost_usd": 0.011 });
    expect(call).toMatchObject({ "enforce.result.cost_usd": 0.012, "enforce.result.wasted_cost_usd": 0 });
    const tokens = { requests: 1, input_tokens: 100, output_tokens: 20 };
    expect(new Set(JSON.parse(String(review["enforce.review.usage_by_model"])))).toEqual(
      new Set([
        { model: "small", ...tokens, cost_usd: 0.001 },
        { model: "large", ...tokens, cost_usd: 0.01 },
      ]),
    );
    expect(successOf(result).review.costUSD).toBe(source === "a budget" ? 0.011 : undefined);
  },
);

it("counts the fields of a failed check as unchecked, and gives no measure of quality", async () => {
  const memory = memoryTelemetry();
  await enforce(Bill, checking(GOOD, new Error("down")), { tracing: memory.tracing, review: true });
  const { attributes } = reviewOf(memory);
  expect(attributes).toMatchObject({
    "enforce.review.outcome": "needed",
    "enforce.review.flagged": 0,
    "enforce.review.unchecked": 3,
    "enforce.review.failed_requests": 2,
    "enforce.review.summary": "3 of 3 fields unchecked",
  });
  expect(Object.keys(attributes).filter((key) => /share|confidence|reasons/.test(key))).toEqual([]);
  expect(await sums(memory, "enforce.reviewed_fields", "outcome")).toEqual({ unchecked: 3 });
});

it("says that a call with no readable answer needs review because it gave up", async () => {
  const memory = memoryTelemetry();
  await enforce(Bill, checking(BAD.NO_JSON), { tracing: memory.tracing, maxAttempts: 1, review: true });
  expect(reviewOf(memory).attributes).toMatchObject({
    "enforce.review.fields": 0,
    "enforce.review.summary": "the call gave up",
  });
});

it("bounds the paths of a span and of the metric, and loses no count", async () => {
  const memory = memoryTelemetry();
  const keys = Array.from({ length: 230 }, (_, index) => `key${index}`);
  const schema = z.object(Object.fromEntries(keys.map((key) => [key, z.number()])));
  const answer = (last: number) => JSON.stringify({ ...Object.fromEntries(keys.map((key) => [key, 1])), key229: last });
  await enforce(schema, checking(answer(1), answer(2)), { tracing: memory.tracing, review: true });
  expect(reviewOf(memory).attributes).toMatchObject({
    "enforce.review.paths": [...keys.slice(0, 200), "other"],
    "enforce.review.path_fields": [...Array(200).fill(1), 30],
    "enforce.review.path_flagged": [...Array(200).fill(0), 1],
    "enforce.review.flagged_paths": ["key229"],
  });
  const byPath = await sums(memory, "enforce.reviewed_fields", "path");
  expect([Object.keys(byPath).length, byPath["other"]]).toEqual([201, 30]);
});

describe.each([false, true])("with captureContent %s", (captureContent) => {
  const SECRET = /Quillfeather|Zanzibar|marmot|73519|86421|sk-down/;
  const Ledger = z.object({ owner: z.string(), debts: z.record(z.string(), z.number()) });
  const first = '{"owner": "Quillfeather", "debts": {"marmot": 73519}}';
  const invariants = [grounded("Quillfeather is owed 73519 by marmot.")];

  it.each([
    ["disagrees", '{"owner": "Zanzibar", "debts": {"marmot": 86421}}', /Zanzibar.*marmot.*86421/],
    ["throws", new Error("sk-down: Quillfeather"), /marmot/],
  ])("no value, alternative, evidence or record key leaves a review that %s", async (_, again, inResult) => {
    const memory = memoryTelemetry({ captureContent, redact: false });
    const result = await enforce(Ledger, checking(first, again), { tracing: memory.tracing, invariants, review: true });
    const { fields } = successOf(result).review;
    expect(JSON.stringify(fields)).toMatch(inResult);
    expect(fields[0]).toHaveProperty("evidence");

    expect(reviewOf(memory).attributes["enforce.review.paths"]).toEqual(["owner", "debts.*"]);
    const [spans, metrics] = JSON.parse(await memory.everything());
    // Times, durations and hashes may hold any digits.
    const texts = (found: unknown) => JSON.stringify(found, (key, value) => (key.endsWith("Time") ? undefined : value));
    const [attempt, ...others] = spans;
    expect(texts([others, metrics]).replaceAll(/\d\.\d+|"[0-9a-f]{8}"/g, "")).not.toMatch(SECRET);
    expect(texts(others)).not.toMatch(/evidence|alternative/);
    expect(texts(attempt).includes("Quillfeather")).toBe(captureContent);
  });
});

it("adds to the spans and metrics of the same calls without a review, and changes none", async () => {
  const [plain, reviewed] = [memoryTelemetry(), memoryTelemetry()];
  await runKnownWorkload(plain.tracing);
  await runKnownWorkload(reviewed.tracing, { review: true });
  expect(await plain.everything()).not.toMatch(/review|purpose/i);

  const stable = ({ spans }: Memory) =>
    spans()
      .filter(({ name }) => name !== "review")
      .map(({ name, status, attributes }) => [
        name,
        status,
        Object.entries(attributes).filter(
          ([key]) => !/duration_ms|result\.(review|flagged_share|cost_usd|\w+_tokens)/.test(key),
        ),
      ]);
  expect(reviewed.spans()).toHaveLength(plain.spans().length + 6);
  expect(stable(reviewed)).toEqual(stable(plain));
  for (const metric of ["calls", "attempts", "issues", "repairs", "cleanups", "formats", "tokens", "cost"]) {
    const series = await reviewed.series(`enforce.${metric}`);
    expect(series.filter((point) => !point["enforce.purpose"])).toEqual(await plain.series(`enforce.${metric}`));
  }
});

describe("telemetry that throws changes no reviewed result", () => {
  async function expectUnharmed(tracing: (fail: () => never) => ReturnType<typeof otelTracing>): Promise<void> {
    let failures = 0;
    const fail = (): never => {
      throw new Error(`broken ${++failures}`);
    };
    const call = async (given: ReturnType<typeof otelTracing> | false) =>
      successOf(await enforce(Bill, checking(GOOD, OTHER_TOTAL), { tracing: given, review: true }));
    const [traced, untraced] = [await call(tracing(fail)), await call(false)];
    expect([traced.data, traced.usage, traced.review]).toEqual([untraced.data, untraced.usage, untraced.review]);
    expect(failures).toBeGreaterThan(0);
  }

  describe.each(["every span", "the review's span alone"])("on %s", (where) => {
    it.each(["startSpan", "isRecording", "setAttribute", "setAttributes", "end"])("in %s", (method) =>
      expectUnharmed((fail) => {
        const real = memoryTelemetry().tracerProvider.getTracer("x");
        const startSpan = (name: string) => {
          const span = real.startSpan(name);
          if (where !== "every span" && name !== "review") return span;
          return method === "startSpan" ? fail() : Object.assign(span, { [method]: fail });
        };
        return otelTracing({ tracerProvider: { getTracer: () => ({ startSpan }) } as never, attributes: { a: 1 } });
      }),
    );
  });

  it.each(["reviews", "reviewed_fields", "tokens"])("in the counter %s", (broken) =>
    expectUnharmed((fail) => {
      const createCounter = (name: string) => ({ add: name === `enforce.${broken}` ? fail : () => {} });
      const meter = { createCounter, createHistogram: () => ({ record: () => {} }) };
      return otelTracing({ meterProvider: { getMeter: () => meter } as never });
    }),
  );

  it("in the price list", () =>
    expectUnharmed((price) => {
      shared[HOST] = { price, langfuseEnvironment: undefined };
      onTestFinished(() => void (shared[HOST] = undefined));
      return memoryTelemetry().tracing;
    }));
});
