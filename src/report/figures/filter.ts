import { NO_CATEGORY } from "../../telemetry/names.ts";
import type { TracedCall } from "../traces/traced-call.ts";
import type { AttemptKind } from "./tally.ts";

/** An absent field matches everything. */
export interface Filter {
  contract?: string | undefined;
  model?: string | undefined;
  category?: string | undefined;
}

function allows(wanted: string | undefined, value: string): boolean {
  return wanted === undefined || wanted === value;
}

export function matchesAttempt(filter: Filter, contract: string, { model, category }: AttemptKind): boolean {
  return allows(filter.contract, contract) && allows(filter.model, model) && allows(filter.category, category);
}

/** A call matches when one of its attempts does. One without attempts can match by its contract alone. */
export function matchesCall(filter: Filter, contract: string, kinds: readonly AttemptKind[]): boolean {
  if ((filter.model ?? filter.category) === undefined) return allows(filter.contract, contract);
  return kinds.some((kind) => matchesAttempt(filter, contract, kind));
}

/** All that a filter sees of a call's attempts and steps: each kind once, in a fixed order. */
export function kindsOf(call: TracedCall): AttemptKind[] {
  const kinds = new Map(call.attempts.map(({ model, category }) => [`${category} ${model}`, { model, category }]));
  for (const { model } of call.steps) kinds.set(`${NO_CATEGORY} ${model}`, { model, category: NO_CATEGORY });
  return [...kinds].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, kind]) => kind);
}
