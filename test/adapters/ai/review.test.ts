// A scripted model behind the real providers.
import { createAzure } from "@ai-sdk/azure";
import { generateText, streamText, wrapLanguageModel } from "ai";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as reask from "../../../src/adapters/ai/index.ts";
import { contractOf } from "../../../src/review/calibration.ts";
import { catchWarnings } from "../../instrumentation/telemetry-rig.ts";
import { isCheck, verdicts } from "../../support/checking.ts";
import { failureOf, GOOD, INCONSISTENT, addsUp, Invoice, invoice, serve } from "./support.ts";

const [prompt, schema] = ["Read.", Invoice];
const output = reask.Output.object({ schema });
const usage = { inputTokens: 100, outputTokens: 10 };
const schemaIn = (body) => body.response_format?.json_schema?.schema ?? body.text?.format?.schema;
const flagged = ({ fields }) => fields.filter(({ needsReview }) => needsReview).map(({ path }) => path.join("."));

/** The model `judge` reads another total. */
function script({ body }, first = GOOD) {
  const asked = schemaIn(body);
  return { usage, text: isCheck(asked) ? verdicts(asked) : body.model === "judge" ? INCONSISTENT : first };
}

const wrapped = (model, options) => ({
  model: wrapLanguageModel({ model, middleware: reask.enforceMiddleware({ schema, ...options }) }),
  prompt,
  output,
});

/** Each resolves to the data, the review and the usage. */
const ENTRIES = {
  async generateText(model, options) {
    const result = await reask.generateText({ model, prompt, output, ...options });
    return [result.output, result.review, result.usage];
  },
  async generateObject(model, options) {
    const result = await reask.generateObject({ model, prompt, schema, ...options });
    return [result.object, result.review, result.usage];
  },
  streamText(model, options) {
    const result = reask.streamText({ model, prompt, output, ...options });
    return Promise.all([result.output, result.review, result.usage]);
  },
  streamObject(model, options) {
    const result = reask.streamObject({ model, prompt, schema, ...options });
    return Promise.all([result.object, result.review, result.usage]);
  },
  async middleware(model, options) {
    const result = await generateText(wrapped(model, options));
    return [result.output, result.providerMetadata?.reask?.review, result.usage];
  },
  async "streamed middleware"(model, options) {
    const result = streamText(wrapped(model, options));
    return [await result.output, (await result.providerMetadata)?.reask?.review, await result.usage];
  },
};

describe.each(Object.entries(ENTRIES))("%s", (_, call) => {
  test("reviews with a second model, and extends the first request", async () => {
    const { model, openai, requests } = await serve(script);
    const [data, review, total] = await call(model, { review: { model: openai.chat("judge") } });
    expect([data, flagged(review), review.models, total.inputTokens]).toEqual([
      invoice,
      ["total"],
      ["gpt-4o-mini", "judge"],
      300,
    ]);
    const [first, ...others] = requests.map(({ body }) => body);
    expect(others.find((body) => body.model === "judge").messages).toEqual(first.messages);
    expect(others.find((body) => body.model !== "judge").messages.slice(0, -2)).toEqual(first.messages);
    expect(first).toMatchObject({ logprobs: true, top_logprobs: 5 });
  });

  test("sends what it sent before without a review, and outside the share", async () => {
    const { model, requests } = await serve(script);
    for (const options of [{}, { review: false }, { review: { share: 0 } }])
      expect((await call(model, options))[1]).toBeUndefined();
    expect(requests.map(({ body }) => body)).toEqual(Array(3).fill(requests[0].body));
    expect(requests[0].body).not.toHaveProperty("logprobs");
  });

  test.each([400, 403])(
    "loses nothing to an endpoint that refuses log-probabilities with %i, and asks once",
    async (status) => {
      const { model, requests } = await serve((request) => (request.body.logprobs ? { status } : script(request)));
      const [data, review] = await call(model, { review: true });
      expect([data, review.needed]).toEqual([invoice, false]);
      expect(requests.map(({ body }) => [body.logprobs, body.response_format.type])).toEqual(
        [true, undefined, undefined, undefined].map((each) => [each, "json_schema"]),
      );
    },
  );

  test("loses nothing to an endpoint that refuses log-probabilities in its stream", async () => {
    const event = 'data: {"error":{"message":"logprobs are not supported","type":"invalid_request_error"}}\n\n';
    const refusal = { body: event, headers: { "content-type": "text/event-stream" } };
    const { model } = await serve((request) =>
      request.body.logprobs && request.body.stream ? refusal : script(request),
    );
    const [data, review] = await call(model, { review: true });
    expect([data, review.needed]).toEqual([invoice, false]);
  });

  test("keeps its answer where the check fails", async () => {
    const { model } = await serve((request) => (isCheck(schemaIn(request.body)) ? { status: 401 } : script(request)));
    const [data, review] = await call(model, { review: true });
    expect([data, flagged(review).length]).toEqual([invoice, 4]);
  });
});

