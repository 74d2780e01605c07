// The models are scripted: `small` misreads most totals.
import { expect, it } from "vitest";
import { drivesTerminal, ESCAPES, jsonLines, model, workspace } from "./workspace.ts";

const CASES = Array.from({ length: 20 }, (_, at) => ({ input: `v${at}`, expected: { vendor: `v${at}`, total: 1 } }));

async function shop(isDown = (_name: string) => false) {
  const { server, bodies } = await model((input, { body }) => {
    if (isDown(body.model)) return { status: 401 };
    if (body.model === "mute" || (body.model === "picky" && Number(input.slice(1)) <= 10)) return { text: "{}" };
    const total = Number(input.slice(1)) >= ({ small: 4, half: 10 }[body.model as string] ?? Infinity) ? 2 : 1;
    const vendor = body.model === "org/twin" && input === "v0" ? "?" : input;
    return { text: JSON.stringify({ vendor, total }), usage: { inputTokens: 90, outputTokens: 10 } };
  });
  const space = workspace({ "cases.jsonl": jsonLines(CASES) });
  const fixed = `--schema invoice.schema.json --base-url ${server.url} --no-trace --price 100/100`.split(" ");
  const evaluate = (flags: string, launch?: object) => space.reask(["eval", ...flags.split(" "), ...fixed], launch);
  return { ...space, evaluate, askedOf: (name: string) => bodies().filter((body) => body.model === name).length };
}

it("prints one table, and marks only the differences that are more than chance", async () => {
  const { code, stdout } = await (await shop()).evaluate("cases.jsonl --model big --compare small --compare org/twin");
  expect(code).toBe(0);
  expect(stdout).toMatch(/^ +big +small +org\/twin$/m);
  expect(stdout).toMatch(/^Right +20 \(100\.0%\) +▼ 4 \(20\.0%\) +19 \(95\.0%\)$/m);
  expect(stdout).toMatch(/^ {2}total +100\.0% +▼ 20\.0% +100\.0%\n {2}vendor +100\.0% +100\.0% +95\.0%$/m);
  expect(stdout).toMatch(/^Cost a right case +\$0\.01\d* +\$0\.05\d* +\$0\.01/m);
});

it("gives each run as JSON, reads a pipe once, and judges a gate on each", async () => {
  const launch = { stdin: jsonLines(CASES) };
  const { code, stdout, stderr } = await (
    await shop()
  ).evaluate("--compare small --compare big --json --min-right 90%", launch);
  expect(JSON.parse(stdout).runs).toMatchObject([
    { model: "small", cases: 20, right: 4 },
    { model: "big", right: 20, differences: { right: "better", wrong: "better", fields: { total: "better" } } },
  ]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/small: Failed --min-right.*\nbig: Passed/)]);
});

it("resumes each model by itself, in a file that can be a baseline", async () => {
  let down = "small";
  const { evaluate, askedOf, results } = await shop((name) => name === down);
  const flags = "cases.jsonl --compare big --compare small --out r.jsonl";
  expect((await evaluate(flags)).code).toBe(3);
  down = "";
  expect([(await evaluate(flags)).code, askedOf("big"), results("r.small.jsonl").length]).toEqual([0, 20, 20]);
  const gated = await evaluate("cases.jsonl --model small --out r.small.jsonl --baseline r.big.jsonl --fail-if-worse");
  expect([gated.code, gated.stderr]).toEqual([1, expect.stringContaining("worse (the cases, total)")]);
});

it("takes --model first, though --compare names it too", async () => {
  const { stdout } = await (await shop()).evaluate("cases.jsonl --model small --compare big --compare small");
  expect(stdout).toMatch(/^ +small +big$/m);
});

it("passes no gate on another model's first answers, on no data at all, or on a small part of a baseline", async () => {
  const { evaluate, askedOf, read, write } = await shop();
  await evaluate("cases.jsonl --model big --out big.jsonl");
  const borrowed = "cases.jsonl --model small --first-answers big.jsonl";
  expect(await evaluate(`${borrowed} --min-right 90%`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('from the model "big", not "small"'),
  });
  expect([(await evaluate(borrowed)).stderr, askedOf("small")]).toEqual([
    expect.stringContaining("Only their repairs are this model's"),
    0,
  ]);
  expect(await evaluate("cases.jsonl --model mute --max-wrong 1%")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Failed --max-wrong 1.0%: no case was accepted"),
  });
  write("part.jsonl", read("big.jsonl").split("\n").slice(0, 4).join("\n"));
  expect(await evaluate("cases.jsonl --model small --baseline part.jsonl --fail-if-worse")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("only 4 of 20 cases (20.0%) are in the baseline"),
  });
}, 60_000);

it("marks no lower figure as better, where a model gives up on the cases that it does not get right", async () => {
  const { stdout } = await (await shop()).evaluate("cases.jsonl --model half --compare picky");
  expect(stdout).toMatch(/^ {2}total +50\.0% +45\.0%$/m);
});

it("spends one budget on all the models", async () => {
  const { evaluate, askedOf } = await shop();
  const { code } = await evaluate("cases.jsonl --compare big --compare small --budget 0.25 --concurrency 1");
  expect([code, askedOf("big"), askedOf("small") <= 5]).toEqual([3, 20, true]);
});

it("keeps a model's name from driving the terminal", async () => {
  const { stdout, stderr } = await (
    await shop()
  ).evaluate(`cases.jsonl --compare big --compare x${ESCAPES} --min-right 0`);
  expect([stdout.includes("Right"), drivesTerminal(stdout + stderr)]).toEqual([true, false]);
});

it.each([
  ["--compare big", "needs two models"],
  ["--compare a/b --compare A:B", "differ only in case or punctuation"],
  ["--model a --model b --compare c", "no fallbacks"],
  ["--compare a --compare b --calibrate c.json --target-error 5%", "is of one model"],
])("refuses %s", async (flags, message) => {
  expect(await (await shop()).evaluate(`cases.jsonl ${flags}`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
