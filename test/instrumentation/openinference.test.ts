import { expect, test } from "vitest";
import { enforce } from "../../src/loop/enforce.ts";
import { otelTracing } from "../../src/telemetry/otel-tracing.ts";
import { BAD, Bill, GOOD } from "../support/answers.ts";
import { checking } from "../support/checking.ts";
import * as rig from "./telemetry-rig.ts";

test("over OTLP a failed attempt has a kind, an input, an output and a reason, none of which Langfuse gets", async () => {
  const [otlp, langfuse] = [await rig.httpBackend(), await rig.httpBackend()];
  const { flush } = await rig.start({ otlp: { url: otlp.url }, langfuse: { ...rig.KEYS, baseUrl: langfuse.url } });
  await rig.repairedCall();
  rig.endSpans(1);
  await flush();

  const read = (key: string) => otlp.spans.slice(0, 3).map(({ attributes }) => JSON.parse(String(attributes[key])));
  const contract = { contract: "bill", version: "v3" };
  const issue = "subtotal + tax must equal total";
  expect(read("input.value")).toEqual([
    { ...contract, attempt: 1 },
    { ...contract, attempt: 2, strategy: "targeted" },
    contract,
  ]);
  expect(read("output.value")).toEqual([
    { outcome: "INVARIANT_ERROR", issues: [issue] },
    { outcome: "OK", changed: ["total"] },
    { outcome: "repaired", attempts: 2 },
  ]);
  expect(otlp.spans.map(({ attributes }) => attributes["openinference.span.kind"])).toEqual([
    "CHAIN",
    "CHAIN",
    "CHAIN",
    undefined,
  ]);
  expect(otlp.spans[0]).toMatchObject({ status: "ERROR", statusMessage: issue });
  expect(langfuse.payload()).not.toMatch(/openinference|put\.value/);
});

test("a review has a kind and its own output, and is no error", async () => {
  const otlp = await rig.httpBackend();
  const { flush } = await rig.start({ otlp: { url: otlp.url } });
  await enforce(Bill, checking(GOOD, BAD.INVARIANT_ERROR), { review: true });
  await flush();

  const spans = otlp.spans.filter(({ name }) => name !== "model call");
  const [, review, call] = spans.map(({ attributes }) => JSON.parse(String(attributes["output.value"])));
  expect(review).toMatchObject({ outcome: "needed", fields: 3, flagged: 1, unchecked: 0, flagged_paths: ["total"] });
  expect(call).toEqual({ outcome: "first_try", attempts: 1, review: "needed" });
  expect(spans[1]).toMatchObject({ status: "UNSET", attributes: { "openinference.span.kind": "CHAIN" } });
});

test("captured content is in the input and the output", async () => {
  const otlp = await rig.httpBackend();
  const { flush } = await rig.start({ otlp: { url: otlp.url } });
  await rig.repairedCall(otelTracing({ captureContent: true }));
  await flush();

  const { attributes } = otlp.spans[1];
  expect(JSON.parse(String(attributes["input.value"])).fixes).toMatchObject([{ role: "assistant" }, { role: "user" }]);
  expect(JSON.parse(String(attributes["output.value"])).answer).toBe(attributes["enforce.attempt.answer"]);
});

test("OTLP that is addressed to Langfuse goes without them", async () => {
  const langfuse = await rig.httpBackend();
  const { flush } = await rig.start({ otlp: { url: `${langfuse.url}/api/public/otel`, protocol: "http/json" } });
  await rig.repairedCall();
  await flush();

  expect(rig.namesOf(langfuse.spans)).toEqual(rig.REPAIRED);
  expect(langfuse.payload()).not.toMatch(/openinference|put\.value/);
});
