// The model is scripted.
import { expect, it, vi } from "vitest";
import { answer, CASES, input, isReview, manyCases } from "../eval/reviewed-shop.ts";
import { jsonLines, model, SAVED_AS, SCHEMA, workspace } from "./workspace.ts";

const shape = (more: object) => JSON.stringify({ ...SCHEMA, properties: { ...SCHEMA.properties, ...more } });
const INPUTS = CASES.map((each) => each.input);

async function shop(script: Parameters<typeof model>[0] = answer, files = {}) {
  const { endpoint, bodies } = await model(script);
  const space = workspace({
    "invoice.schema.json": shape({ note: { type: ["string", "null"] } }),
    "in.jsonl": jsonLines(INPUTS),
    "cases.jsonl": jsonLines(CASES),
    ...files,
  });
  const args = (words: string) => `${words} --schema invoice.schema.json ${endpoint} --constrain --no-trace`;
  return {
    ...space,
    bodies,
    args,
    run: (rest: string) => space.reask(args(`run in.jsonl ${rest}`)),
    evaluate: (rest: string) => space.reask(args(`eval ${rest}`)),
  };
}

const doubtful = ({ review }: any) =>
  review?.fields.filter(({ needsReview }: any) => needsReview).map(({ path }: any) => path.join("."));

it("adds a review to each result, by the second model, under the same contract hash", async () => {
  const { run, results } = await shop();
  const { code, stderr } = await run("--review-model judge --out out.jsonl");
  expect([code, stderr]).toEqual([0, expect.stringContaining("3 of 5 results need review.\n")]);
  expect(results().map(doubtful)).toEqual([[], ["total"], [], ["total"], ["note"]]);
  expect(results()[1]).toMatchObject({ format: 1, data: { total: 9 }, review: { models: ["gpt-4o-mini", "judge"] } });

  expect((await run("--out plain.jsonl")).stderr).not.toContain("review");
  const [plain, reviewed] = [results("plain.jsonl")[0], results()[0]];
  expect(Object.keys(reviewed)).toEqual([...Object.keys(plain), "review", "reviewSettings"]);
  expect(reviewed.contract).toBe(plain.contract);
});

it.each([
  ["--review-path note --review-path vendor", "1 of 5 results needs review."],
  ["--review-threshold 0", "0 of 5 results need review."],
  ["--review-share 0%", "Not reviewed: 5."],
])("reviews under %s", async (flags, closing) => {
  expect((await (await shop()).run(flags)).stderr).toContain(closing);
});

it("keeps earlier results that have no review, and says so in words and in the sheet", async () => {
  const { run, write, read, results } = await shop(answer, { "in.jsonl": jsonLines(INPUTS.slice(0, 1)) });
  await run("--out out.csv");
  write("in.jsonl", jsonLines(INPUTS.slice(0, 3)));
  const { stderr } = await run("--review --out out.csv");
  expect(stderr).toContain("Kept without a review: 1 result");
  expect(stderr).toContain("1 of 2 results needs review. Not reviewed: 1.");
  expect(results("out.csv.jsonl").map(doubtful)).toEqual([undefined, ["total"], []]);
  expect(read("out.csv").trim().split("\r\n")).toEqual([
    "input,vendor,total,review.needed,review.fields,ok,error",
    expect.stringMatching(/,right,1,not reviewed,,true,$/),
    expect.stringMatching(/,caught,9,true,"?total \(.*disagreed.*\)"?,true,$/),
    expect.stringMatching(/,missed,9,false,,true,$/),
  ]);
  expect((await run("--review-threshold 0.9 --out out.csv")).stderr).toContain("Kept as reviewed then: 2 results");
});

