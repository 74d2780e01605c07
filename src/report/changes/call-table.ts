import { cached } from "../../primitives/cached.ts";
import { fnv1a } from "../../primitives/fnv1a.ts";
import { UNKNOWN_MODEL } from "../../telemetry/names.ts";
import { type Change } from "../figures/figures.ts";
import {
  FLAGGED,
  flaggedKeysOf,
  requestedModelOf,
  requestsOf,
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

/**
 * A request that failed may name no model. It is then taken for a request to the model that answered a retry, unless
 * the call was passed on to another model in between.
 */
function modelOf(request: TracedRequest, { attempts }: TracedCall): string | undefined {
  const own = requestedModelOf(request);
  if (own !== UNKNOWN_MODEL) return own;
  let model: string | undefined;
  let isPast = false;
  for (const attempt of attempts) {
    if (attempt.strategy === "escalated") {
      if (isPast) break;
      model = undefined;
    }
    isPast ||= attempt === request;
    if (attempt.model !== UNKNOWN_MODEL) model ??= requestedModelOf(attempt);
  }
  return model;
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
    const models = [...new Set(loops.flatMap((loop) => requestsOf(loop).map((request) => modelOf(request, loop))))];
    const answering = first.attempts[0] && modelOf(first.attempts[0], first);
    const ofContract = cached(populations, first.purpose ? `${first.name}\0${first.purpose}` : first.name, () => []);
    const rows: number[] = [];

    function note(model: string | undefined, stage: number, category?: string, keys: readonly string[] = []): void {
      // A later model gets only the hard cases, and harder ones when the first improves. So only its errors are compared.
      if (stage !== REQUESTED && model !== answering) return;
      const order = models.indexOf(model);
      const isFallback = stage === REQUESTED && order > 0;
      const row = (rows[order] ??= addRow(call, first, model));
      const index = isFallback ? REVIEWED + order : stage;
      const population = (ofContract[index] ??= { contract: first.name, isFallback, rows: [], failures: new Map() });
      if (population.rows.at(-1) !== row) population.rows.push(row);
      if (category === undefined) return;
      for (const key of keys) {
        const failure = cached(population.failures, key, () => ({ category, ...splitIssueKey(key), rows: [] }));
        if (failure.rows.at(-1) !== row) failure.rows.push(row);
      }
    }

    for (const loop of loops) {
      const { steps, attempts, review, outcome } = loop;
      if (outcome === "aborted") continue;
      for (const step of steps)
        note(modelOf(step, loop), REQUESTED, step.errorType === undefined ? undefined : RUN_ERROR, [RUN_ERROR]);
      for (const attempt of attempts) {
        const { ok, category, issueKeys } = attempt;
        const [model, reached] = [modelOf(attempt, loop), stageOf(attempt)];
        for (let stage = REQUESTED; stage <= reached; stage++) note(model, stage);
        if (!ok) note(model, reached, category, reached === REQUESTED || !issueKeys[0] ? [category] : issueKeys);
      }
      const last = attempts.at(-1);
      if (last && review && review.unchecked < review.fields)
        note(modelOf(last, loop), REVIEWED, FLAGGED, flaggedKeysOf(review));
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
