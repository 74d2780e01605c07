import { NO_CATEGORY } from "../../telemetry/names.ts";
import { flaggedKeysOf, splitIssueKey, type TracedAttempt, type TracedCall } from "../traces/traced-call.ts";
import type { AttemptKind } from "./tally.ts";

/** An absent field matches everything. */
export interface Filter {
  contract?: string | undefined;
  model?: string | undefined;
  category?: string | undefined;
}

/** What the page follows over time: a rule at any field, a field under any rule, or both. */
export interface Followed {
  rule?: string | undefined;
  path?: string | undefined;
}

/** `rule@path`, `rule` or `@path`. Empty where nothing is followed. */
export function followedKey({ rule = "", path }: Followed): string {
  return path === undefined ? rule : `${rule}@${path}`;
}

/** Every `followedKey` that an attempt counts under. A review's flags go with the last attempt, whose answer it read. */
export function followedKeysOf({ attempts, review }: TracedCall, attempt: TracedAttempt): string[] {
  const flagged = review && attempt === attempts.at(-1) ? flaggedKeysOf(review) : [];
  if (attempt.issueKeys.length + flagged.length === 0) return [];
  const keys = new Set<string>();
  for (const key of [...attempt.issueKeys, ...flagged]) {
    const { rule, path } = splitIssueKey(key);
    keys.add(followedKey({ rule, path })).add(followedKey({ rule })).add(followedKey({ path }));
  }
  return [...keys];
}

/** The filter for every version of a contract. */
export function anyVersionOf(contract: string): string {
  return `${contract.replace(/(?!^)@[^@]*$/, "")}@*`;
}

function allowsContract(wanted: string | undefined, contract: string): boolean {
  return allows(wanted, contract) || wanted === anyVersionOf(contract);
}

function allows(wanted: string | undefined, value: string): boolean {
  return wanted === undefined || wanted === value;
}

export function matchesAttempt(filter: Filter, contract: string, { model, category }: AttemptKind): boolean {
  return allowsContract(filter.contract, contract) && allows(filter.model, model) && allows(filter.category, category);
}

/** A call matches when one of its attempts does. One without attempts can match by its contract alone. */
export function matchesCall(filter: Filter, contract: string, kinds: readonly AttemptKind[]): boolean {
  if ((filter.model ?? filter.category) === undefined) return allowsContract(filter.contract, contract);
  return kinds.some((kind) => matchesAttempt(filter, contract, kind));
}

/** All that a filter sees of a call's attempts and steps: each kind once, in a fixed order. */
export function kindsOf(call: TracedCall): AttemptKind[] {
  const [only] = call.attempts;
  if (only && call.attempts.length + call.steps.length === 1) return [{ model: only.model, category: only.category }];
  const kinds = new Map(call.attempts.map(({ model, category }) => [`${category} ${model}`, { model, category }]));
  for (const { model } of call.steps) kinds.set(`${NO_CATEGORY} ${model}`, { model, category: NO_CATEGORY });
  return [...kinds].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, kind]) => kind);
}
