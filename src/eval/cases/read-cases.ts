import type { Contract } from "../../batch/contract/contract.ts";
import { listInputs, type Inputs } from "../../batch/inputs/inputs.ts";
import type { Item, Items } from "../../batch/inputs/item.ts";
import { openItems } from "../../batch/inputs/open-items.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { parseJsonText } from "../../files/parse-json-file.ts";
import { readText } from "../../files/read-text.ts";
import { MAX_INPUT_BYTES } from "../../files/size-limits.ts";
import { sameValue } from "../../json/same-value.ts";
import { isRecord } from "../../primitives/value-kind.ts";
import { toJson } from "../../report/terminal/output.ts";
import { compileSchema } from "../../schema/compile-schema.ts";
import { checkInputHash, isConfirmed } from "./confirmed-rows.ts";
import { sheetExpectations } from "./sheet-expectations.ts";

export interface Case {
  id?: string | number | undefined;
  input: unknown;
  /** The right data. A key that is left out is not scored, and null says that there must be no value. */
  expected: unknown;
}

/** The right data's name here, and in other tools. */
const EXPECTED_KEYS = ["expected", "expectedOutput", "expected_output"];

export interface Cases {
  inputs: Inputs;
  /** In the order of the inputs. Unlike the documents, these are held in memory. */
  expected: unknown[];
  /** A sheet's columns that name no field. */
  unusedColumns: string[];
  /** How many cases were passed over, because nobody has confirmed them. */
  unconfirmed: number;
}

type CaseItem = Item & { expected?: unknown };

export async function readCases(
  from: string | readonly Case[],
  contract: Contract,
  columns: readonly string[] | undefined,
): Promise<Cases> {
  const items = typeof from === "string" ? await openItems(from, { columns, arrays: "allowed" }) : givenItems(from);
  const shape = compileSchema(contract.schema, contract.options.jsonSchema).jsonSchema;
  const sheet = items.header && sheetExpectations(items.name, items.header, shape ?? true);
  const expected: unknown[] = [];
  const places = new Map<string, string>();
  const counts = (item: Item): boolean => {
    const { place, value } = item;
    if (sheet) return sheet.isConfirmed(item);
    // In a file of the user's own, `confirmed` may mean anything.
    const isDraft = items.form === "json" && isRecord(value) && ("check" in value || "trace" in value);
    return !isDraft || !("confirmed" in value) || isConfirmed(value.confirmed, place);
  };
  let unconfirmed = 0;
  async function* read(): AsyncGenerator<CaseItem> {
    let [passedOver, total] = [0, 0];
    for await (const item of items.read()) {
      total++;
      if (!counts(item)) passedOver++;
      else if (items.form === "json") yield unpack(item);
      else yield sheet?.scoresId ? { ...item, id: undefined } : item;
    }
    unconfirmed = passedOver;
    if (total === 0 || passedOver < total) return;
    throw new UsageError(
      `${items.name}: no case is confirmed, and a model's answer is no label`,
      `Correct the values, and set "confirmed" to ${sheet ? "yes" : "true"} in each case that is then right`,
    );
  }
  const inputs = await listInputs({ ...items, read }, contract, (item: CaseItem) => {
    const { id, place } = item;
    if (id !== undefined && places.has(id)) throw new UsageError(`${place}: ${places.get(id)} also has the id "${id}"`);
    if (id !== undefined) places.set(id, place);
    if (items.header && !columns) checkInputHash(item, items.header);
    if (sheet) sheet.add(item);
    else expected.push(items.form === "json" ? item.expected : siblingData(item));
  });
  // `read` outlives this function, and would keep the map in memory.
  places.clear();
  return { inputs, expected: sheet?.finish() ?? expected, unusedColumns: sheet?.unused ?? [], unconfirmed };
}

/** By way of JSON, as the results come, so that a Date or a bigint meets its like. */
function givenItems(cases: readonly Case[]): Items {
  const items = cases.map((each, at) => ({ place: `cases[${at}]`, value: JSON.parse(toJson(each)) as unknown }));
  return { name: "cases", form: "json", read: () => items };
}

function unpack({ place, value }: Item): CaseItem {
  const given = isRecord(value) ? value : {};
  const [key, ...others] = EXPECTED_KEYS.filter((name) => Object.hasOwn(given, name));
  const absent = [...(Object.hasOwn(given, "input") ? [] : ["input"]), ...(key ? [] : ["expected"])];
  if (key === undefined || absent.length > 0) {
    const hint = 'A case is { "id": "optional", "input": …, "expected": { … } }';
    throw new UsageError(`${place}: the case has no "${absent.join('" and no "')}"`, hint);
  }
  const { id, input, [key]: expected } = given;
  const rival = others.find((name) => !sameValue(given[name], expected));
  if (rival) throw new UsageError(`${place}: "${key}" and "${rival}" differ`, "Keep the one that is right");
  // Langfuse writes this for an item that nobody has labelled.
  if (expected === null && key !== "expected")
    throw new UsageError(`${place}: "${key}" is null`, 'Label the case. If no data is right, write "expected": null');
  if (id != null && typeof id !== "string" && typeof id !== "number")
    throw new UsageError(`${place}: "id" must be a string or a number`);
  return { place, id: id == null ? undefined : String(id), value: input, expected };
}

function siblingData({ place, sibling, id }: Item): unknown {
  if (sibling !== undefined) return parseJsonText(readText(sibling, MAX_INPUT_BYTES), sibling);
  const problem = /\.json$/i.test(place) ? `no document ${id}.txt is beside it` : `no ${id}.json is beside it`;
  throw new UsageError(`${place}: ${problem}`, "A case in a folder is NAME.txt with its expected data in NAME.json");
}
