import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { expect, it } from "vitest";
import { loadContract } from "../../src/batch/contract/load-contract.ts";
import { hashInput } from "../../src/batch/inputs/inputs.ts";
import { readCases } from "../../src/eval/cases/read-cases.ts";
import { writeCases } from "../../src/eval/cases/write-cases.ts";
import { drivesTerminal, GATE, jsonLines, model, parseLines, SCHEMA, workspace } from "./workspace.ts";

type Row = Record<string, string>;
const INVOICE = "--schema invoice.schema.json";
const CAPTURE = "--capture --capture-input";

const rowsOf = (sheet: string): Row[] => parse(sheet, { bom: true, columns: true });

/** Runs the inputs with traces in t.jsonl. `answer` can be replaced for the next command. */
async function traced(
  inputs: unknown[],
  answer: (input: string, request: any) => unknown,
  options = `${INVOICE} ${CAPTURE}`,
  files = {},
) {
  const script = { answer };
  const served = await model((input, request) => JSON.stringify(script.answer(input, request)));
  const folder = workspace(files);
  const run = (lines: unknown[], given: string) =>
    folder.reask(`run ${served.endpoint} --concurrency 1 --trace t.jsonl ${given}`, { stdin: jsonLines(lines) });
  await run(inputs, options);
  const evaluate = (args: string) => folder.reask(`eval ${args} ${served.endpoint} --no-trace`);
  return { ...folder, ...served, script, run, evaluate };
}

/** As LibreOffice saves in Germany: see the fixture. A cell without an apostrophe is converted where it can be. */
function saved(rows: Row[]): string {
  const convert = (cell: string): string => {
    if (cell.startsWith("=")) return "#NAME?";
    if (/^(?:true|false)$/i.test(cell)) return cell.toUpperCase();
    return /^-?\d+(?:\.\d+)?$/.test(cell) ? String(Number(cell)).replace(".", ",") : cell;
  };
  return stringify(rows, { header: true, delimiter: ";", record_delimiter: "windows", cast: { string: convert } });
}

async function read(file: string, schema: object = SCHEMA) {
  const { inputs, expected } = await readCases(file, await loadContract({ schema }), undefined);
  return (await Array.fromAsync(inputs.read())).map(({ value }, at) => [value, expected[at]]);
}

