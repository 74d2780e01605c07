import { CASE_COLUMNS, isCaseSheet } from "../../batch/inputs/case-columns.ts";
import type { Item, Items } from "../../batch/inputs/item.ts";
import { REVIEW_COLUMNS } from "../../batch/results/results-sheet.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { columnKey } from "../../files/sheet/find-header.ts";
import { sameValue } from "../../json/same-value.ts";
import { isContainer } from "../../primitives/value-kind.ts";
import type { JsonSchema } from "../../schema/compiled-schema.ts";
import type { Path } from "../../schema/issue.ts";
import { nodesAt } from "../../schema/json-schema/schema-at.ts";
import { typesOf } from "../../schema/json-schema/schema-node.ts";
import { isWithin, valueAt } from "../../schema/json-value.ts";
import { confirmedColumn, isConfirmed } from "./confirmed-rows.ts";
import { cellReader, type CellReader } from "./read-cell.ts";
import { createHabits, type Readings } from "./sheet-habits.ts";

export interface SheetExpectations {
  unused: string[];
  /** Whether the column `id` is a field of the contract, and so no name for the rows. */
  scoresId: boolean;
  /** True of every row where the sheet has no column for confirming. */
  isConfirmed(row: Item): boolean;
  add(row: Item): void;
  /** Each row's expected data. A cell with two readings can be settled only once all rows are seen. */
  finish(): unknown[];
}

interface Column {
  index: number;
  name: string;
  path: Path;
  read: CellReader;
}

/** Written by `run --out results.csv`, which is the quickest way to a sheet of cases. */
const RESULT_COLUMNS = ["ok", "error"];
/** What a column of the whole answer may be called, as `columnKey` spells it. */
export const ROOT_NAMES = ["data", "expected", "expectedoutput"];

export function sheetExpectations(
  file: string,
  header: NonNullable<Items["header"]>,
  root: JsonSchema,
): SheetExpectations {
  const confirmed = confirmedColumn(file, header);
  const ownKeys = confirmed < 0 ? [] : Object.values(CASE_COLUMNS).map(columnKey);
  const others = header.names
    .map((name, index) => ({ name, index }))
    .filter(({ name }) => !ownKeys.includes(columnKey(name)))
    .filter(({ name, index }) => name && !header.inputColumns.includes(index) && !isOfRun(name, header.names, root));
  const idNamesRows = isCaseSheet(header.names) || others.some(({ name }) => columnKey(name) === "dataid");
  const columns = others.flatMap(({ name, index }): Column[] => {
    const path =
      index !== header.idColumn
        ? pathNamed(name, root, confirmed >= 0)
        : idNamesRows
          ? undefined
          : follow([name], root, false);
    return path ? [{ index, name, path, read: cellReader(nodesAt(root, undefined, path), confirmed >= 0) }] : [];
  });
  checkColumns(columns, file, header.line, root);
  const habits = createHabits(header.delimiter);
  const rows: { place: string; cells: Readings[] }[] = [];
  return {
    isConfirmed: ({ place, cells = [] }) => confirmed < 0 || isConfirmed(cells[confirmed], place),
    scoresId: columns.some(({ index }) => index === header.idColumn),
    unused: others
      .filter(({ index }) => index !== header.idColumn)
      .filter(({ index, name }) => !columns.some((used) => used.index === index) && !RESULT_COLUMNS.includes(name))
      .map(({ name }) => name),
    add({ place, cells = [] }) {
      const readings = columns.map(({ index, name, read }) => read(cells[index] ?? "", `${place}, column "${name}"`));
      readings.forEach(habits.learn);
      rows.push({ place, cells: readings });
    },
    finish: () => rows.splice(0).map(dataOf),
  };

  function dataOf({ place, cells }: (typeof rows)[number]): unknown {
    const values = columns.map(({ name }, at) => habits.settle(cells[at] as Readings, `${place}, column "${name}"`));
    const rival = columns.find(({ path }, at) => path.length === 0 && !sameValue(values[at], values[0]));
    if (rival)
      throw new UsageError(`${place}: "${columns[0]?.name}" and "${rival.name}" differ`, "Keep the one that is right");
    const data = columns.reduce<unknown>((built, { path }, at) => put(built, path, values[at]), undefined);
    return columns.some(({ path }) => path.some((key) => typeof key === "number")) ? withoutBlankItems(data) : data;
  }
}

