import type { AttemptDetail } from "../../answer/attempt-detail.ts";
import type { Invariant } from "../../answer/rules/invariants.ts";
import { enforce } from "../../loop/enforce.ts";
import type { EnforceOptions } from "../../loop/options.ts";
import type { Reply } from "../../providers/replies/reply.ts";
import type { Schema } from "../../schema/schema.ts";

/** By path, in which `*` stands for any one key or index. Each says whether a value is right. */
export type Comparisons = Record<string, Comparison>;
// A method's parameters may be narrowed by its author, who knows the field's type.
type Comparison = { compare(actual: unknown, expected: unknown): boolean }["compare"];

/** The one form of a contract folder, a JSON Schema file and a module. */
export interface Contract {
  schema: Schema;
  /** Name, version, invariants, instructions and limits. */
  options: EnforceOptions<unknown> & { name: string };
  /** Whether the name is only that of the file. */
  nameIsGuessed: boolean;
  /** An input as text. Throws a ContractValidationError if the contract does not take it. A model gets `messagesFor`. */
  messageFor(input: unknown): string;
  /** Whether every input is data, however like messages it looks. */
  hasInputSchema?: boolean | undefined;
  /** Where the invariants depend on the input, as `grounded` does. `place` names the input in an error. */
  invariantsFor?: ((input: unknown, place?: string) => readonly Invariant<unknown>[]) | undefined;
  /** How `eval` compares the fields that are named here. */
  compare?: Comparisons | undefined;
  /** What decides the results, as JSON. Results files hold its hash, so its form must not change. */
  hashInput: Record<string, unknown>;
}

export function plainMessage(input: unknown): string {
  return typeof input === "string" ? input : JSON.stringify(input);
}

/** The contract's own options for one input. */
export function optionsFor({ options, invariantsFor }: Contract, input: unknown): EnforceOptions<unknown> {
  return invariantsFor ? { ...options, invariants: invariantsFor(input) } : options;
}

export type Verdict = AttemptDetail & { data?: unknown };

/** Reads one answer exactly as the loop would, and asks no model. */
export async function judgeAnswer(contract: Contract, reply: Reply, input?: unknown): Promise<Verdict> {
  const result = await enforce(contract.schema, () => reply, {
    ...optionsFor(contract, input),
    maxAttempts: 1,
    tracing: false,
  });
  const detail = (result.ok ? result : result.error).history[0] as AttemptDetail;
  return result.ok ? { ...detail, data: result.data } : detail;
}
