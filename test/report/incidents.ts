// Seeded traffic for the search for changes: three contracts whose fields fail at steady rates of their own, and
// optionally an incident. The calls are made as the reader gives them, with no trace file, so that hundreds of runs are quick.
import { createCallTable } from "../../src/report/changes/call-table.ts";
import { findChanges } from "../../src/report/changes/find-changes.ts";
import type { Change } from "../../src/report/figures/figures.ts";
import type { TracedAttempt, TracedCall } from "../../src/report/traces/traced-call.ts";

export const START_MS = Date.UTC(2026, 9, 19);
export const PERIOD_MS = 86_400_000;
export const TOTAL = "too_small@total";

/** Each contract's share of the calls, and how often each of its rules is broken. */
const CONTRACTS = [
  {
    name: "invoice",
    share: 0.6,
    rates: { [TOTAL]: 0.02, "invalid_value@currency": 0.05, "invalid_format@due": 0.08, "invalid_type@vendor": 0.01 },
  },
  { name: "ticket", share: 0.25, rates: { "invalid_value@priority": 0.06, "too_big@summary": 0.03 } },
  { name: "meeting", share: 0.15, rates: { "invalid_format@actions.*.due": 0.1, "too_small@actions": 0.02 } },
];

/** Mulberry32. */
export function seeded(seed: number): () => number {
  return () => {
    let mixed = (seed = (seed + 0x6d2b79f5) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 15), mixed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** One call, before its answers are drawn. */
export interface Draft {
  /** From 0 to 1 over the run. */
  time: number;
  contract: string;
  /** `model`, `prompt_fingerprint`, `version`, and any others as the user's attributes. */
  labels: Record<string, string>;
  /** By `rule@path`, for the first attempt. */
  rates: Record<string, number>;
  errorRate: number;
  /** Where it is given, the call is reviewed, and this is how often `total` is flagged. */
  flagRate?: number;
}

export type Scenario = (draft: Draft, random: () => number) => void;

function attemptOf(
  number: number,
  startMS: number,
  model: string,
  category: string,
  issueKeys: string[],
): TracedAttempt {
  // A request that failed has only the requested name.
  const names = category === "RUN_ERROR" ? { model } : { model: `${model}-2026-05-01`, requestedModel: model };
  const lists = { issues: [], warnings: [], cleanups: [], changedPaths: [], askedPaths: [], sideEffectPaths: [] };
  return {
    number,
    ok: category === "none",
    category,
    startMS,
    durationMS: 500,
    issueKeys,
    format: undefined,
    ...names,
    ...lists,
  };
}

function callOf(
  { time, contract, labels, rates, errorRate, flagRate }: Draft,
  id: string,
  random: () => number,
): TracedCall {
  const { model, prompt_fingerprint: promptFingerprint, version, ...attributes } = labels;
  const startMS = START_MS + Math.round(time * PERIOD_MS);
  const attempts: TracedAttempt[] = [];
  let broken: string[] | undefined;
  while (attempts.length < 3 && !attempts.at(-1)?.ok) {
    const add = (category: string, keys: string[]) =>
      attempts.push(attemptOf(attempts.length + 1, startMS, model!, category, keys));
    if (random() < errorRate) add("RUN_ERROR", ["overloaded@"]);
    else if (random() < 0.01) add("TRUNCATED", ["cut_off@"]);
    else {
      // A repair repeats a mistake half the time.
      broken = broken?.filter(() => random() < 0.5) ?? Object.keys(rates).filter((key) => random() < rates[key]!);
      add(broken.length > 0 ? "VALIDATION_ERROR" : "none", broken);
    }
  }
  const outcome = attempts[0]!.ok ? "first_try" : attempts.at(-1)!.ok ? "repaired" : "failed";
  const call: TracedCall = {
    traceId: id,
    spanId: id,
    name: contract,
    version,
    promptFingerprint,
    attributes: Object.entries(attributes),
    outcome,
    startMS,
    durationMS: 1500,
    attemptCount: attempts.length,
    attempts,
    steps: [],
    toolLoops: [],
  };
  if (flagRate === undefined) return call;
  const sums = { fields: 1, flagged: Number(random() < flagRate), unchecked: 0 };
  const facts = { startMS, durationMS: 1, reasons: [], failedRequests: 0, checks: [] };
  return {
    ...call,
    review: { outcome: sums.flagged ? "needed" : "clear", ...sums, paths: [{ path: "total", ...sums }], ...facts },
  };
}

/** With 2 or 3 models, 3 to 5 tenants, two prompts, 40 users and an id for each request. */
export function traffic(seed: number, scenario?: Scenario, calls = 2000): TracedCall[] {
  const random = seeded(seed);
  const among = (count: number) => Math.floor(random() * count);
  const [models, tenants] = [2 + among(2), 3 + among(3)];
  return Array.from({ length: calls }, (_, index) => {
    let left = random();
    const { name, rates } = CONTRACTS.find(({ share }) => (left -= share) < 0) ?? CONTRACTS[0]!;
    const labels = {
      model: `m${among(models)}`,
      prompt_fingerprint: `p${among(2)}`,
      version: "v1",
      tenant: `t${among(tenants)}`,
      "user.id": `u${among(40)}`,
      "request.id": `r${index}`,
    };
    const draft: Draft = { time: index / calls, contract: name, labels, rates: { ...rates }, errorRate: 0.005 };
    // One model has always been worse at one field.
    if (name === "invoice" && labels.model === "m1") draft.rates["invalid_value@currency"] = 0.12;
    scenario?.(draft, random);
    return callOf(draft, `${seed}-${index}`, random);
  });
}

export function changesOf(calls: Iterable<TracedCall>): Change[] {
  const table = createCallTable();
  for (const call of calls) table.add(call);
  return findChanges(table.finish());
}

export const CAUSES = ["model", "tenant", "prompt", "new prompt"] as const;

/**
 * Whether the first change names the field and the cause, where `total` goes from 2% to 20% for that cause at a moment
 * from 25% to 75% of the run. A new prompt takes the place of one of the two. `share` sets the cause's share of the calls.
 */
export function findsIncident(seed: number, cause: (typeof CAUSES)[number], share?: number): boolean {
  const moment = 0.25 + seeded(-seed)() / 2;
  const attribute = cause.endsWith("prompt") ? "prompt_fingerprint" : cause;
  const [old, other] = [`${attribute[0]}0`, `${attribute[0]}1`];
  const value = cause === "new prompt" ? "p2" : old;
  const [change] = changesOf(
    traffic(seed, ({ time, contract, labels, rates }, random) => {
      if (share !== undefined)
        labels[attribute] = random() < share ? old : labels[attribute] === old ? other : labels[attribute]!;
      if (time < moment || contract !== "invoice" || labels[attribute] !== old) return;
      labels[attribute] = value;
      rates[TOTAL] = 0.2;
    }),
  );
  const suspect = change?.suspects[0];
  return change?.path === "total" && suspect?.attribute === attribute && suspect.value === value;
}