/** Whether `run` wrote this column about the result. It puts `data.` before a field of the same name. */
function isOfRun(name: string, names: readonly string[], root: JsonSchema): boolean {
  if (REVIEW_COLUMNS.includes(name)) return REVIEW_COLUMNS.every((column) => names.includes(column));
  if (!RESULT_COLUMNS.includes(name)) return false;
  if (names.some((other) => columnKey(other) === `data${name}`)) return true;
  return names.slice(-2).join() === RESULT_COLUMNS.join() && !follow([name], root, false);
}

/**
 * `Unit price` names the key `unit_price`, and `lines.0.price` a nested one. `data` is the root, unless it is a key in a
 * sheet of the user's own. `reask cases` writes that key as `data.data`.
 */
function pathNamed(name: string, root: JsonSchema, isFromCases: boolean): Path | undefined {
  const steps = name.split(".").filter((step) => step.trim());
  const withoutRoot = ROOT_NAMES.includes(columnKey(steps[0] ?? "")) ? follow(steps.slice(1), root) : undefined;
  return (
    (isFromCases ? withoutRoot : undefined) ??
    follow([name], root, false) ??
    (steps.length > 1 ? follow(steps, root) : undefined) ??
    withoutRoot ??
    follow([name], root)
  );
}

/** `mayBeFree` lets an object that lists no keys have any. */
function follow(steps: string[], root: JsonSchema, mayBeFree = true): Path | undefined {
  const path: Path = [];
  for (const step of steps) {
    const nodes = nodesAt(root, undefined, path);
    const keys = [...new Set(nodes.flatMap(({ properties = {} }) => Object.keys(properties)))];
    const isList = nodes.some((node) => typesOf(node).includes("array"));
    const isFree = mayBeFree && keys.length === 0 && nodes.some((node) => (typesOf(node)[0] ?? "object") === "object");
    const alike = keys.filter((key) => columnKey(key) === columnKey(step));
    if (isList && /^\d{1,4}$/.test(step)) path.push(Number(step));
    else if (keys.includes(step) || isFree) path.push(step);
    else if (alike.length === 1) path.push(...alike);
    else return undefined;
  }
  return path;
}

function checkColumns(columns: Column[], file: string, line: number, root: JsonSchema): void {
  if (columns.length === 0) {
    const keys = nodesAt(root, undefined, []).flatMap(({ properties = {} }) => Object.keys(properties));
    const hint = `Add a column for each field to score: ${keys.join(", ") || '"expected", for the whole answer'}`;
    throw new UsageError(`${file}:${line}: no column names a field of the contract`, hint);
  }
  // Several columns of the whole answer are compared row by row.
  if (columns.every(({ path }) => path.length === 0)) return;
  for (const column of columns) {
    const rival = columns.find((other) => other !== column && isWithin(column.path, other.path));
    if (rival) throw new FileError(file, line, `the columns "${rival.name}" and "${column.name}" give the same field`);
  }
}

/** Makes the objects and lists on the way. */
function put(holder: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const member = put(valueAt(holder, [key]), rest, value);
  if (typeof key === "string") return { ...(isContainer(holder) && holder), [key]: member };
  const items = Array.isArray(holder) ? [...(holder as unknown[])] : [];
  items[key] = member;
  return Array.from(items, (item) => item ?? null);
}

/** A sheet has columns for the longest list, so a shorter one ends in items whose cells are all empty. */
function withoutBlankItems(value: unknown): unknown {
  const isBlank = (item: unknown): boolean =>
    item === null || (isContainer(item) && Object.values(item).every(isBlank));
  if (Array.isArray(value))
    return value.slice(0, value.findLastIndex((item) => !isBlank(item)) + 1).map(withoutBlankItems);
  if (!isContainer(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withoutBlankItems(member)]));
}
