import { sum } from "../figures/aggregate.ts";
import type { Change } from "../figures/figures.ts";
import { type Attribute, attributesOf, has, type Value } from "./attributes.ts";
import type { CallTable, Failure, Population } from "./call-table.ts";
import { ALPHA, type Candidate, LEAST_FAILURES, scan } from "./scan.ts";
import { type Counts, logFisher, logLikelihoodRatio, plus } from "./statistics.ts";
import { MOMENTS } from "./time-tests.ts";
import { logPAmongLikeCalls } from "./traffic-mix.ts";

const MAX_CHANGES_OF_A_RULE = 5;

interface Search {
  population: Population;
  rows: readonly number[];
  failures: readonly Failure[];
  attributes: Attribute[];
  candidates: Candidate[];
  weight: number;
}

function search(
  table: CallTable,
  population: Population,
  rows: readonly number[],
  failures: readonly Failure[],
): Search {
  const byRow = new Map<number, number[]>();
  failures.forEach((failure, index) =>
    failure.rows.forEach((row) => byRow.set(row, [...(byRow.get(row) ?? []), index])),
  );
  const attributes = attributesOf(table.columns, rows);
  return {
    population,
    rows,
    failures,
    attributes,
    ...scan(
      attributes,
      rows.map((row) => byRow.get(row)),
    ),
  };
}

/** The best explanation of a rise in one way of failing, if any test of it is significant at its share of ALPHA. */
function explain(
  candidates: Candidate[],
  attributes: Attribute[],
  failed: boolean[],
  weight: number,
): Candidate | undefined {
  const isRise = (candidate: Candidate, logLevel: number): boolean =>
    // Failures that crowd at the start and then cease are a fall.
    logFisher(candidate.inside, plus(candidate.inside, candidate.before)) <= logLevel &&
    (logPAmongLikeCalls(candidate, attributes, failed) ?? -Infinity) + Math.log(MOMENTS) <= logLevel;
  candidates.sort((a, b) => b.score - a.score);
  const isFound = candidates.some((candidate) => {
    const logLevel = Math.log(ALPHA * Math.min(1, candidate.weight / weight));
    return candidate.isSignificant(logLevel) && isRise(candidate, logLevel);
  });
  return isFound ? candidates.find((candidate) => isRise(candidate, Math.log(ALPHA))) : undefined;
}

/** The values of `best`, and those that select the same calls. First is the one that best divides the calls of its time. */
function suspectsOf(best: Candidate, candidates: Candidate[], attributes: Attribute[], failed: boolean[]): Value[] {
  const alike = candidates.filter(
    ({ logRatio, window, values }) =>
      logRatio === best.logRatio && window.from === best.window.from && values.length === best.values.length,
  );
  const contrasts = new Map<Value, number>();
  for (const { values, window, inside } of alike) {
    for (const value of values) {
      const others = values.filter((other) => other !== value);
      const all: Counts = { calls: 0, failures: 0 };
      for (let call = window.from; call < window.to; call++) {
        if (!has(call, others)) continue;
        all.calls += 1;
        if (failed[call]) all.failures += 1;
      }
      contrasts.set(value, logLikelihoodRatio(inside, all));
    }
  }
  const order = ({ attribute }: Value): number => attributes.indexOf(attribute);
  return [...contrasts].sort(([a, ofA], [b, ofB]) => ofB - ofA || order(a) - order(b)).map(([value]) => value);
}

/** Where calls are passed on to only one model, no test sets it apart, but only its rows have changed. */
function modelAt({ columns }: CallTable, row: number): Change["suspects"] {
  const { ids, values = [] } = columns.find(({ name }) => name === "model") ?? {};
  return [...values].flatMap(([value, { id }]) => (id === ids?.[row] ? { attribute: "model", value } : []));
}

/** Once a change is found, its calls are set aside and the rest is searched for another. */
function changesIn(table: CallTable, found: Search, index: number, weight: number, limit: number): Change[] {
  const {
    population,
    rows,
    attributes,
    failures: { [index]: failure },
  } = found;
  const candidates = found.candidates.filter((candidate) => candidate.failure === index);
  if (!failure || candidates.length === 0) return [];
  const failedRows = new Set(failure.rows);
  const failed = rows.map((row) => failedRows.has(row));
  const best = explain(candidates, attributes, failed, weight);
  if (!best) return [];

  const { window, inside, before, values } = best;
  const timeOf = (call: number): string => new Date(table.times[rows[call] ?? 0] ?? 0).toISOString();
  const change: Change = {
    at: timeOf(window.from),
    until: best.hasEnded ? timeOf(window.to - 1) : null,
    contract: population.contract,
    category: failure.category,
    rule: failure.rule,
    path: failure.path,
    before: before.failures / before.calls,
    after: inside.failures / inside.calls,
    callsBefore: before.calls,
    callsAfter: inside.calls,
    suspects: suspectsOf(best, candidates, attributes, failed).map(({ attribute, text }) => ({
      attribute: attribute.name,
      value: text,
    })),
  };
  if (population.isFallback && !attributes.some(({ name }) => name === "model"))
    change.suspects.push(...modelAt(table, rows[0] ?? 0));
  if (limit === 1) return [change];
  const rest = rows.filter((_, call) => call < window.from || call >= window.to || !has(call, values));
  return [change, ...changesIn(table, search(table, population, rest, [failure]), 0, weight, limit - 1)];
}

/** The rises in failure rates, with the most added failures first. docs/report.md describes the method. */
export function findChanges(table: CallTable): Change[] {
  const searches = table.populations.flatMap((population) => {
    const failures = [...population.failures.values()].filter(({ rows }) => rows.length >= LEAST_FAILURES);
    return failures.length > 0 ? search(table, population, population.rows, failures) : [];
  });
  const weight = sum(searches, (each) => each.weight);
  const changes = searches.flatMap((each) =>
    each.failures.flatMap((_, index) => changesIn(table, each, index, weight, MAX_CHANGES_OF_A_RULE)),
  );
  const keyOf = ({ contract, rule, path }: Change): string => JSON.stringify([contract, rule, path]);
  const added = ({ before, after, callsAfter }: Change): number => (after - before) * callsAfter;
  return changes.sort((a, b) => added(b) - added(a) || (keyOf(a) < keyOf(b) ? -1 : 1));
}
