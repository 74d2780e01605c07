// The model is scripted.
import { createOpenAI } from "@ai-sdk/openai";
import { expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { generateObject } from "../../src/adapters/ai/index.ts";
import { evaluate, type EvaluateOptions } from "../../src/eval/index.ts";
import { enforce, type AttemptContext } from "../../src/index.ts";
import { startModelServer } from "../../src/testing/index.ts";
import { workspace } from "../cli/workspace.ts";
import { answer, CASES, input, manyCases, reply } from "./reviewed-shop.ts";

const schema = z.object({ vendor: z.string(), total: z.number(), note: z.string().nullish() });
const contract = { name: "shop", schema };

const runAs = (name: string) => (text: string, attempt: AttemptContext) => ({
  text: reply(text, attempt.jsonSchema, attempt.purpose === "check"),
  model: name,
  usage: { inputTokens: 100, outputTokens: attempt.purpose === "check" ? 65 : 10 },
});
const options = { cases: CASES, contract, run: runAs("small"), review: true, tracing: false } satisfies EvaluateOptions;

it("counts what the review flagged among wrong, missing and right values", async () => {
  const { review } = await evaluate(options);
  expect(review).toMatchObject({
    cases: 5,
    unreviewed: 0,
    needed: 3,
    values: 11,
    wrong: { flagged: 1, of: 2 },
    missing: { flagged: 1, of: 1 },
    right: { flagged: 1, of: 8 },
    empty: { flagged: 0, of: 4 },
    tokenMultiple: 3,
  });
  expect(review?.auroc?.value).toBeGreaterThan(0.5);
  expect(review?.curve[0]).toMatchObject({ reviewed: 0, error: 3 / 11 });
  expect(review?.curve.find(({ threshold }) => threshold >= 0.5)).toMatchObject({ reviewed: 1 - 8 / 11, error: 1 / 8 });
  expect((await evaluate({ ...options, review: false })).review).toBeUndefined();
});

it("sends a call that gave up to a person, and keeps its values out of the flags", async () => {
  const stubborn = { input: input({ vendor: "x", total: "many" }), expected: { vendor: "x", total: 1 } };
  const { review } = await evaluate({ ...options, cases: [CASES[0]!, stubborn], maxAttempts: 1 });
  expect(review).toMatchObject({ cases: 2, needed: 1, values: 4, right: { of: 2 }, wrong: { of: 0 }, auroc: null });
  expect(review?.curve[0]).toMatchObject({ reviewed: 0.5, error: 0 });
});

it("scores only the review's paths, and says how many cases were outside its share", async () => {
  const { review } = await evaluate({ ...options, review: { paths: ["total"] } });
  expect(review).toMatchObject({ values: 5, missing: { of: 0 }, right: { flagged: 1, of: 3 } });
  expect((await evaluate({ ...options, review: { share: 0 } })).review).toMatchObject({ cases: 0, unreviewed: 5 });
});

it.each<[Partial<EvaluateOptions>, string]>([
  [{ review: { model: "judge" } }, "review.model must be a function"],
  [{ run: undefined, review: { model: runAs("judge") } }, "review.model must be a name"],
  [{ review: { share: 2 } }, "review.share"],
  [{ targetError: 0.05 }, "calibrate and targetError go together"],
  [{ calibrate: "c.json", targetError: 5 }, "targetError must be"],
  [{ calibrate: "c.json", targetError: 0.05, review: false }, "calibrate goes with review"],
  [{ calibrate: "c.json", targetError: 0.05, out: "c.json" }, "also another output"],
])("refuses %j before it asks", async (given, message) => {
  const run = vi.fn<typeof options.run>(options.run);
  await expect(evaluate({ ...options, run, ...given })).rejects.toThrow(message);
  expect(run).not.toHaveBeenCalled();
});

function calibrating(files = {}) {
  const space = workspace(files);
  return {
    ...space,
    settings: { ...options, cases: manyCases(60), calibrate: space.path("c.json"), targetError: 0.1 },
  };
}

function muteWarnings() {
  const warnings = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warnings.mockRestore());
}

