import { type Column, OWN_COLUMNS } from "./call-table.ts";

// The attributes of one population. From here on, a call is known by its index in the population's order of time.

/** A value needs more calls than this to be told apart, and only the most common are. */
export const FEW_CALLS = 10;
const MAX_VALUES = 200;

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
export function split(calls: readonly number[], { codes, values }: Attribute): number[][] {
  const parts = values.map((): number[] => []);
  for (const call of calls) if (codes[call]) parts[(codes[call] ?? 0) - 1]?.push(call);
  return parts;
}

/**
 * Whether the wait for the first of these calls is longer than that for the next ten.
 * In steady traffic the chance of that is one in 2^10.
 */
export function beginsLate({ 0: first = 0, [FEW_CALLS]: later = Infinity }: readonly number[]): boolean {
  return first > later - first;
}

/** The same, from the end of `total` calls. */
export function endsEarly(calls: readonly number[], total: number): boolean {
  const fromEnd = calls.slice(-FEW_CALLS - 1).map((call) => total - 1 - call);
  return beginsLate(fromEnd.reverse());
}

function attributeOf({ name, ids, values }: Column, rows: readonly number[]): Attribute {
  const calls = new Map([...values].map(([text, { id }]) => [id, { text, members: [] as number[] }]));
  rows.forEach((row, call) => calls.get(ids[row] ?? 0)?.members.push(call));
  const attribute: Attribute = { name, codes: new Uint8Array(rows.length), values: [] };
  const common = [...calls.values()]
    .filter(({ members }) => members.length > FEW_CALLS && members.length < rows.length)
    .sort((a, b) => b.members.length - a.members.length || (a.text < b.text ? -1 : 1));
  for (const { text, members } of common.slice(0, MAX_VALUES)) {
    const code = attribute.values.length + 1;
    attribute.values.push({
      attribute,
      text,
      code,
      isNew: beginsLate(members),
      hasEnded: endsEarly(members, rows.length),
    });
    for (const call of members) attribute.codes[call] = code;
  }
  return attribute;
}

/** Those that vary among the rows: reask's own, and then the user's with the fewest values first. */
export function attributesOf(columns: readonly Column[], rows: readonly number[]): Attribute[] {
  const all = columns.map((column) => attributeOf(column, rows));
  const users = all.splice(OWN_COLUMNS.length);
  users.sort((a, b) => a.values.length - b.values.length || (a.name < b.name ? -1 : 1));
  return [...all, ...users].filter(({ values }) => values.length > 0);
}

export function has(call: number, values: readonly Value[]): boolean {
  return values.every(({ attribute, code }) => attribute.codes[call] === code);
}