it("writes a sheet whose own columns clash with no key, and that eval reads as cases", async () => {
  const data = { "=1+1": 1, vendor: "a", total: 1, ok: "fine", review: { needed: "never" } };
  const text = { type: "string" };
  const { run, evaluate, read } = await shop(answer, {
    "in.jsonl": jsonLines([input(data, { "=1+1": 2 })]),
    "invoice.schema.json": shape({
      "=1+1": { type: "number" },
      ok: text,
      review: { type: "object", properties: { needed: text } },
    }),
  });
  await run("--review --out out.csv");
  expect(read("out.csv")).toContain(",data.ok,data.review.needed,review.needed,review.fields,ok,error");
  expect(read("out.csv")).toMatch(/,true,"?'=1\+1 \(/);
  const { stdout, stderr } = await evaluate("out.csv --json");
  expect(stderr).not.toContain("Not scored");
  const { right, fields } = JSON.parse(stdout);
  expect([right, Object.keys(fields).toSorted()]).toEqual([1, ["=1+1", "ok", "review.needed", "total", "vendor"]]);
});

it("does not keep a result whose review a signal cut short", async () => {
  let hangs = true;
  const { start, args, run, results, bodies } = await shop((text, request) =>
    hangs && text.includes("caught") && isReview(request) ? { fault: "hang" } : answer(text, request),
  );
  const { child, ended } = start(args("run in.jsonl --review --concurrency 1 --out out.jsonl"));
  await vi.waitUntil(() => bodies().length >= 4, { timeout: 30_000 });
  child.kill("SIGINT");
  expect([(await ended).code, results().length]).toEqual([130, 1]);
  hangs = false;
  await run("--review --out out.jsonl");
  expect(doubtful(results()[1])).toEqual(["total"]);
});

it("counts the review in the budget, and does not keep a result whose review it refused", async () => {
  const usage = { inputTokens: 1000, outputTokens: 100 };
  const { run, results, bodies } = await shop((text, request) => ({ ...answer(text, request), usage }));
  // Each request costs $1.10, so the budget ends within the second input's review.
  const { code, stderr } = await run(
    "--review-model judge --price 1000/1000 --budget 5.6 --concurrency 1 --out out.jsonl",
  );
  expect([code, stderr, bodies().length]).toEqual([3, expect.stringContaining("budget of $5.6"), 5]);
  expect(results().map(({ costUSD }) => costUSD)).toEqual([expect.closeTo(3.3)]);
  expect((await run("--review-model judge --budget 5")).stderr).toContain("The price of judge is not known");
});

it.each([404, 400])(
  "stops where the second model does not exist (%i), and goes on where it is only busy",
  async (first) => {
    let status = first;
    const { run, results } = await shop((text, request) =>
      request.body.model === "judge" ? { status, error: { code: "model_not_found" } } : answer(text, request),
    );
    const flags = "--review-model judge --retries 0 --concurrency 1 --out out.jsonl";
    expect([await run(flags), results()]).toMatchObject([
      { code: 3, stderr: expect.stringContaining("check --review-model") },
      [],
    ]);
    status = 503;
    const { code, stderr } = await run(flags);
    expect([code, stderr]).toEqual([0, expect.stringContaining("in.jsonl:1: its review failed")]);
    expect(stderr).toContain("5 of 5 results need review.");
  },
);

it("prints the review's figures, and tries another threshold without asking again", async () => {
  const { evaluate, bodies } = await shop();
  const { stdout } = await evaluate("cases.jsonl --review --out out.jsonl");
  expect(stdout).toContain("flagged 1 of 2 wrong values (50.0%) and 1 of 1 missing value (100.0%).");
  expect(stdout).toContain("also flagged 1 of 8 right values (12.5%) and 0 of 4 rightly empty keys");
  expect(stdout).toContain("2.0 times the tokens");
  expect(stdout).toMatch(/^0\.\d{3,} +0\.0% +27\.3%$/m);
  const asked = bodies().length;
  const again = await evaluate("cases.jsonl --review-threshold 0 --out out.jsonl --json");
  expect([JSON.parse(again.stdout).review.wrong, bodies().length]).toEqual([{ flagged: 0, of: 2 }, asked]);
});

it("scores no review on results that lack it or had another, and leaves their file alone", async () => {
  const { evaluate, read } = await shop();
  const refusal = (cause: string) => ({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
  await evaluate("cases.jsonl --out old.jsonl");
  const old = read("old.jsonl");
  expect(await evaluate("cases.jsonl --review --out old.jsonl")).toMatchObject(
    refusal("old.jsonl:1: this result was made without --review"),
  );
  expect(read("old.jsonl")).toBe(old);

  const { stdout } = await evaluate("cases.jsonl --review --first-answers old.jsonl --out new.jsonl --json");
  expect(JSON.parse(stdout).review).toMatchObject({ cases: 5, wrong: { flagged: 1, of: 2 } });
  for (const [flags, cause] of [
    ["--review-model judge", "another --review-model"],
    ["--review-path total", "another --review-path"],
    ["--calibrate c.json --target-error 5%", "from --first-answers"],
  ] as const)
    expect(await evaluate(`cases.jsonl ${flags} --out new.jsonl`)).toMatchObject(refusal(cause));
});

it("calibrates, and runs with that file however it was saved", async () => {
  const { evaluate, run, read, write, has, results } = await shop(answer, { "many.jsonl": jsonLines(manyCases(60)) });
  const few = await evaluate("cases.jsonl --review --calibrate c.json --target-error 10%");
  expect([few.code, few.stderr, has("c.json")]).toEqual([
    1,
    expect.stringContaining("Nothing was written to c.json"),
    false,
  ]);
  const { code, stderr } = await evaluate("many.jsonl --review --calibrate c.json --target-error 10%");
  expect([code, stderr]).toEqual([0, expect.stringContaining("100 of 120 values pass (83.3%)")]);

  const saved = read("c.json");
  write("c.json", SAVED_AS[2]![1](saved));
  await run("--calibration c.json --out out.jsonl");
  expect(results().map(({ review }) => review.calibrated)).toEqual([true, true, true, true, true]);
  write("c.json", saved.replace('"invoice"', '"receipt"'));
  expect((await run("--calibration c.json")).stderr).toContain("promise does not hold");
});

const CALIBRATION = { format: 1, contract: { name: "invoice", schema: "1" }, models: ["m"], threshold: 0.5 };
const changed = (keys: object) => JSON.stringify({ ...CALIBRATION, ...keys }, null, 1);

it.each([
  ["--calibration none.json", "", "none.json: no such file"],
  ["--calibration c.json", '{"format": 1,', "c.json:1: the text ends before the JSON does"],
  ["--calibration c.json", JSON.stringify(SCHEMA), 'c.json: has no "format"'],
  ["--calibration c.json", changed({ threshold: "0,5" }), 'c.json:10: "threshold" must be a number from 0 to 1'],
  ["--calibration c.json", changed({ format: 99 }), "its format is 99"],
  ["--calibration c.json --review-threshold 0.5", changed({}), "not both"],
  ["--review-share 10", "", "--review-share must be a rate"],
])("refuses %s with %j before it asks", async (flags, content, cause) => {
  const { run, bodies } = await shop(answer, { "c.json": content });
  expect([await run(flags), bodies()]).toMatchObject([{ code: 2, stderr: expect.stringContaining(cause) }, []]);
});

it("stops after ten reviews in a row have failed", async () => {
  const files = { "in.jsonl": jsonLines(manyCases(14).map((each) => each.input)) };
  const { run, results } = await shop(
    (text, request) => (isReview(request) ? { status: 400 } : answer(text, request)),
    files,
  );
  const { code, stderr } = await run("--review --concurrency 1 --out out.jsonl");
  expect([code, stderr, results().length]).toEqual([3, expect.stringContaining("10 reviews in a row failed"), 10]);
});

it("says where a resumed file was reviewed and this run is not, or was flagged by another threshold", async () => {
  const { run, evaluate } = await shop();
  await run("--review --out out.jsonl");
  expect((await run("--out out.jsonl")).stderr).toContain("Reviewed by an earlier run: 5 results.");
  await evaluate("cases.jsonl --review --out e.csv");
  const { stderr } = await evaluate("cases.jsonl --review-threshold 0.99 --out e.csv");
  expect(stderr).toContain(
    "The figures use the threshold 0.99. In the file, an earlier one's flags stay on 5 results.",
  );
});

it("shows the reversed type where no response format does", async () => {
  const { endpoint, bodies } = await model(() => '{"vendor": "a", "total": 1}');
  const { reask } = workspace({ "invoice.schema.json": JSON.stringify(SCHEMA), "in.jsonl": jsonLines(["Order"]) });
  await reask(`run in.jsonl --review --schema invoice.schema.json ${endpoint} --no-trace`);
  const asked = bodies().map(({ messages }) => messages.at(-1).content);
  expect(asked).toContainEqual(expect.stringMatching(/^Reply with JSON only.*"total".*"vendor"/s));
});