test("the error of a call that gave up has the review", async () => {
  const { model } = await serve((request) => script(request, INCONSISTENT));
  const error = await failureOf(ENTRIES.generateText(model, { review: true, invariants: [addsUp], maxAttempts: 1 }));
  expect([error.review.needed, error.partial.data]).toEqual([true, JSON.parse(INCONSISTENT)]);
});

test("a list's paths are those of the data, without ai's wrapper", async () => {
  const { model } = await serve((request) => script(request, '{"elements":["a","b"]}'));
  const other = await serve(['{"elements":["b","a","c"]}']);
  const list = reask.Output.array({ element: z.string() });
  const { review } = await reask.generateText({ model, prompt, output: list, review: { model: other.model } });
  expect(review.fields).toMatchObject([
    { path: [], needsReview: true },
    { path: [0], needsReview: false },
    { path: [1], needsReview: false },
  ]);
});

test("a token limit that was meant for the answer does not cut the check off", async () => {
  const { model, requests } = await serve(script);
  await ENTRIES.generateObject(model, { review: true, maxOutputTokens: 40 });
  expect(requests.map(({ body }) => [isCheck(schemaIn(body)), body.max_tokens > 200].join())).toEqual(
    expect.arrayContaining(["false,false", "true,true"]),
  );
});

test("log-probabilities count, and neither they nor a review's values are in the metadata that ai's telemetry records", async () => {
  const pieces = [GOOD.slice(0, -5), "8772", "}"];
  const content = pieces.map((token) => ({ token, logprob: token === "8772" ? -3 : 0, top_logprobs: [] }));
  const choices = [
    { index: 0, message: { role: "assistant", content: GOOD }, finish_reason: "stop", logprobs: { content } },
  ];
  const { model, openai } = await serve((request) =>
    request.body.messages.length > 1 || request.body.model === "judge" ? script(request) : { body: { choices } },
  );
  const { review, providerMetadata } = await reask.generateText({ model, prompt, output, review: true });
  expect(review.fields.at(-1)).toMatchObject({ needsReview: true, reasons: ["unsure"] });
  const through = await generateText(wrapped(model, { review: { model: openai.chat("judge") } }));
  expect(JSON.stringify([providerMetadata, through.providerMetadata])).not.toMatch(/8772|9915|Quill/);
});

test("log-probabilities are asked for in each provider's way, and not of a model that reasons", async () => {
  const { openai, settings, requests } = await serve(script);
  const providerOptions = { openai: { user: "u1" } };
  for (const model of [openai.responses("gpt-4o-mini"), createAzure(settings).responses("mine"), openai.chat("o3")])
    await ENTRIES.generateObject(model, { review: true, providerOptions });
  const answers = requests
    .map(({ body }) => body)
    .filter((body) => Object.keys(schemaIn(body).properties)[0] === "vendor");
  expect(answers.map((body) => [body.top_logprobs, body.user])).toEqual([
    [5, "u1"],
    [5, "u1"],
    [undefined, "u1"],
  ]);
});

