import { parse } from "csv-parse/sync";
import { expect, it } from "vitest";
import { echo, jsonLines, model, workspace } from "./workspace.ts";

it.each<[string, string, string]>([
  ["in.csv", 'Input,other\n"a, b",1\nc,2\n', ""],
  ["in.csv", "input\na, b\n\nc\n", ""],
  ["in.tsv", "Mails\n\nid\tinput\n1\ta, b\n2\tc", ""],
  ["in.txt", "n;input\n1;a, b\n2;c", ""],
  ["in.csv", "n;Mail text\n1;a, b\n2;c", " --column mail_text"],
  ["in.json", '[\n"a, b",\n"c"\n]', " --array"],
  ["in.csv", '"a, b"\n"c"\n'.replace('"a, b"', '"input"\n"a, b"'), ""],
])("takes the inputs of %s: %j", async (name, content, options) => {
  const { run } = await model();
  const { reask, results } = workspace({ [name]: content });
  expect((await reask(run.replace("in.jsonl", name) + options)).code).toBe(0);
  expect(results().map(({ input }) => input)).toEqual(["a, b", "c"]);
});

it("takes a folder's documents in the order of their names, without expected data and litter", async () => {
  const { run } = await model();
  const files = {
    "in/b.txt": "B\r\n",
    "in/b.json": "{}",
    "in/a.eml": "A",
    "in/sub/c.json": '{"c":1}',
    "in/.DS_Store": "\0",
    "in/Thumbs.db": "\0",
  };
  const { reask, results } = workspace(files);
  await reask(run.replace("in.jsonl", "in"));
  expect(results().map(({ id, input }) => [id, input])).toEqual([
    ["a", "A"],
    ["b", "B"],
    ["sub/c", { c: 1 }],
  ]);
});

it.each<[Record<string, string>, string, string, string]>([
  [{ "in/a.docx": "PK" }, "in", "out.jsonl", "a.docx: reask reads only text"],
  [{ "in.xlsx": "PK" }, "in.xlsx", "out.jsonl", "Save the sheet as CSV"],
  [{ "in/a.txt": " " }, "in", "out.jsonl", "a.txt: is empty"],
  [{ "in/a.txt": "a" }, "in", "in/out.jsonl", "would be read as one of the documents"],
  [{ "in.csv": "input\na" }, "in.csv", "in.csv", "holds the inputs"],
  [{ "in.csv": "input\na", "mine.csv": "a,b" }, "in.csv", "mine.csv", "mine.csv: not the results of a run"],
  [{ "in.json": '{"a": 1}' }, "in.json --array", "out.jsonl", "is not one JSON array"],
])("refuses %j as %s with --out %s", async (files, inputs, out, message) => {
  const { run, asked } = await model();
  const { reask, read } = workspace(files);
  const { code, stderr } = await reask(run.replace("in.jsonl", inputs).replace("out.jsonl", out));
  expect([code, stderr, asked()]).toEqual([2, expect.stringContaining(message), []]);
  for (const [name, content] of Object.entries(files)) expect(read(name)).toBe(content);
});

it("writes a sheet in the order of the inputs, in which no text is a formula, and resumes beside it", async () => {
  const texts = ["=1+1", "+A1", "-2+3", "@SUM(1)", "\t=1", " =1", 'x;=1,"y"\nz', "Zoë", "bad"];
  const { run, asked } = await model((input, { number }) => ({
    text: input === "bad" ? "No." : echo(input),
    delayMS: number === 1 ? 200 : 0,
  }));
  const { reask, read, write } = workspace({ "in.jsonl": jsonLines(texts.slice(0, -1)) });
  const toSheet = `${run.replace("out.jsonl", "out.csv")} --max-attempts 1`;
  await reask(toSheet);
  write("in.jsonl", jsonLines(texts));
  await reask(toSheet);
  expect(asked()).toHaveLength(texts.length);
  expect(read("out.csv")).toMatch(/^\ufeffinput,vendor,total,ok,error\r\n/);
  expect(read("out.csv")).toContain('"x;=1,""y""\nz"');
  const shown = texts.map((text, at) => (at < 6 ? `'${text}` : text));
  expect(parse(read("out.csv"), { from: 2, bom: true })).toEqual([
    ...shown.slice(0, -1).map((text) => [text, text, "1", "true", ""]),
    ["bad", "", "", "false", expect.stringMatching(/^NO_JSON: /)],
  ]);
});

it("goes on with JSON Lines that the first release wrote under a sheet's name", async () => {
  const { run, asked } = await model();
  const { reask, read, write, results } = workspace({ "in.jsonl": jsonLines(["a"]) });
  await reask(run);
  write("out.csv", read("out.jsonl"));
  write("in.jsonl", jsonLines(["a", "b"]));
  await reask(run.replace("out.jsonl", "out.csv"));
  expect([asked(), results("out.csv").map(({ input }) => input)]).toEqual([
    ["a", "b"],
    ["a", "b"],
  ]);
});

it.each([
  ["", undefined, [{ total: 5 }]],
  [" --constrain", [["vendor", "total"], ["total"]], [{ total: 5 }]],
])("repairs one field by default%s", async (option, asked, [reply]) => {
  const { run, bodies } = await model((_, { number }) =>
    JSON.stringify(number === 1 ? { vendor: "a", total: -5 } : reply),
  );
  const { reask, results } = workspace({ "in.jsonl": '"a"' });
  await reask(run + option);
  expect(results()).toMatchObject([{ data: { vendor: "a", total: 5 }, attempts: 2 }]);
  const formats = bodies().map((body) => body.response_format?.json_schema.schema.required);
  expect(formats).toEqual(asked ?? [undefined, undefined]);
});

it("asks for the whole again under --repair-scope whole, and keeps the partial of a failure", async () => {
  const { run, bodies } = await model(() => JSON.stringify({ vendor: "a", total: -5 }));
  const { reask, results } = workspace({ "in.jsonl": '"a"' });
  await reask(`${run} --repair-scope whole --max-attempts 2`);
  expect(bodies()[1].messages.at(-1).content).toContain("Send the whole JSON again");
  expect(results()[0].partial.data).toEqual({ vendor: "a" });
});
