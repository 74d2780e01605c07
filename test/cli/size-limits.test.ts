import { appendFileSync, readFileSync, truncateSync } from "node:fs";
import { expect, it } from "vitest";
import { jsonLines, model, workspace } from "./workspace.ts";

const CASE = jsonLines([{ input: "Acme", expected: { total: 1 } }]);
const SMALL_HEAP = ["--max-old-space-size=256"];
const ONE_LINE = "x".repeat(1000);
const MANY_LINES = `${"x".repeat(999)}\n`;

/** 300 MB, of which only the first 70 are written. The rest is zeros, which would get another error if they were read. */
function withLarge(name: string, start: string, filler: string) {
  const folder = workspace({ "cases.jsonl": CASE, "docs/a.json": "{}", [name]: start });
  appendFileSync(folder.path(name), Buffer.alloc(70e6, filler));
  truncateSync(folder.path(name), 300e6);
  return folder;
}

it.each([
  ["eval big.jsonl", "big.jsonl", `${CASE}{"input":"`, ONE_LINE, "big.jsonl:2: the line", 64],
  ["eval big.json", "big.json", "[\n", MANY_LINES, "big.json: the file, which is read as one JSON value", 64],
  ["eval big.csv", "big.csv", "input,total\na,1\n", ONE_LINE, "big.csv:3: the line", 64],
  ["eval big.csv", "big.csv", 'total,input\n1,a\n2,"', MANY_LINES, 'big.csv:3: the row, at its cell "input",', 32],
  ["eval docs", "docs/a.txt", "", MANY_LINES, "a.txt: the file", 32],
  ["run big.txt --text", "big.txt", "", MANY_LINES, "big.txt: the text", 32],
  ["run -", "stdin", '"a"\n"', ONE_LINE, "stdin:2: the line", 64],
  [
    "eval cases.jsonl --baseline old.jsonl",
    "old.jsonl",
    '{"format":1,"input":"',
    ONE_LINE,
    "old.jsonl:1: the line",
    64,
  ],
  ["eval cases.jsonl --first-answers old.jsonl", "old.jsonl", "\n", ONE_LINE, "old.jsonl:2: the line", 64],
])(
  "refuses 300 MB under a small heap: %s (%#)",
  async (args, name, start, filler, said, megabytes) => {
    const { endpoint, asked } = await model();
    const folder = withLarge(name, start, filler);
    const stdin = name === "stdin" ? readFileSync(folder.path(name)) : "";
    const { code, stderr } = await folder.reask(`${args} --schema invoice.schema.json ${endpoint} --no-trace`, {
      node: SMALL_HEAP,
      stdin,
    });
    expect(stderr).toContain(said);
    expect(stderr).toContain(`is larger than the limit of ${megabytes} MB`);
    expect([code, asked()]).toEqual([2, []]);
  },
  60_000,
);

it("names an array's item that is too large", async () => {
  const { endpoint } = await model();
  const folder = workspace({ "in.json": JSON.stringify(["a", "x".repeat(33e6)], null, 1) });
  const { stderr } = await folder.reask(`run in.json --array --schema invoice.schema.json ${endpoint} --no-trace`);
  expect(stderr).toContain("in.json, item 2: the input is larger than the limit of 32 MB");
}, 60_000);
