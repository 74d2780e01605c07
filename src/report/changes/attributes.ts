import { type Column, OWN_COLUMNS } from "./call-table.ts";

// The attributes of one population. From here on, a call is known by its index in the population's order of time.

/** A value needs more calls than this to be told apart, and only the most common are. */
export const FEW_CALLS = 10;
const MAX_VALUES = 200;
const PAUSE_MARGIN = 1.5;

export interface Value {
  attribute: Attribute;
  text: string;
  code: number;
  isNew: boolean;
  hasEnded: boolean;
}

export interface Attribute {
  name: string;
  /** For each call, the code of its value. 0 stands for a rare value, or none. */
  codes: Uint8Array;
  /** That of code 1 is the first. */
  values: Value[];
}

/** The calls that have each of the attribute's values, in the order of `values`. */
export function split(calls: Int32Array, { codes, values }: Attribute): Int32Array[] {
  // A counting sort. `ends` first has the start of each code's calls, and moves on as they are placed.
  const ends = new Int32Array(values.length + 2);
  for (let at = 0; at < calls.length; at++) increment(ends, (codes[calls[at] ?? 0] ?? 0) + 1);
  for (let code = 1; code < ends.length; code++) ends[code] = (ends[code] ?? 0) + (ends[code - 1] ?? 0);
  const sorted = new Int32Array(calls.length);
  for (let at = 0; at < calls.length; at++) sorted[increment(ends, codes[calls[at] ?? 0] ?? 0)] = calls[at] ?? 0;
  return values.map(({ code }) => sorted.subarray(ends[code - 1], ends[code]));
}

/** Gives the count as it was. */
export function increment(counts: Int32Array, index: number): number {
  const count = counts[index] ?? 0;
  counts[index] = count + 1;
  return count;
}

export function allCalls(total: number): Int32Array {
  return new Int32Array(total).map((_, call) => call);
}

/**
 * Whether the wait for the first of these calls is longer than that for the next ten, which has a chance of one in 2^10
 * in steady traffic. It must also be well beyond any later pause, or a job that runs every night would seem new.
 */
export function beginsLate(calls: Int32Array): boolean {
  const { 0: first = 0, [FEW_CALLS]: later = Infinity } = calls;
  return first > later - first && calls.every((call, at) => PAUSE_MARGIN * (call - (calls[at - 1] ?? call)) < first);
}

/** The same, from the end of `total` calls. */
export function endsEarly(calls: Int32Array, total: number): boolean {
  return beginsLate(calls.map((call) => total - 1 - call).reverse());
}

function attributeOf({ name, ids, values, lastId }: Column, rows: readonly number[], calls: Int32Array): Attribute {
  const byId = new Int32Array(lastId + 1);
  const idOf = (call: number): number => ids[rows[call] ?? 0] ?? 0;
  for (let call = 0; call < rows.length; call++) increment(byId, idOf(call));
  // Where the column has forgotten values, a rare one may seem new only because its earlier calls were forgotten.
  const few = lastId > values.size ? Math.max(FEW_CALLS, rows.length / MAX_VALUES) : FEW_CALLS;
  const common = [...values]
    .map(([text, { id }]) => ({ text, id, count: byId[id] ?? 0 }))
    .filter(({ count }) => count > few && count < rows.length)
    .sort((a, b) => b.count - a.count || (a.text < b.text ? -1 : 1))
    .slice(0, MAX_VALUES);
  const attribute: Attribute = { name, codes: new Uint8Array(rows.length), values: [] };
  if (common.length === 0) return attribute;

  byId.fill(0);
  attribute.values = common.map(({ text, id }, index) => {
    byId[id] = index + 1;
    return { attribute, text, code: index + 1, isNew: false, hasEnded: false };
  });
  for (let call = 0; call < rows.length; call++) attribute.codes[call] = byId[idOf(call)] ?? 0;
  split(calls, attribute).forEach((own, index) =>
    Object.assign(attribute.values[index] ?? {}, { isNew: beginsLate(own), hasEnded: endsEarly(own, rows.length) }),
  );
  return attribute;
}

/** Those that vary among the rows: reask's own, and then the user's with the fewest values first. */
export function attributesOf(columns: readonly Column[], rows: readonly number[]): Attribute[] {
  const calls = allCalls(rows.length);
  const all = columns.map((column) => attributeOf(column, rows, calls));
  const users = all.splice(OWN_COLUMNS.length);
  users.sort((a, b) => a.values.length - b.values.length || (a.name < b.name ? -1 : 1));
  return [...all, ...users].filter(({ values }) => values.length > 0);
}

export function has(call: number, values: readonly Value[]): boolean {
  return values.every(({ attribute, code }) => attribute.codes[call] === code);
}