it("goes from traced calls, through a corrected sheet, to a failed gate", async () => {
  const inputs = Array.from({ length: 14 }, (_, at) => `00${at} owes ${at}.5`);
  const truth = (input: string) => ({ vendor: input.split(" ")[0], total: Number(input.split(" ")[2]) });
  // In production the first call fails, and the second is wrong.
  const slips: Record<string, number> = { [inputs[0]!]: -1, [inputs[1]!]: 99 };
  const app = await traced([...inputs, inputs[2]], (input) => ({
    ...truth(input),
    ...(slips[input] && { total: slips[input] }),
  }));

  const made = await app.reask("cases t.jsonl --out cases.csv");
  expect(made.stderr).toContain("Left out: 1 call with the same input as another.");
  expect(made.stderr).toContain("Wrote 14 cases of invoice to cases.csv, 1 with values to check first.");
  const rows = rowsOf(app.read("cases.csv"));
  expect(rows[0]).toMatchObject({
    confirmed: "",
    vendor: "'000",
    total: "-1",
    "case.check": expect.stringMatching(/^failed: total/),
  });

  const asked = app.asked().length;
  const early = await app.evaluate(`cases.csv ${INVOICE}`);
  expect([early.code, early.stderr, app.asked().length]).toEqual([
    2,
    expect.stringContaining("no case is confirmed"),
    asked,
  ]);

  [rows[0]!.total, rows[1]!.total] = ["0.5", "1.5"];
  rows.slice(0, 12).forEach((row, at) => (row.confirmed = ["yes", "x", "true", "Ja"][at % 4]!));
  app.write("cases.csv", saved(rows));
  const again = await app.reask("cases t.jsonl --out cases.csv");
  expect([again.code, app.read("cases.csv")]).toEqual([2, saved(rows)]);

  app.script.answer = truth;
  const old = await app.evaluate(`cases.csv ${INVOICE} --exact --out old.jsonl --json`);
  expect(JSON.parse(old.stdout)).toMatchObject({ cases: 12, right: 12 });
  expect(old.stderr).toContain("Passed over: 2 cases that nobody has confirmed.");
  expect(old.stderr).not.toContain("Not scored");

  app.script.answer = (input) => ({ ...truth(input), total: 7 });
  const gate = await app.evaluate(`cases.csv ${INVOICE} --baseline old.jsonl --fail-if-worse`);
  expect([gate.code, gate.stderr]).toEqual([1, expect.stringMatching(/Failed --fail-if-worse.*total/)]);

  // A row after the others resumes. One between them would shift the results, which are then left alone.
  app.script.answer = truth;
  rows[13]!.confirmed = "yes";
  app.write("cases.csv", saved(rows));
  const more = await app.evaluate(`cases.csv ${INVOICE} --out old.jsonl --json`);
  expect([JSON.parse(more.stdout).right, more.stderr]).toEqual([
    13,
    expect.stringContaining("already answers 12 of 13"),
  ]);
  const results = app.read("old.jsonl");
  rows[12]!.confirmed = "yes";
  app.write("cases.csv", saved(rows));
  const shifted = await app.evaluate(`cases.csv ${INVOICE} --out old.jsonl`);
  expect([shifted.code, shifted.stderr, app.read("old.jsonl")]).toEqual([
    2,
    expect.stringContaining("Give another --out"),
    results,
  ]);
  const before = app.asked().length;
  const anew = await app.evaluate(`cases.csv ${INVOICE} --out new.jsonl --first-answers old.jsonl --json`);
  expect([JSON.parse(anew.stdout).right, app.asked().slice(before)]).toEqual([14, [inputs[12]]]);
}, 120_000);

const [TEXT, FLAG] = [{ type: "string" }, { type: "boolean" }];
const AWKWARD_SCHEMA = {
  type: "object",
  properties: {
    code: TEXT,
    total: { type: "number" },
    day: { ...TEXT, format: "date" },
    paid: FLAG,
    tags: { type: "array", items: TEXT },
    id: TEXT,
    confirmed: FLAG,
    note: TEXT,
  },
  required: ["code", "total"],
};
const CHAT = [
  { role: "user", content: "Hi" },
  { role: "assistant", content: "Yes?" },
  { role: "user", content: "Owes 5" },
];
const AWKWARD: [input: unknown, data: object][] = [
  ["=1+1", { code: "=SUM(A1:A2)", total: -2, day: "2026-03-04", paid: true }],
  ["00123", { code: "00123", total: 1.234, day: "2026-03-24", paid: false }],
  ["3/4", { code: "12345678901234567890", total: 123456789012345, tags: ["a", "1"] }],
  ['Zoë said "hi";\n\tbye, 日本', { code: "MAR1", total: 12.5, id: "7", confirmed: true }],
  [CHAT, { code: "'t Hooft", total: 0.1234567890123 }],
  ["bell\u0007", { code: "true", total: 1e21 }],
  ["plain", { code: "3 Feb 2026", total: 1085.5 }],
  ["pct", { code: "12%", total: 0 }],
  ["exp", { code: "1E5", total: 1e-7 }],
  ["time", { code: "10:30 pm", total: 5 }],
];
const NO_VALUES = { day: null, paid: null, tags: null, id: null, confirmed: null, note: null };
const AWKWARD_CASES = AWKWARD.map(([input, data]) => [input, { ...NO_VALUES, ...data }]);
/** The sheet of AWKWARD after LibreOffice 7.4 opened it in German, with formulas and special numbers on, and saved it. */
const FIXTURE = "test/fixtures/cases/saved-by-libreoffice.csv";

