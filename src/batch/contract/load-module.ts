import { groundingOf, toRules, type Invariant, type Rule } from "../../answer/rules/invariants.ts";
import { misuse } from "../../errors/misuse.ts";
import { checkValue, type Requirement } from "../../errors/requirements.ts";
import { asUsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { readText } from "../../files/read-text.ts";
import { isRecord } from "../../primitives/value-kind.ts";
import { compileSchema } from "../../schema/compile-schema.ts";
import type { JsonSchema } from "../../schema/compiled-schema.ts";
import type { Schema } from "../../schema/schema.ts";
import { plainMessage, type Comparisons, type Contract } from "./contract.ts";
import { importFile } from "./import-file.ts";

/** What a contract module exports. */
export interface ContractDefinition {
  schema: Schema;
  /** A function gets each input, as in `(input) => [grounded(input)]`. */
  invariants?: Invariants | { of(input: unknown): Invariants }["of"] | undefined;
  /** The task, which follows the format in the system message. */
  instructions?: string | undefined;
  /** Your own comparison for a field, by its path, as in `"lines.*.name"`. */
  compare?: Comparisons | undefined;
  /** The shape of a schema that cannot tell its own. */
  jsonSchema?: JsonSchema | undefined;
  name?: string | undefined;
  version?: string | undefined;
}

/** Of `never`, so that the rules of any schema's data fit. */
type Invariants = readonly Invariant<never>[];

const COMPARISONS: Requirement = [
  "an object of functions, by path",
  (value) => isRecord(value) && Object.values(value).every((member) => typeof member === "function"),
];

export async function loadModule(file: string, stem: string): Promise<Contract> {
  const source = readText(file);
  const { default: main, ...named } = await importFile(file, source);
  // The default export is the whole contract, as module.exports is, or else the schema.
  const isWhole = isRecord(main) && "schema" in main && !("~standard" in main);
  const exported = { ...(isWhole ? main : { schema: main }), ...named } as Partial<ContractDefinition>;
  const { schema } = exported;
  if (schema === undefined) {
    const found = Object.keys(named).join(", ") || "nothing";
    throw new FileError(file, undefined, `must export "schema" (it exports ${found})`);
  }
  checkSpelling(exported, file);
  // A module of the first release may export a helper of that name.
  const compare = typeof exported.compare === "function" ? undefined : exported.compare;
  try {
    return defineContract({ ...exported, schema, compare }, stem, source);
  } catch (error) {
    throw asUsageError(error, file);
  }
}

export function defineContract(definition: ContractDefinition, fallbackName: string, source = ""): Contract {
  const { schema, invariants: given, jsonSchema, name, version, instructions, compare } = definition;
  for (const [key, value] of Object.entries({ name, version, instructions })) {
    if (value !== undefined && (typeof value !== "string" || !value)) throw misuse(key, "a string with text", value);
  }
  if (compare !== undefined) checkValue("compare", compare, COMPARISONS);
  const shape = compileSchema(schema, jsonSchema).jsonSchema;
  const dependsOnInput = typeof given === "function";
  const invariants = dependsOnInput ? undefined : (given as Invariant<unknown>[] | undefined);
  const rules = dependsOnInput ? squeeze(String(given)) : toRules(invariants).map(describeRule);
  return {
    schema,
    options: { name: name ?? fallbackName, version, invariants, jsonSchema, promptSuffix: instructions },
    nameIsGuessed: name === undefined,
    messageFor: plainMessage,
    invariantsFor: dependsOnInput ? checked(given) : undefined,
    compare,
    // The source shows a changed refinement, and the rest shows a change in what the module imports.
    hashInput: { source: squeeze(source), schema: shape, rules, name, version, instructions },
  };
}

function checked(invariantsOf: (input: unknown) => Invariants): Contract["invariantsFor"] {
  return (input, place = "the input") => {
    try {
      const invariants = invariantsOf(input) as Invariant<unknown>[];
      if (!Array.isArray(invariants)) throw misuse("invariants", "an array, or give one for an input", invariants);
      toRules(invariants);
      return invariants;
    } catch (error) {
      throw asUsageError(error, `${place}: the contract's invariants(input) failed`);
    }
  };
}

/** Passed over like any other export, `invariant` would switch its check off. */
function checkSpelling(exported: object, file: string): void {
  for (const [name, value] of Object.entries(exported)) {
    const key = `${name.toLowerCase().replace(/s$/, "")}s`;
    // By the kind of value too, since `Instruction` may well be a part of the schema.
    const isMeant =
      key === "invariants"
        ? typeof value === "function" || Array.isArray(value)
        : key === "instructions" && typeof value === "string";
    if (isMeant && !(key in exported)) throw new FileError(file, undefined, `"${name}" must be spelled "${key}"`);
  }
}

/** What stands for `grounded` in a contract's hash. Results files hold that hash, so this text must never change. */
const GROUNDED_IN_HASH =
  "(data, jsonSchema = true) => { const leaves = leavesOf(data).filter((leaf) => (patterns?.some((pattern) => covers(pattern, leaf.path)) ?? true) && !comesFromSchema(leaf, jsonSchema)); const spans = findValues(source, leaves.map(({ value }) => value)); const passagesNear = passageFinder(source); return leaves .filter((_, index) => !spans[index]) .map(({ path, value }) => ({ path, message: MESSAGE, hint: () => hintFor(value, passagesNear) })); }";

function describeRule(rule: Rule<unknown>): object {
  const { name, warns, check } = rule;
  return { name, warns, source: groundingOf(rule) === undefined ? squeeze(String(check)) : GROUNDED_IN_HASH };
}

/** Line endings, indentation and blank lines do not change a contract. */
function squeeze(code: string): string {
  return code.replace(/\s+/g, " ").trim();
}
