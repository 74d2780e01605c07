import { context, metrics, SpanStatusCode, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { afterEach, describe, expect, it } from "vitest";
import { z } from "zod";
import { enforce, otelTracing, type EnforceOptions } from "../../src/index.ts";
import { addsUp, answering, BAD, Bill, GOOD, successOf } from "../support/answers.ts";
import { memoryTelemetry } from "../support/memory-telemetry.ts";

afterEach(() => [trace, metrics, context].forEach((api) => api.disable()));

const budget = { reserve: () => ({ settle: () => 0.25, release() {} }) };
const fail = () => {
  throw new Error("broken tracer");
};

it("makes one span for the call and one for each attempt", async () => {
  const { tracing, spans } = memoryTelemetry({ attributes: { team: "billing", "enforce.name": "not ours" } });
  const run = answering(
    { text: BAD.INVARIANT_ERROR, model: "small", usage: { inputTokens: 9, outputTokens: 4 } },
    '```json\n{"subtotal": 40, "tax": 10, "total": 50}\n```',
  );
  await enforce(Bill, run, { tracing, budget, name: "bill", version: "v2", invariants: [addsUp] });
  const [failed, repaired, call] = spans();
  const shared = {
    team: "billing",
    "gen_ai.output.type": "json",
    "enforce.name": "bill",
    "enforce.version": "v2",
    "enforce.fingerprint": expect.stringMatching(/^[0-9a-f]{8}$/),
  };
  expect(spans().map(({ name, status }) => [name, status.code])).toEqual([
    ["attempt INVARIANT_ERROR", SpanStatusCode.ERROR],
    ["attempt OK", SpanStatusCode.UNSET],
    ["enforce bill", SpanStatusCode.UNSET],
  ]);
  expect([failed, repaired].map((span) => span?.parentSpanContext?.spanId)).toEqual(
    Array(2).fill(call?.spanContext().spanId),
  );
  expect(failed?.attributes).toEqual({
    ...shared,
    "error.type": "INVARIANT_ERROR",
    "enforce.attempt.number": 1,
    "enforce.attempt.ok": false,
    "enforce.attempt.category": "INVARIANT_ERROR",
    "enforce.attempt.issues": ["subtotal + tax must equal total"],
    "enforce.attempt.issue_summary": "subtotal + tax must equal total",
    "enforce.attempt.issue_keys": ["addsUp@"],
    "enforce.attempt.duration_ms": expect.any(Number),
    "enforce.attempt.model": "small",
    "enforce.attempt.input_tokens": 9,
    "enforce.attempt.output_tokens": 4,
    "enforce.attempt.cost_usd": 0.25,
  });
  expect(repaired?.attributes).toMatchObject({
    ...shared,
    "enforce.attempt.category": "none",
    "enforce.attempt.strategy": "targeted",
    "enforce.attempt.cleanups": ["fence"],
    "enforce.attempt.changed_paths": ["tax"],
  });
  expect(call?.attributes).toEqual({
    ...shared,
    "enforce.result.ok": true,
    "enforce.result.attempts": 2,
    "enforce.result.outcome": "repaired",
    "enforce.result.input_tokens": 9,
    "enforce.result.output_tokens": 4,
    "enforce.result.cost_usd": 0.5,
    "enforce.result.wasted_cost_usd": 0.25,
  });
});

it("marks the call as an error only when the loop gave up", async () => {
  const { tracing, spans } = memoryTelemetry();
  await enforce(Bill, answering(BAD.REFUSAL), { tracing, maxAttempts: 1 });
  expect(spans()[1]).toMatchObject({
    name: "enforce unnamed",
    status: { code: SpanStatusCode.ERROR },
    attributes: {
      "error.type": "REFUSAL",
      "enforce.result.outcome": "failed",
      "enforce.result.stop_reason": "max_attempts",
    },
  });
});

it("ends both spans on an abort and on misuse", async () => {
  const { tracing, spans } = memoryTelemetry();
  const controller = new AbortController();
  const aborting = () => (controller.abort("stop"), new Promise<never>(() => {}));
  await expect(enforce(Bill, aborting, { tracing, signal: controller.signal })).rejects.toBe("stop");
  await expect(enforce(Bill, () => ({}), { tracing })).rejects.toThrow(TypeError);
  expect(
    spans().map(({ name, status, attributes }) => [name, status.code, attributes["enforce.result.outcome"]]),
  ).toEqual([
    ["attempt RUN_ERROR", SpanStatusCode.ERROR, undefined],
    ["enforce unnamed", SpanStatusCode.UNSET, "aborted"],
    ["attempt RUN_ERROR", SpanStatusCode.ERROR, undefined],
    ["enforce unnamed", SpanStatusCode.ERROR, "failed"],
  ]);
  expect(spans()[0].attributes["enforce.attempt.issue_keys"]).toEqual(["aborted@"]);
});

it("names each retry's strategy", async () => {
  const { tracing, attempts } = memoryTelemetry();
  await enforce(Bill, [answering(BAD.NO_JSON, BAD.NO_JSON), answering(BAD.NO_JSON, BAD.NO_JSON, GOOD)], {
    tracing,
    maxAttempts: 5,
  });
  await enforce(Bill, answering(BAD.NO_JSON, GOOD), { tracing, blindShare: 1 });
  const strategies = attempts().map(({ attributes }) => attributes["enforce.attempt.strategy"]);
  expect(strategies).toEqual([undefined, "targeted", "escalated", "targeted", "fresh", undefined, "blind"]);
});

it("traces a warning on a successful attempt", async () => {
  const { tracing, attempts } = memoryTelemetry();
  await enforce(Bill, answering(GOOD), {
    tracing,
    invariants: [{ name: "large", severity: "warn", check: () => "unusually large" }],
  });
  expect(attempts()[0]).toMatchObject({
    name: "attempt OK",
    attributes: { "enforce.attempt.warnings": ["unusually large"] },
  });
});

it("changes the fingerprint with the schema, the rules and the prompt, and with nothing else", async () => {
  const { tracing, attempts } = memoryTelemetry();
  const fingerprint = async (schema: typeof Bill, options: EnforceOptions<Bill>) => {
    await enforce(schema, () => GOOD, { tracing, ...options });
    return attempts().at(-1)?.attributes["enforce.fingerprint"];
  };
  const plain = await fingerprint(Bill, {});
  expect(await fingerprint(Bill.extend({}), { name: "other", maxAttempts: 9 })).toBe(plain);
  const changed = [
    await fingerprint(Bill.extend({ total: z.number().max(99) }), {}),
    await fingerprint(Bill, { invariants: [addsUp] }),
    await fingerprint(Bill, { promptSuffix: "In euros." }),
  ];
  expect(new Set([plain, ...changed]).size).toBe(4);
});

describe("with a global SDK", () => {
  it("works when the SDK starts after the first call, and not with tracing off", async () => {
    await enforce(Bill, answering(GOOD));
    const { tracerProvider, meterProvider, spans, counted } = memoryTelemetry();
    trace.setGlobalTracerProvider(tracerProvider);
    metrics.setGlobalMeterProvider(meterProvider);
    await enforce(Bill, answering(GOOD));
    await enforce(Bill, answering(GOOD), { tracing: false });
    expect(spans()).toHaveLength(2);
    expect(await counted("enforce.calls")).toMatchObject([{ value: 1 }]);
  });

  it("nests under the user's span, with run's spans under the attempt and a hook's under the call", async () => {
    const { tracerProvider, spans } = memoryTelemetry();
    trace.setGlobalTracerProvider(tracerProvider);
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    const tracer = trace.getTracer("app");
    await tracer.startActiveSpan("request", async (span) => {
      const run = async () => (await Promise.resolve(), tracer.startSpan("chat").end(), GOOD);
      await enforce(Bill, run, { onAttempt: () => tracer.startSpan("hook").end() });
      span.end();
    });
    const nameOf = (id?: string) => spans().find((span) => span.spanContext().spanId === id)?.name;
    expect(Object.fromEntries(spans().map((span) => [span.name, nameOf(span.parentSpanContext?.spanId)]))).toEqual({
      chat: "attempt OK",
      "attempt OK": "enforce unnamed",
      hook: "enforce unnamed",
      "enforce unnamed": "request",
    });
  });
});

describe("telemetry that throws", () => {
  it.each(["getTracer", "startSpan", "isRecording", "setAttribute", "updateName", "setStatus", "end"])(
    "in %s changes no result",
    async (method) => {
      const real = memoryTelemetry().tracerProvider.getTracer("x");
      const broken = <T extends object>(target: T) => Object.assign(target, { [method]: fail });
      const tracerProvider = broken({
        getTracer: () => broken({ startSpan: (name: string) => broken(real.startSpan(name)) }),
      });
      const run = answering(BAD.NO_JSON, GOOD);
      const tracing = otelTracing({ tracerProvider: tracerProvider as never, meterProvider: { getMeter: fail } });
      expect(successOf(await enforce(Bill, run, { tracing })).attempts).toBe(2);
      expect(run.asked).toHaveLength(2);
    },
  );

  it.each([
    ["before", fail],
    ["after", (_: unknown, work: () => unknown) => (work(), fail())],
  ])("in the context manager %s the work still calls the model once", async (_, within) => {
    context.setGlobalContextManager(Object.assign(new AsyncLocalStorageContextManager(), { with: within }));
    const run = answering(GOOD, GOOD);
    expect((await enforce(Bill, run, { tracing: memoryTelemetry().tracing })).ok).toBe(true);
    expect(run.asked).toHaveLength(1);
  });
});
