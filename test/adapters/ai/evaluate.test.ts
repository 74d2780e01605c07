import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { evaluate } from "../../../src/eval/index.ts";
import { temporaryFolder } from "../../instrumentation/telemetry-rig.ts";
import { isCheck, verdicts } from "../../support/checking.ts";
import { GOOD, INCONSISTENT, INVALID, Invoice, invoice, serve } from "./support.ts";

const options = { cases: [{ input: "The bill", expected: invoice }], contract: { schema: Invoice }, tracing: false };

test.each(["chat", "responses", "anthropic"])("evaluate asks and repairs through the %s model", async (name) => {
  const { models, requests } = await serve([INVALID, '{"tax": 1462}']);
  const evaluation = await evaluate({ ...options, model: models[name], params: { temperature: 0.25 } });
  expect(evaluation).toMatchObject({ right: 1, attempts: 2, repairs: { fixed: 1 }, models: [models[name].modelId] });
  expect(requests.map(({ body }) => body.temperature)).toEqual([0.25, 0.25]);
  expect(JSON.stringify(requests[0].body)).toMatch(/json_schema/);
  expect(JSON.stringify(requests[0].body)).toContain("The bill");
});

test("its fallback and its second model are models too", async () => {
  const { model, openai } = await serve(({ body }) => {
    const asked = body.response_format.json_schema.schema;
    if (body.model === "gpt-4o-mini") return { status: 500 };
    return isCheck(asked) ? verdicts(asked) : body.model === "judge" ? INCONSISTENT : GOOD;
  });
  const settings = { model: [model, openai.chat("gpt-4o")], review: { model: openai.chat("judge") }, retries: 0 };
  const evaluation = await evaluate({ ...options, ...settings });
  expect(evaluation).toMatchObject({ right: 1, models: ["gpt-4o"], review: { right: { flagged: 1, of: 4 } } });
  await expect(evaluate({ ...options, model, review: { model: "judge" } })).rejects.toThrow("a model of the AI SDK");
});

test("an image in a case reaches the model as one, and the page has none of its bytes", async () => {
  const { model, requests } = await serve([GOOD]);
  const url = "data:image/png;base64,iVBORw0KGgoAAAANSUhEUg==";
  const cases = [{ input: [{ type: "image_url", image_url: { url } }], expected: invoice }];
  const html = join(temporaryFolder(), "eval.html");
  await evaluate({ ...options, cases, model, html });
  expect(requests[0].body.messages.at(-1).content).toEqual([{ type: "image_url", image_url: { url } }]);
  expect(readFileSync(html, "utf8")).not.toContain("iVBORw0KGgo");
});
