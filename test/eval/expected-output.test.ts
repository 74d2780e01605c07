import { expect, it } from "vitest";
import { loadContract } from "../../src/batch/contract/load-contract.ts";
import { readCases } from "../../src/eval/cases/read-cases.ts";
import { jsonLines, SCHEMA, workspace } from "../cli/workspace.ts";

const DATA = { vendor: "Acme", total: 12 };
const CELL = '"{""total"": 12, ""vendor"": ""Acme""}"';
const line = (keys: object) => jsonLines([{ input: "a", ...keys }]);

async function expectedIn(content: string) {
  const name = content.startsWith("{") ? "cases.jsonl" : "cases.csv";
  const file = workspace({ [name]: content }).path(name);
  return (await readCases(file, await loadContract({ schema: SCHEMA }), undefined)).expected;
}

it.each([
  line({ expectedOutput: DATA }),
  line({ expected_output: DATA }),
  line({ expected: DATA, expected_output: { total: 12, vendor: "Acme" } }),
  `input,expectedOutput\na,${CELL}`,
  `Input;Expected Output\na;${CELL}`,
  `input,expected,expected_output\na,${CELL},${CELL}`,
  "input,expected_output.vendor,expected_output.total\na,Acme,12",
])("reads the right data of %j", async (content) => {
  expect(await expectedIn(content)).toEqual([DATA]);
});

it.each([
  [line({ expected: DATA, expectedOutput: { total: 1 } }), ':1: "expected" and "expectedOutput" differ'],
  [`input,expected,expected_output\na,${CELL},{}`, ':2: "expected" and "expected_output" differ'],
  [`input,total,expected_output\na,12,${CELL}`, "give the same field"],
  [line({ expectedOutput: null }), ':1: "expectedOutput" is null'],
])("refuses %j", async (content, said) => {
  await expect(expectedIn(content)).rejects.toThrow(said);
});
