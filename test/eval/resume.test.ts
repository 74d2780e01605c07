import { cpSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { evaluate } from "../../src/eval/index.ts";
import { echo, jsonLines, model, workspace } from "../cli/workspace.ts";
import { catchWarnings } from "../instrumentation/telemetry-rig.ts";
import { answer, CASES, contract } from "./shop.ts";

describe("an eval of release 3b093d4", () => {
  async function released() {
    const { server, asked } = await model(answer);
    const { path } = workspace();
    cpSync("test/fixtures/eval-3b093d4", path("old"), { recursive: true });
    const options = {
      cases: CASES,
      contract: { name: "shop", schema: contract.schema },
      model: "gpt-4o-mini",
      baseURL: server.url,
      tracing: false,
    };
    return { asked, options, out: path("old/results.jsonl"), json: path("old/figures.json") };
  }

  it("resumes with no request, and gives its figures", async () => {
    const { asked, options, out, json } = await released();
    const evaluation = await evaluate({ ...options, out });
    expect(evaluation).toMatchObject(JSON.parse(readFileSync(json, "utf8")));
    expect([asked(), evaluation.askedOtherwise]).toEqual([[], undefined]);
  });

  it.each(["out", "json"])("serves as a baseline by its %s", async (file) => {
    const old = await released();
    const { server } = await model((input, request) => ({ text: answer(input, request).text.replace("12", "0") }));
    const options = { ...old.options, baseURL: server.url, baseline: old[file] };
    const { baseline } = await evaluate(options);
    expect(baseline).toMatchObject({ paired: 5, fields: { total: { worsened: 1, improved: 0 } } });
  });

  it("is told from another model's by the name in its replies", async () => {
    const { options, out } = await released();
    const warnings = catchWarnings();
    expect((await evaluate({ ...options, out, model: "gpt-4o" })).askedOtherwise).toBe(5);
    expect(warnings).toMatchObject([{ message: expect.stringContaining('"gpt-4o-mini-2024-07-18", not "gpt-4o"') }]);
  });
});

describe("the command", () => {
  const cases = (...ids: (string | undefined)[]) =>
    jsonLines(ids.map((id, at) => ({ id, input: `v${at}`, expected: { vendor: `v${at}` } })));

  async function evaluated() {
    const { server, asked } = await model(echo);
    const space = workspace({ "cases.jsonl": cases("a", "b", undefined) });
    const run = (flags: string) =>
      space.reask(
        `eval cases.jsonl --schema invoice.schema.json --base-url ${server.url} --no-trace --out out.csv ${flags}`,
      );
    await run("--model old");
    return { ...space, run, asked };
  }

  it.each([
    ["--model new", 'from the model "old", not "new"'],
    ["--model old --param temperature=1", "from a run with other parameters"],
  ])("says so under %s, and refuses a gate", async (flags, difference) => {
    const { run, asked, read } = await evaluated();
    const before = read("out.csv.jsonl");
    expect(await run(flags)).toMatchObject({ code: 0, stderr: expect.stringContaining(`has 3 results ${difference}`) });
    const gated = await run(`${flags} --min-right 0 --allow-changed-contract`);
    expect(gated).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(difference) });
    expect([asked().length, read("out.csv.jsonl")]).toEqual([3, before]);
  });

  it("passes a gate on its own results, and gives them their cases' new ids", async () => {
    const { run, write, results, read, asked } = await evaluated();
    write("cases.jsonl", cases('x"$1', undefined, "z"));
    expect((await run("--model old --min-right 1")).code).toBe(0);
    expect(results("out.csv.jsonl").map(({ id, data }) => [id, data.vendor])).toEqual([
      ['x"$1', "v0"],
      [undefined, "v1"],
      ["z", "v2"],
    ]);
    expect([read("out.csv"), asked().length]).toEqual([expect.stringContaining("z,v2"), 3]);
  });
});