it("writes a calibration that holds in enforce for the same schema, name and models, and for no others", async () => {
  muteWarnings();
  const { settings, read } = calibrating();
  const { review } = await evaluate({ ...settings, review: { model: runAs("judge") } });
  const calibration = JSON.parse(read("c.json"));
  expect(calibration).toMatchObject({
    models: ["small", "judge"],
    targetError: 0.1,
    cases: 60,
    values: 120,
    passed: 100,
  });
  expect(review?.calibration).toMatchObject({ written: true, ...calibration });

  const text = input({ vendor: "a", total: 1 }, { total: 2 });
  const reviewWith = async ({ own = "small", second = "judge", name = "shop", shape = schema as z.ZodType }) => {
    const checking = { model: (attempt: AttemptContext) => runAs(second)(text, attempt), calibration };
    const result = await enforce(shape, (attempt) => runAs(own)(text, attempt), {
      name,
      review: checking,
      tracing: false,
    });
    return result.ok ? result.review : undefined;
  };
  const same = await reviewWith({});
  expect([same?.calibrated, same?.fields.filter(({ needsReview }) => needsReview).map(({ path }) => path)]).toEqual([
    true,
    [["total"]],
  ]);
  for (const other of [
    { own: "large" },
    { second: "large" },
    { name: "other" },
    { shape: schema.omit({ note: true }) },
  ])
    expect((await reviewWith(other))?.calibrated).toBe(false);
});

it("writes one through an endpoint that holds in generateObject", async () => {
  muteWarnings();
  const inputOf = ({ body }: any): string => body.messages.find(({ role }: any) => role === "user").content;
  const server = await startModelServer({ script: (request) => answer(inputOf(request), request) });
  onTestFinished(() => server.close());
  const { settings, read } = calibrating();
  const endpoint = { run: undefined, model: "small", baseURL: server.url, constrain: true };
  await evaluate({ ...settings, ...endpoint, review: { model: "judge" } });
  const openai = createOpenAI({ baseURL: server.url, apiKey: "none" });
  const holdsFor = async (name: string) => {
    const review = { model: openai.chat("judge"), calibration: JSON.parse(read("c.json")) };
    const prompt = input({ vendor: "a", total: 1 });
    const result = await generateObject({
      model: openai.chat(name),
      schema,
      prompt,
      name: "shop",
      review,
      tracing: false,
    });
    return result.review.calibrated;
  };
  expect([await holdsFor("small"), await holdsFor("large")]).toEqual([true, false]);
});

it("leaves an earlier calibration alone where it cannot make one, and says why", async () => {
  const { settings, read } = calibrating();
  await evaluate(settings);
  const earlier = read("c.json");
  const outcome = async (given: Partial<EvaluateOptions>) =>
    (await evaluate({ ...settings, ...given })).review?.calibration;

  const few = await outcome({ cases: manyCases(6) });
  expect(few).toMatchObject({ written: false, problem: expect.stringContaining("too few cases") });
  const hopeless = manyCases(60).map((each) => ({ ...each, expected: { vendor: "other", total: -1 } }));
  expect(await outcome({ cases: hopeless })).toMatchObject({ problem: expect.stringContaining("no threshold") });
  const mixed = (text: string, attempt: AttemptContext) =>
    runAs(text.includes("n7") ? "large" : "small")(text, attempt);
  expect(await outcome({ run: mixed })).toMatchObject({
    problem: expect.stringContaining("different models (small; large)"),
  });
  const broken = (text: string, attempt: AttemptContext) => {
    if (text.includes("n7")) throw Object.assign(new Error("busy"), { status: 503 });
    return options.run(text, attempt);
  };
  expect(await outcome({ run: broken, maxAttempts: 1 })).toMatchObject({ problem: "1 case still had no answer" });
  expect(read("c.json")).toBe(earlier);

  const enough = await outcome({ cases: manyCases((few as { casesNeeded: number }).casesNeeded) });
  expect([enough?.written, read("c.json") === earlier]).toEqual([true, false]);
});

it("does not take a second model that once gave no response for another model", async () => {
  const second = (text: string, attempt: AttemptContext) => {
    if (text.includes("n7")) throw new Error("down");
    return runAs("judge")(text, attempt);
  };
  const { review } = await evaluate({ ...calibrating().settings, review: { model: second } });
  expect(review?.calibration).toMatchObject({ written: true, models: ["small", "judge"] });
});

it("never overwrites a file that is no calibration", async () => {
  const { settings, read } = calibrating({ "c.json": '{"threshold": 0.5}' });
  const run = vi.fn<typeof options.run>(options.run);
  await expect(evaluate({ ...settings, run })).rejects.toThrow("is not a calibration, so it is left alone");
  expect([read("c.json"), run.mock.calls.length]).toEqual(['{"threshold": 0.5}', 0]);
});

it("promises nothing for a field that no case labels, and records the paths that leave it out", async () => {
  const { settings } = calibrating();
  const cases = settings.cases.map((each) => ({ ...each, expected: { vendor: each.expected.vendor } }));
  const refused = (await evaluate({ ...settings, cases })).review?.calibration;
  expect(refused).toMatchObject({ written: false, problem: expect.stringContaining("what is right for total") });
  const narrowed = (await evaluate({ ...settings, cases, review: { paths: ["vendor"] } })).review?.calibration;
  expect(narrowed).toMatchObject({ written: true, paths: ["vendor"] });
});
