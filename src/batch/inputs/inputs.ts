import { createHash } from "node:crypto";
import { ContractValidationError } from "../../contracts/contract-validation-error.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { MAX_INPUT_BYTES, tooLarge } from "../../files/size-limits.ts";
import { sortedJson } from "../../json/sorted-json.ts";
import { plural } from "../../report/format.ts";
import type { Contract } from "../contract/contract.ts";
import { messagesFor } from "../contract/input-messages.ts";
import type { Item, Items } from "./item.ts";

/** All that is kept in memory of an input. */
export interface Listed {
  /** Its position among the inputs, from 1. Blank lines do not count. */
  index: number;
  place: string;
  id?: string | undefined;
  hash: string;
}

export interface Input extends Listed {
  value: unknown;
  problem?: Item["problem"];
}

export interface Inputs {
  listed: Listed[];
  /** Goes through the file again. */
  read(): AsyncIterable<Input>;
}

const MAX_LISTED = 10;

/** The same for equal values, whatever the order of their keys. */
export function hashInput(value: unknown): string {
  return createHash("sha256")
    .update(sortedJson(value) ?? "")
    .digest()
    .toString("base64url", 0, 12);
}

/** Reads and checks every input, so that a bad one shows before anything is paid for. */
export async function listInputs(items: Items, contract: Contract, see?: (item: Item) => void): Promise<Inputs> {
  const listed: Listed[] = [];
  const problems: string[] = [];
  let refused = 0;
  for await (const item of items.read()) {
    const { place, id, value } = item;
    if (Buffer.byteLength(JSON.stringify(value) ?? "") > MAX_INPUT_BYTES)
      throw tooLarge("the input", MAX_INPUT_BYTES, place);
    listed.push({ index: listed.length + 1, place, id, hash: hashInput(value) });
    see?.(item);
    const problem = item.problem ? undefined : problemOf(item, contract);
    if (problem && ++refused <= MAX_LISTED) problems.push(problem);
  }
  if (listed.length === 0) throw new FileError(items.name, undefined, "holds no input");
  if (refused > 0) {
    const message = `the contract's input_schema refuses ${plural(refused, "input")}, so nothing was run`;
    throw new UsageError(message, undefined, problems);
  }
  return { listed, read: () => readAgain(items, listed) };
}

function problemOf({ place, value }: Item, contract: Contract): string | undefined {
  contract.invariantsFor?.(value, place);
  try {
    messagesFor(contract, value);
    return undefined;
  } catch (error) {
    if (error instanceof UsageError) throw new UsageError(`${place}: ${error.message}`, error.hint);
    if (!ContractValidationError.isInstance(error)) throw error;
    return `${place}: ${error.issues.slice(0, MAX_LISTED).join("; ")}`;
  }
}

async function* readAgain(items: Items, listed: Listed[]): AsyncGenerator<Input> {
  let at = 0;
  for await (const { value, problem } of items.read()) {
    const input = listed[at];
    if (input?.hash !== hashInput(value)) break;
    yield { ...input, value, problem };
    // What was added meanwhile is for the next run.
    if (++at === listed.length) return;
  }
  throw new FileError(items.name, undefined, "has changed during the run");
}
