import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { incident, linesOf } from "../report/written-spans.ts";
import { drivesTerminal, ESCAPES, workspace } from "./workspace.ts";

// The known workload: 17 calls, of which 8 are valid at once and 1 is aborted.
const TRACES = readFileSync("test/fixtures/traces-0.1.jsonl", "utf8");
const traced = () => workspace({ ".reask/traces.jsonl": TRACES });

it("summarises the default file, and writes the page", async () => {
  const { reask, read, path } = traced();
  const { code, stdout, stderr } = await reask("report --html out/page.html");
  expect(code).toBe(0);
  expect(stdout).toMatch(/Valid on first try +8 +50\.0%/);
  expect(stderr).toContain(path("out/page.html"));
  expect(read("out/page.html")).toMatch(/^<!doctype html>/);
});

it("reads the file of REASK_TRACE_FILE, and standard input with a torn last line", async () => {
  const { reask } = workspace({ "t.jsonl": TRACES });
  const named = await reask("report --json", { env: { REASK_TRACE_FILE: "t.jsonl" } });
  expect(JSON.parse(named.stdout).calls).toMatchObject({ total: 17, firstTry: 8 });
  const piped = await reask("report - --json", { stdin: `${TRACES}{"resourceSpans":[` });
  expect(JSON.parse(piped.stdout)).toMatchObject({ calls: { total: 17 }, skipped: { unreadableLines: 1 } });
});

it.each([
  ["0.5", 0],
  ["50%", 0],
  ["50.1%", 1],
  ["1", 1],
])("gates a first-try rate of one half at %s with exit code %i", async (rate, expected) => {
  const { code, stderr } = await traced().reask(`report --min-first-try ${rate}`);
  expect([code, stderr]).toEqual([expected, expect.stringContaining("8 of 16 calls")]);
});

it("leads with what changed, and gives it as JSON", async () => {
  const { reask } = workspace({ "t.jsonl": linesOf(...incident()).join("\n") });
  expect((await reask("report t.jsonl")).stdout.split("\n").slice(0, 2)).toEqual([
    "What changed",
    "Since 2026-10-19 05:00:00 UTC, total failed too_small in 50.0% of 100 calls of invoice with tenant=acme, up from 1.0%.",
  ]);
  const suspects = [{ attribute: "tenant", value: "acme" }];
  expect(JSON.parse((await reask("report t.jsonl --json")).stdout).changes).toMatchObject([
    {
      at: "2026-10-19T05:00:00.000Z",
      contract: "invoice",
      rule: "too_small",
      path: "total",
      before: 0.01,
      after: 0.5,
      suspects,
    },
  ]);
});

it("filters and groups calls, and keeps an attribute's escape codes as text", async () => {
  const { reask } = workspace({ "t.jsonl": linesOf(...incident(ESCAPES)).join("\n") });
  const options = [
    "--since",
    "2026-10-19T01:00",
    "--where",
    `tenant=${ESCAPES}`,
    "--where",
    "tenant=birch",
    "--by",
    "tenant",
  ];
  const { stdout } = await reask(["report", "t.jsonl", ...options]);
  expect(stdout).toMatch(/^What changed\n.*\\u001b.*\n\n360 calls.*\nOnly calls that match tenant=.* or birch, since/);
  expect(stdout).toMatch(/^birch +180 +100\.0% +100\.0% +200 ms +\$2\.70$/m);
  const { stderr } = await reask("report t.jsonl --where tenant=none");
  expect([stderr.includes("\\u001b"), drivesTerminal(stdout + stderr)]).toEqual([true, false]);
});

it("fails the gate when nothing was traced", async () => {
  expect((await workspace({ "t.jsonl": "" }).reask("report t.jsonl --min-first-try 0")).code).toBe(1);
});

it("colours a pipe only when forced to", async () => {
  const { reask } = traced();
  expect(drivesTerminal((await reask("report")).stdout)).toBe(false);
  expect((await reask("report", { env: { FORCE_COLOR: "1" } })).stdout).toContain("\u001b[1m");
});

it.each([
  ["", "there is no trace file at .reask/traces.jsonl"],
  ["none.jsonl", "none.jsonl: no such file"],
  [".", ".: is a folder"],
  ["t.log --min-first-try 90", "must be a rate from 0 to 1"],
  ["t.log --min-first-try 0,9", "must be a rate from 0 to 1"],
  ["t.log --since noon", "--since must be a time"],
  ["t.log --where model=tiny", "Values of model: large, small, unknown"],
  ["t.log --by tenant", 'no call has the attribute "tenant". There are: contract,'],
  ["--html monday.jsonl t.log", "looks like data"],
  ["t.log --html t.log", "would overwrite the trace file"],
  ["--html t.log -", "would overwrite t.log, which is not an HTML page"],
  ["t.log --html t.log/a/page.html", "not a directory"],
])("refuses `report %s`, and harms no trace", async (args, message) => {
  const { reask, read } = workspace({ "t.log": TRACES });
  expect(await reask(`report ${args}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(read("t.log")).toBe(TRACES);
});

it.each([
  ["page.html", "Old."],
  ["page", "<!doctype html>\nOld."],
  ["made-by-mktemp", ""],
])("replaces %s with the page", async (name, content) => {
  const { reask, read } = workspace({ "t.log": TRACES, [name]: content });
  expect((await reask(`report t.log --html ${name}`)).code).toBe(0);
  expect(read(name)).toContain("<title>reask report</title>");
});