it("keeps formulas, zeros, dates, long numbers, messages and a field called confirmed", async () => {
  const files = { "s.json": JSON.stringify(AWKWARD_SCHEMA) };
  const options = `--schema s.json ${CAPTURE} --no-redact`;
  const app = await traced(
    AWKWARD.map(([input]) => input),
    (_, { number }) => AWKWARD[number - 1]![1],
    options,
    files,
  );
  await app.reask("cases t.jsonl --schema s.json --out cases.csv");
  app.write("cases.csv", saved(rowsOf(app.read("cases.csv")).map((row) => ({ ...row, confirmed: "x" }))));
  expect(await read(app.path("cases.csv"), AWKWARD_SCHEMA)).toEqual(AWKWARD_CASES);
  expect(await read(FIXTURE, AWKWARD_SCHEMA)).toEqual(AWKWARD_CASES);
}, 60_000);

it.each([
  ["日本", "??", ":5: the input is no longer the one that was captured"],
  [";json;", ";;", ":7: the input is no longer the one that was captured"],
  ["'12345678901234567890", "1,23457E+19", ':4, column "code": a spreadsheet has rounded this'],
  [";1085.5;", ";1,085;", '"1,085" may be 1085 or 1.085'],
  [";TRUE;", ";maybe;", ':2: "confirmed" is "maybe", which is neither yes nor no'],
  ["id;confirmed;", "id;done;", 'has no column "confirmed"'],
])("notices %j saved as %j", async (was, now, said) => {
  const file = workspace({ "c.csv": readFileSync(FIXTURE, "utf8").replace(was, now) }).path("c.csv");
  await expect(read(file, AWKWARD_SCHEMA)).rejects.toThrow(said);
});

it("takes the column confirmed of the user's own sheet for a field or a note", async () => {
  const file = workspace({ "c.csv": "input,confirmed,total\na,no,1\nb,yes,2" }).path("c.csv");
  expect(await read(file)).toEqual([
    ["a", { total: 1 }],
    ["b", { total: 2 }],
  ]);
  const trimmed = workspace({ "c.csv": "id,confirmed,input,total\n1,,a,1\n2,yes,b,2" }).path("c.csv");
  expect(await read(trimmed)).toEqual([["b", { total: 2 }]]);
  expect(await read(file, AWKWARD_SCHEMA)).toEqual([
    ["a", { confirmed: false, total: 1 }],
    ["b", { confirmed: true, total: 2 }],
  ]);
});

const either = (...types: string[]) => ({ anyOf: types.map((type) => ({ type })) });
const objectOf = (properties: object) => ({ type: "object", properties });
it.each<[schema: object, answers: object[]]>([
  [
    objectOf({ v: {} }),
    [true, "true", 12.345, "12.345", 7, "7", "[x]", '"[x]"', '"a"', "no", ["a"]].map((v) => ({ v })),
  ],
  [objectOf({ v: either("string", "boolean") }), ["no", "1", "false", false].map((v) => ({ v }))],
  [objectOf({ v: either("number", "boolean") }), [0, 1, true].map((v) => ({ v }))],
  [objectOf({ v: either("number", "string") }), [12.345, "12.345", 5, "5"].map((v) => ({ v }))],
  [objectOf({ v: TEXT }), ["a\u001b[2J", "a\u0000b", "\u0a00", "{x", "1.234"].map((v) => ({ v }))],
  [objectOf({ id: TEXT, data: { type: "object" } }), [{ id: "X1", data: { k: "v", id: "inner" } }]],
  [{ type: "object" }, [{ expected: "a", b: "c" }]],
  [{ type: "object" }, [{ "a.b": "c" }]],
  [{ type: "object" }, [{ "a\u001b[2J": "c" }]],
])("reads back, under %j, the labels %j as it wrote them", async (schema, answers) => {
  const folder = workspace({});
  const drafts = answers.map((answer, at) => {
    const input = `\u0a00${at}`;
    return { id: `c${at}`, traceId: "t", input, hash: hashInput(input), answer, wasAccepted: true, doubts: [] };
  });
  await writeCases(folder.path("c.csv"), drafts);
  expect(drivesTerminal(folder.read("c.csv").replaceAll("\r\n", "\n"))).toBe(false);
  folder.write("c.csv", saved(rowsOf(folder.read("c.csv")).map((row) => ({ ...row, confirmed: "x" }))));
  expect(await read(folder.path("c.csv"), schema)).toEqual(drafts.map(({ input, answer }) => [input, answer]));
});

