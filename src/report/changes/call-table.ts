import { cached } from "../../primitives/cached.ts";
import { fnv1a } from "../../primitives/fnv1a.ts";
import { UNKNOWN_MODEL } from "../../telemetry/names.ts";
import { type Change } from "../figures/figures.ts";
import {
  FLAGGED,
  flaggedKeysOf,
  requestedModelOf,
  RUN_ERROR,
  splitIssueKey,
  type TracedAttempt,
  type TracedCall,
  type TracedRequest,
} from "../traces/traced-call.ts";

// What the search for changes keeps of each call: a row with its time, a number for each attribute, and how it failed.
// The attempts of one call are not independent, so all that it asked of one model is one row.

const MAX_COLUMNS = 64;
/** Past this many values, an attribute forgets at least the rarer half, so that ids take bounded memory. */
const MAX_VALUES = 1024;
/** In the order in which suspects are named where the data cannot tell them apart. */
export const OWN_COLUMNS = ["model", "prompt_fingerprint", "version", "fingerprint"] as const;

// How far a call must have come before it can fail in some way. An outage must not read as better answers.
const [REQUESTED, ANSWERED, PARSED, REVIEWED] = [0, 1, 2, 3];

export interface Failure extends Pick<Change, "category" | "rule" | "path"> {
  rows: number[];
}

/** Rows that are compared with each other. No call has two of them. */
export interface Population {
  contract: string;
  /** True where the rows are of a model that was asked after another. */
  isFallback: boolean;
  rows: number[];
  failures: Map<string, Failure>;
}

export interface Column {
  name: string;
  /** For each row, the id of its value, or 0 for none. */
  ids: Int32Array;
  values: Map<string, { id: number; count: number }>;
  lastId: number;
}

export interface CallTable {
  times: number[];
  columns: Column[];
  /** The rows of each are in the order of time. */
  populations: Population[];
}

function write(column: Column, row: number, value: string): void {
  if (row >= column.ids.length) {
    const { ids } = column;
    (column.ids = new Int32Array(2 * row + 1024)).set(ids);
  }
  let known = column.values.get(value);
  if (!known) {
    if (column.values.size === MAX_VALUES) {
      const median = Int32Array.from(column.values.values(), ({ count }) => count).sort()[MAX_VALUES / 2] ?? 0;
      const common = new Map<string, { id: number; count: number }>();
      column.values.forEach((each, text) => each.count > median && common.set(text, each));
      column.values = common;
    }
    column.values.set(value, (known = { id: ++column.lastId, count: 0 }));
  }
  known.count += 1;
  column.ids[row] = known.id;
}

function stageOf({ ok, category }: TracedAttempt): number {
  if (category === RUN_ERROR) return REQUESTED;
  return ok || category === "VALIDATION_ERROR" || category === "INVARIANT_ERROR" ? PARSED : ANSWERED;
}

/** In the order in which they were asked, but those that were asked for an answer first. */
function modelsOf(loops: readonly TracedCall[]): string[] {
  const models = new Set<string>();
  for (const { attempts } of loops) for (const attempt of attempts) models.add(requestedModelOf(attempt));
  for (const { steps } of loops) for (const step of steps) models.add(requestedModelOf(step));
  // In older traces, a request that failed names no model.
  models.delete(UNKNOWN_MODEL);
  return [...models];
}

export function createCallTable(): { add(call: TracedCall): void; finish(): CallTable } {
  const [times, tieBreakers]: [number[], number[]] = [[], []];
  const columns = new Map<string, Column>();
  // For each contract: one for each stage at the first model, and then one for each later model.
  const populations = new Map<string, Population[]>();

  function set(row: number, name: string, value: string | undefined): void {
    let column = columns.get(name);
    if (!column && columns.size < MAX_COLUMNS)
      columns.set(name, (column = { name, ids: new Int32Array(), values: new Map(), lastId: 0 }));
    if (column && value !== undefined) write(column, row, value);
  }

  function addRow(call: TracedCall, { version, fingerprint, promptFingerprint }: TracedCall, model?: string): number {
    const row = times.push(call.startMS) - 1;
    tieBreakers.push(fnv1a(call.spanId) >>> 2);
    const own = [model, promptFingerprint ?? call.promptFingerprint, version, fingerprint];
    OWN_COLUMNS.forEach((name, index) => set(row, name, own[index]));
    for (const [name, value] of call.attributes) set(row, name, value);
    return row;
  }

  /** `loops` are the call itself, or all its loops for one tool. */
  function addLoops(call: TracedCall, loops: readonly TracedCall[]): void {
    const [first = call] = loops;
    const models = modelsOf(loops);
    const ofContract = cached(populations, first.purpose ? `${first.name}\0${first.purpose}` : first.name, () => []);
    const rows: number[] = [];

    function note(request: TracedRequest, stage: number, category?: string, keys: readonly string[] = []): void {
      const order = Math.max(0, models.indexOf(requestedModelOf(request)));
      const isFallback = order > 0;
      // A later model gets only the hard cases, and harder ones when the first improves. So only its errors are compared.
      if (isFallback && stage !== REQUESTED) return;
      const row = (rows[order] ??= addRow(call, first, models[order]));
      const index = isFallback ? REVIEWED + order : stage;
      const population = (ofContract[index] ??= { contract: first.name, isFallback, rows: [], failures: new Map() });
      if (population.rows.at(-1) !== row) population.rows.push(row);
      if (category === undefined) return;
      for (const key of keys) {
        const failure = cached(population.failures, key, () => ({ category, ...splitIssueKey(key), rows: [] }));
        if (failure.rows.at(-1) !== row) failure.rows.push(row);
      }
    }

    for (const { steps, attempts, review, outcome } of loops) {
      if (outcome === "aborted") continue;
      for (const step of steps)
        note(step, REQUESTED, step.errorType === undefined ? undefined : RUN_ERROR, [RUN_ERROR]);
      for (const attempt of attempts) {
        const { ok, category, issueKeys } = attempt;
        const reached = stageOf(attempt);
        for (let stage = REQUESTED; stage <= reached; stage++) note(attempt, stage);
        if (!ok) note(attempt, reached, category, reached === REQUESTED || !issueKeys[0] ? [category] : issueKeys);
      }
      const last = attempts.at(-1);
      if (last && review && review.unchecked < review.fields) note(last, REVIEWED, FLAGGED, flaggedKeysOf(review));
    }
  }

  return {
    add(call) {
      if (call.outcome === "aborted") return;
      addLoops(call, [call]);
      if (call.toolLoops.length === 0) return;
      for (const name of new Set(call.toolLoops.map((loop) => loop.name)))
        addLoops(
          call,
          call.toolLoops.filter((loop) => loop.name === name),
        );
    },
    finish() {
      // Not the files' order for calls that began together: those that failed end last, which would read as a rise.
      const byTime = (a: number, b: number): number =>
        (times[a] ?? 0) - (times[b] ?? 0) || (tieBreakers[a] ?? 0) - (tieBreakers[b] ?? 0);
      const all = [...populations.values()].flat();
      for (const { rows } of all) rows.sort(byTime);
      return { times, columns: [...columns.values()], populations: all };
    },
  };
}
