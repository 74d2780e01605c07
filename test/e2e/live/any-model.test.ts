// A live model, too small to be right often. So these assert only what must hold whatever a model says.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createOpenAI } from "@ai-sdk/openai";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { z } from "zod";
import { DOCUMENTS } from "../../../examples/invoices/documents.ts";
import { type Extraction, extractInvoice } from "../../../examples/invoices/extract.ts";
import { startTelemetry } from "../../../instrumentation/index.ts";
import { generateObject, ObjectContractError } from "../../../src/adapters/ai/index.ts";
import { type AttemptDetail, clean } from "../../../src/index.ts";
import { expectFaithfulAmounts } from "../../examples/invoice-facts.ts";
import { type ReceivedSpan, startOtlpReceiver } from "../../support/otlp-receiver.ts";
import { runProgram } from "../../support/run-program.ts";
import { SMALL_MODEL, startSmallModel } from "./small-model.ts";

const documents = [DOCUMENTS[0]!, DOCUMENTS.at(-1)!];
const Booking = z.object({ day: z.enum(["Monday", "Friday"]), room: z.enum(["red", "green", "blue"]) });

const invoices: Extraction[] = [];
let booking: { history: AttemptDetail[]; object?: z.infer<typeof Booking> };
let taken: string | undefined;
let spans: ReceivedSpan[];
let url: string;

beforeAll(async () => {
  const backend = await startOtlpReceiver();
  const telemetry = await startTelemetry({ otlp: { url: backend.url }, timeoutMS: 30_000 });
  const local = await startSmallModel();
  try {
    url = local.url;
    const model = createOpenAI({ baseURL: url, apiKey: "none" }).chat(local.name);
    for (const { text } of documents) invoices.push(await extractInvoice(text, { model }));
    booking = await generateObject({
      model,
      name: "booking",
      schema: Booking,
      prompt: "Book the red, green or blue room for Friday.",
      // Whichever room comes first is taken, so any model meets a field repair.
      invariants: [({ room }) => room !== (taken ??= room) || { path: ["room"], message: "is taken: choose another" }],
      temperature: 0,
      maxOutputTokens: 60,
    }).catch((error) => (ObjectContractError.isInstance(error) ? { history: error.history } : Promise.reject(error)));
  } finally {
    await local.stop();
    await telemetry.shutdown();
    await backend.close();
  }
  spans = backend.spans;
}, 600_000);

const histories = () => [...invoices, booking].map(({ history }) => history);

it("settles every call on the model's answers, within its attempts", () => {
  expect(histories().map(({ length }) => length >= 1 && length <= 3)).toEqual([true, true, true]);
  expect(histories().flat()).not.toContainEqual(expect.objectContaining({ category: "RUN_ERROR" }));
});

it("accepts only data that meets the rules", () => {
  invoices.forEach((result, index) => result.ok && expectFaithfulAmounts(result.invoice, documents[index]!.text));
  expect(invoices.at(-1)!.ok).toBe(false);
  expect(taken).toBeDefined();
  expect(booking.object?.room).not.toBe(taken);
});

it("changes nothing but what a field repair asked for", () => {
  expect(booking.history[1]).toMatchObject({ strategy: "fields", asked: ["room"] });
  for (const history of histories()) {
    let before: object | undefined;
    for (const { raw, strategy, asked } of history) {
      const after = clean(raw) as object | undefined;
      const others = (value: object) => Object.entries(value).filter(([key]) => !asked!.includes(key));
      if (strategy === "fields" && after) expect(others(after)).toEqual(others(before!));
      before = after ?? before;
    }
  }
});

it("delivers a span for every call and attempt", () => {
  const attempts = histories().flatMap((history) => history.map(({ category }) => `attempt ${category ?? "OK"}`));
  const expected = [...attempts, "enforce invoice", "enforce invoice", "enforce booking", "review", "review"];
  const reviews = spans.filter(({ name }) => name === "review").map(({ spanId }) => spanId);
  const namesOf = (isCheck: boolean) =>
    spans.filter(({ parentSpanId }) => reviews.includes(parentSpanId!) === isCheck).map(({ name }) => name);
  expect(namesOf(false).toSorted()).toEqual(expected.toSorted());
  expect(new Set(namesOf(true))).toEqual(new Set(["model call"]));
  const repairs = spans.filter(({ attributes }) => attributes["enforce.attempt.strategy"] === "fields");
  const effects = repairs.flatMap(({ attributes }) => attributes["enforce.attempt.side_effect"] ?? []);
  expect(new Set(effects)).toEqual(new Set(["none"]));
});

it("stops its server", async () => {
  await expect(fetch(url)).rejects.toThrow("fetch failed");
});

it("stops Ollama when `npm start -- --local` is interrupted", async () => {
  const folder = mkdtempSync(join(tmpdir(), "reask-live-"));
  const job = spawn(process.execPath, ["examples/invoices.ts", "--local", "--model", SMALL_MODEL], {
    env: { ...process.env, REASK_TRACE_FILE: join(folder, "traces.jsonl") },
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => {
    job.kill();
    rmSync(folder, { recursive: true });
  });
  expect(String(await once(job.stdout, "data"))).toContain(`Calling ${SMALL_MODEL} at q8_0`);
  const ollama = Number((await runProgram("pgrep", ["-P", String(job.pid)])).stdout);
  expect(ollama).toBeGreaterThan(0);
  job.kill("SIGINT");
  expect(await once(job, "exit")).toEqual([130, null]);
  expect(() => process.kill(ollama, 0)).toThrow("ESRCH");
});
