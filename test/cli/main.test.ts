import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { drivesTerminal, ESCAPES, workspace } from "./workspace.ts";

const COMMANDS = ["check", "run", "eval", "cases", "report", "replay", "dashboards"];

it("prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(await workspace().reask("--version")).toEqual({ code: 0, stdout: `${version}\n`, stderr: "" });
});

it("lists the commands as data when asked, and as misuse when given none", async () => {
  const { reask } = workspace();
  const asked = await reask("--help");
  for (const name of COMMANDS) expect(asked.stdout).toContain(`  reask ${name}`);
  expect(await reask("")).toEqual({ code: 2, stdout: "", stderr: asked.stdout });
});

it.each(COMMANDS)("helps with %s in 80 columns, with examples, and the manual has every option", async (name) => {
  const { code, stdout } = await workspace().reask(`${name} --no-such-option --help`);
  expect(code).toBe(0);
  expect(stdout).toContain(`Examples:\n  reask ${name}`);
  expect(stdout.split("\n").filter((line) => line.length > 80)).toEqual([]);
  const manual = readFileSync("docs/command.md", "utf8") + readFileSync("docs/eval.md", "utf8");
  expect(stdout.match(/--[a-z-]+/g)?.filter((option) => !manual.includes(option))).toEqual([]);
});

it.each([
  ["chek", 'there is no command "chek"'],
  ["constructor", 'there is no command "constructor"'],
  ["--json report", "a command must come before --json"],
  ["report --htm x", "report has no option --htm"],
  ["report --html", "--html needs a value"],
  ["report --html --json", "--html needs a value"],
  ["report --json=no", "--json takes no value"],
  ["report --html a.html --html b.html", "--html is given twice"],
  ["report --html -", '--html needs a path, and "-" is none'],
  ["run --out -", "--out needs a path"],
  ["run --trace -", "--trace needs a path"],
  ["dashboards --out -", "--out needs a path"],
  ["check a b", 'was also given "b"'],
  ["check", "a contract is needed"],
  ["check --schema a --contract b", "not both"],
])("calls `reask %s` misuse, without a stack trace", async (args, message) => {
  const { code, stdout, stderr } = await workspace().reask(args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

it("keeps escape codes in an argument as text", async () => {
  const { stderr } = await workspace().reask(["report", `a${ESCAPES}\n.jsonl`]);
  expect(stderr).toContain("a\\u001b[2J");
  expect(drivesTerminal(stderr)).toBe(false);
});

it("keeps its verdict, and says nothing, when the reader of its output leaves", async () => {
  const { child, ended } = workspace().start("check --schema invoice.schema.json --json", { stdin: "{}" });
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 1, stderr: "" });
});

it("writes all of a large output to a pipe before it exits", async () => {
  const data = { vendor: "x".repeat(2_000_000), total: 1 };
  const { stdout } = await workspace().reask("check --schema invoice.schema.json", { stdin: JSON.stringify(data) });
  expect(JSON.parse(stdout)).toEqual(data);
});