it("counts what it leaves out, and keeps a long input in JSON Lines", async () => {
  const long = "word ".repeat(7000).trim();
  const answer = (input: string) => ({ vendor: input === "masked" ? "ann@example.com" : "Acme", total: 1 });
  const app = await traced(["plain", "masked", "from ann@example.com", long], answer);
  await app.run(["a", "b"], `${INVOICE} --capture`);
  const { stderr } = await app.reask("cases t.jsonl --out cases.csv");
  expect(stderr).toContain("Left out: 2 calls without a captured input.");
  expect(stderr).toContain("Left out: 1 call whose input was redacted");
  expect(stderr).toContain("Left out: 1 call whose input is longer than a spreadsheet's cell");
  expect(stderr).toContain("No values in 1 case");
  expect(rowsOf(app.read("cases.csv")).map(({ input, vendor }) => [input, vendor])).toEqual([
    ["plain", "Acme"],
    ["masked", ""],
  ]);

  await app.reask("cases t.jsonl --out cases.jsonl");
  await expect(read(app.path("cases.jsonl"))).rejects.toThrow("no case is confirmed");
  app.write(
    "cases.jsonl",
    jsonLines(parseLines(app.read("cases.jsonl")).map((line) => ({ ...line, confirmed: line.input === long }))),
  );
  expect(await read(app.path("cases.jsonl"))).toEqual([[long, { vendor: "Acme", total: 1 }]]);
}, 60_000);

it("selects calls, marks flagged values, and keeps contracts apart", async () => {
  // A review's second answer differs in the total of "unsure".
  const answer = (input: string, { number }: any) => ({ vendor: input, total: input === "unsure" ? number : 1 });
  const app = await traced(["sure", "unsure"], answer, `${INVOICE} ${CAPTURE} --review --review-path total`);
  app.script.answer = () => ({ answer: true, confidence: 0.9, reason: "It says so" });
  await app.run([{ question: "Open?", context: "It is open." }], `--contract ${GATE} ${CAPTURE}`);

  const mixed = await app.reask("cases t.jsonl --out cases.csv");
  expect([mixed.code, app.has("cases.csv")]).toEqual([2, false]);
  expect(mixed.stderr).toContain("several contracts: invoice, llm_boolean_gate@v1");
  const none = await app.reask("cases t.jsonl --where outcome=failed --out cases.csv");
  expect([none.code, none.stderr]).toEqual([2, expect.stringContaining("no call matches outcome=failed")]);

  await app.reask("cases t.jsonl --where review=needed --since 1h --out cases.csv");
  expect(rowsOf(app.read("cases.csv"))).toContainEqual(
    expect.objectContaining({ input: "unsure", "case.check": "total (flagged)" }),
  );

  await app.reask(`cases t.jsonl --where contract=llm_boolean_gate --contract ${GATE} --out gate.csv`);
  app.write("gate.csv", saved(rowsOf(app.read("gate.csv")).map((row) => ({ ...row, confirmed: "yes" }))));
  expect(JSON.parse((await app.evaluate(`gate.csv --contract ${GATE} --json`)).stdout).right).toBe(1);
}, 60_000);
