import { readAnswer } from "../answer/read-answer.ts";
import { cached } from "../primitives/cached.ts";
import type { Fields } from "../primitives/fields.ts";
import { isContainer, isRecord } from "../primitives/value-kind.ts";
import { readCut } from "../repair/continuation/cut-answer.ts";
import { hasValue, looselyEqual } from "../repair/loose-equality.ts";
import { Deadline } from "../request/deadline.ts";
import type { Request, Response } from "../request/model.ts";
import type { JsonSchema } from "../schema/compiled-schema.ts";
import type { Path } from "../schema/issue.ts";
import { mapSubschemas } from "../schema/json-schema/map-subschemas.ts";
import { isPlainListAt } from "../schema/json-schema/schema-at.ts";
import { valueAt } from "../schema/json-value.ts";
import { type Answer, type Field, pathKey, plainData } from "./list-fields.ts";
import { isSame, pairRows } from "./pair-rows.ts";
import type { ReviewContext } from "./run-review.ts";

/** What a second answer has in a field's place. */
export interface Opinion {
  agrees: boolean;
  value: unknown;
}

export interface Comparison {
  /** A field of which the second answer says nothing has none. */
  opinions: Map<Field, Opinion>;
  /** The keys that only the second answer has, with its values. */
  extras: { path: Path; value: unknown }[];
}

/** Longer than nearly any name or address. */
const PROSE_CHARS = 200;

const reversedSchemas = new WeakMap<object, JsonSchema>();

/**
 * For a second answer by the model that gave the first. Asked as before, it would repeat its mistakes, so it writes the
 * keys in reverse order. Undefined where that changes nothing.
 */
export function reversedRequest(
  schema: JsonSchema | undefined,
): Pick<Request, "schema" | "replacesFormat"> | undefined {
  if (typeof schema !== "object") return undefined;
  const changed = cached(reversedSchemas, schema, () => {
    const result = reversed(schema);
    return JSON.stringify(result) === JSON.stringify(schema) ? schema : result;
  });
  return changed === schema ? undefined : { schema: changed, replacesFormat: true };
}

function reversed(schema: Fields): Fields {
  const copy = { ...mapSubschemas(schema, reversed) };
  if (isRecord(copy.properties)) copy.properties = Object.fromEntries(Object.entries(copy.properties).reverse());
  if (Array.isArray(copy.required)) copy.required = copy.required.toReversed();
  return copy;
}

/**
 * Compares with a response that is a whole answer, or the beginning of one. Where the keys were reversed, one that is left
 * out says nothing: a model that is held to the order cannot go back to a key that it has passed.
 */
export async function compareAnswer(
  response: Response | undefined,
  { data, given }: Answer,
  fields: readonly Field[],
  context: ReviewContext,
  isReversed = false,
): Promise<Comparison> {
  const { other, isValid, isCut } = (response && (await read(response, context))) ?? {};
  const comparison: Comparison = { opinions: new Map(), extras: [] };
  if (other === undefined) return comparison;

  const places = new Map<string, Path>();
  const passed = new Set<string>();
  const longerLists = new Set<string>();
  const visit = (own: unknown, theirs: unknown, path: Path, at: Path): void => {
    places.set(pathKey(path), at);
    if (isReversed && theirs === undefined) passed.add(pathKey(path));
    if (own === undefined && isValid && hasValue(theirs)) comparison.extras.push({ path, value: theirs });
    if (isRecord(own) && isRecord(theirs)) {
      for (const key of Object.keys({ ...own, ...theirs }))
        visit(valueAt(own, [key]), valueAt(theirs, [key]), [...path, key], [...at, key]);
    } else if (Array.isArray(own) && Array.isArray(theirs)) {
      // In a tuple and in the row of a table, a place has a meaning.
      const isTableRow = typeof path.at(-1) === "number" && !own.some(isContainer);
      const isOrdered = isTableRow || !isPlainListAt(context.dataSchema, data, path);
      const pairs = isOrdered ? [...own.keys()].slice(0, theirs.length) : pairRows(own, theirs);
      if (pairs.filter((index) => index !== undefined).length < theirs.length) longerLists.add(pathKey(path));
      for (const [row, index] of pairs.entries())
        if (index !== undefined) visit(own[row], theirs[index], [...path, row], [...at, index]);
    }
  };
  visit(data, other, [], []);

  for (const field of fields) {
    if (passed.size > 0 && field.path.some((_, depth) => passed.has(pathKey(field.path.slice(0, depth + 1))))) continue;
    const key = pathKey(field.path);
    const at = places.get(key);
    const value = at && valueAt(other, at);
    // An answer that is cut off or invalid has had no transform, and a gap in it is no opinion that nothing belongs there.
    const isComparable = (): boolean =>
      value !== undefined && (field.kind === "list" ? !isCut : looselyEqual(valueAt(given, field.path), field.value));
    if (!isValid && !isComparable()) continue;
    const agrees =
      field.kind === "list" ? !longerLists.has(key) : isSame(field.value, value) || areProse(field.value, value);
    comparison.opinions.set(field, { agrees, value });
  }
  return comparison;
}

/** Two summaries differ however right they are. The check still judges such a value. */
function areProse(...values: unknown[]): boolean {
  return values.every((value) => typeof value === "string" && value.length > PROSE_CHARS);
}

/** Under the time-out, since the schema may hold the user's own code. */
async function read(
  { reply, decoder }: Response,
  { schema, readOptions, limits }: ReviewContext,
): Promise<{ other: unknown; isValid: boolean; isCut: boolean } | undefined> {
  const deadline = new Deadline(limits.signal, limits.timeoutMS);
  try {
    const reading = await deadline.race(readAnswer(reply, decoder ? { ...schema, decoder } : schema, readOptions));
    const isCut = !reading.ok && reading.category === "TRUNCATED";
    const given = isCut ? readCut(reply.text ?? "", readOptions, decoder)?.value : reading.value;
    const other = plainData(reading.ok ? reading.data : valueAt(given, schema.dataPath ?? []));
    return { other, isValid: reading.ok, isCut };
  } catch {
    return undefined;
  } finally {
    deadline.clear();
  }
}