test("a review of free text, or by something that is no model, is refused", async () => {
  const { model } = await serve([]);
  await expect(reask.generateText({ model, prompt, review: true })).rejects.toThrow("output must be");
  await expect(ENTRIES.generateObject(model, { review: { model: {} } })).rejects.toThrow("review.model must be");
});

test("an abort during a stream's review leaves the answer on its reason", async () => {
  const controller = new AbortController();
  const { model } = await serve((request) =>
    isCheck(schemaIn(request.body)) ? (controller.abort(new Error("Enough.")), { fault: "hang" }) : script(request),
  );
  await failureOf(ENTRIES.streamText(model, { review: true, abortSignal: controller.signal }));
  expect(controller.signal.reason.partial).toEqual({ data: invoice, missing: [] });
});

/** A model that writes 77 with a probability of 0.1, and confirms every value. */
function unsureOf77(text: string) {
  const content = text
    .split(/(77)/)
    .map((token) => ({ token, logprob: token === "77" ? Math.log(0.1) : 0, top_logprobs: [] }));
  const message = { role: "assistant", content: text };
  return serve((request) => {
    if (isCheck(schemaIn(request.body))) return script(request);
    return {
      body: {
        choices: [
          { index: 0, message, finish_reason: "stop", ...(request.body.logprobs && { logprobs: { content } }) },
        ],
      },
    };
  });
}

test.each([
  ["a list at the root", z.array(z.number()), '{"value":[5,77]}', "1"],
  [
    "a union at the root",
    z.union([z.object({ a: z.number() }), z.object({ b: z.number() })]),
    '{"value":{"a":77}}',
    "a",
  ],
  ["a record", z.object({ m: z.record(z.string(), z.number()) }), '{"m":{"entries":[{"key":"a","value":77}]}}', "m.a"],
])("log-probabilities count where a dialect has reshaped %s", async (_, schema, text, path) => {
  const { review } = await reask.generateObject({
    model: (await unsureOf77(text)).model,
    prompt,
    schema,
    review: true,
  });
  expect(flagged(review)).toEqual([path]);
});

describe("a calibration's promise", () => {
  async function calibrated(settings, made: object) {
    const contract = contractOf("unnamed", undefined, z.toJSONSchema(settings.schema));
    const calibration = { format: 1, contract, threshold: 0.5, ...made };
    return (await reask.generateObject({ prompt, ...settings, review: { calibration } })).review.calibrated;
  }

  test("holds only where the call has log-probabilities as the calibration had", async () => {
    catchWarnings();
    const settings = { model: (await unsureOf77('{"total":77}')).model, schema: z.object({ total: z.number() }) };
    const withheld = { ...settings, providerOptions: { openai: { logprobs: false } } };
    const models = ["gpt-4o-mini"];
    expect(await calibrated(settings, { models, logprobs: true })).toBe(true);
    expect(await calibrated(withheld, { models, logprobs: true })).toBe(false);
    expect(await calibrated(withheld, { models })).toBe(true);
  });

  test.each([
    ["fields", false],
    ["whole", true],
  ])("after a fallback model's repair of %s is %s", async (repairScope, holds) => {
    const long = { ...invoice, vendor: "Quillfeather ".repeat(50) };
    const { model, openai } = await serve((request) => {
      const given = { ...long, tax: request.body.model === "gpt-4o" ? 1462 : -1 };
      const keys = Object.keys(schemaIn(request.body).properties);
      return script(request, JSON.stringify(given, keys));
    });
    const settings = { model, fallbackModels: [openai.chat("gpt-4o")], schema, repairScope };
    expect(await calibrated(settings, { models: ["gpt-4o"] })).toBe(holds);
  });
});
