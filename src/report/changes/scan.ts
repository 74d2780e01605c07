import { firstIndex } from "../../primitives/first-index.ts";
import { allCalls, type Attribute, beginsLate, endsEarly, FEW_CALLS, split, type Value } from "./attributes.ts";
import { type Counts, logFisher, logLikelihoodRatio, minus, plus } from "./statistics.ts";
import { countIn, densestRun, fitEdge, logAnyStep, logLeastStep, MOMENTS, type Window } from "./time-tests.ts";

// Tests every way of failing in every segment of a population: all its calls, those with one value, those with two.

/** The family-wise error rate: how often steady traffic may show any change at all. */
export const ALPHA = 0.025;
export const LEAST_FAILURES = 3;
/** Pairs grow with the square of the number of attributes. */
const MAX_PAIRED = 8;

// The weights divide ALPHA among the tests. They change which rises are found, but not how often steady traffic shows one.
const WEIGHT = { whole: 5, single: 1, pair: 0.1, arrival: 5, most: 300, shareOfStep: 0.85 };
// The penalties, in log-likelihood, choose among the explanations of a rise that has been found, and favour the simpler.
const PENALTY = { edge: 5, value: 2, newValue: 1 };

/** A rise that is worth judging. */
export interface Candidate {
  /** The index of the way of failing. */
  failure: number;
  /** The rise is in the calls of `window` that have `values`, against the other calls that have `baseline`. */
  values: Value[];
  baseline: Value[];
  window: Window;
  hasEnded: boolean;
  inside: Counts;
  before: Counts;
  logRatio: number;
  /** `logRatio`, less the penalties. */
  score: number;
  weight: number;
  isSignificant(logLevel: number): boolean;
}

interface Segment {
  values: Value[];
  calls: Int32Array;
  /** For each way of failing, the indices into `calls`. */
  failed: number[][];
  /** The segments with one value fewer. */
  parents: Segment[];
}

function indexIn({ calls }: Segment, call: number): number {
  return firstIndex(calls, (each) => each >= call);
}

function countOf(segment: Segment, failure: number, { from, to }: Window = { from: 0, to: Infinity }): Counts {
  return countIn(segment.failed[failure] ?? [], { from: indexIn(segment, from), to: indexIn(segment, to) });
}

function penaltyOf(values: readonly Value[], isArrival: boolean): number {
  return values.reduce((sum, { attribute, isNew }) => {
    const rivals = attribute.values.filter((value) => !isArrival || value.isNew === isNew).length;
    return sum + (isArrival && isNew ? PENALTY.newValue : PENALTY.value) + Math.log(rivals);
  }, 0);
}

/**
 * A rise in one segment also lifts its rate over the whole period, so such segments get more weight. That is fair to
 * the tests of time, which take the number of failures as given.
 */
function weightOf(segment: Segment, failure: number): number {
  const { parents, values } = segment;
  if (values.length === 0) return WEIGHT.whole;
  const own = countOf(segment, failure);
  const excess = Math.min(...parents.map((parent) => logLikelihoodRatio(own, countOf(parent, failure))));
  return (values.length === 1 ? WEIGHT.single : WEIGHT.pair) / (Math.exp(1 - excess) + 1 / WEIGHT.most);
}

/**
 * How well a rise in `inside` fits, against `outside`. Unless those were failing more than the population's other calls
 * already, the others count too: that they did not rise is what tells one model's fault from everyone's.
 */
function fitOf(inside: Counts, outside: Counts, whole: Counts): number {
  const own = logLikelihoodRatio(inside, plus(inside, outside));
  const wasWorse = logLikelihoodRatio(outside, minus(whole, inside)) > PENALTY.value;
  return wasWorse ? own : Math.max(own, logLikelihoodRatio(inside, whole));
}

/** A rise within the segment, which lasts or ends again. */
function testTimes(segment: Segment, failure: number, weight: number, whole: Segment): Candidate | undefined {
  const {
    values,
    calls,
    failed: { [failure]: failed = [] },
  } = segment;
  const all = { calls: calls.length, failures: failed.length };
  const [logStep, run] = [logLeastStep(failed, all.calls), densestRun(failed, all.calls)];
  if (Math.min(logStep, run.logP) > Math.log(ALPHA)) return undefined;

  const fit = (window: Window, edge: keyof Window): Window => fitEdge(failed, all.calls, window, edge);
  const ratioOf = (window: Window): number => logLikelihoodRatio(countIn(failed, window), all);
  const lasting = fit({ from: 0, to: all.calls }, "from");
  const passing = fit(fit(fit(run.window, "to"), "from"), "to");
  const hasEnded = ratioOf(passing) - PENALTY.edge > ratioOf(lasting);
  const { from, to } = hasEnded ? passing : lasting;
  const inside = countIn(failed, { from, to });
  const logRatio = fitOf(inside, minus(all, inside), countOf(whole, failure));
  return {
    failure,
    values,
    baseline: values,
    window: { from: calls[from] ?? 0, to: hasEnded ? (calls[to - 1] ?? 0) + 1 : whole.calls.length },
    hasEnded,
    inside,
    before: countIn(failed, { from: 0, to: from }),
    logRatio,
    score: logRatio - penaltyOf(values, false) - PENALTY.edge * (hasEnded ? 2 : 1),
    weight,
    isSignificant(logLevel) {
      if (run.logP <= logLevel + Math.log(1 - WEIGHT.shareOfStep)) return true;
      const level = logLevel + Math.log(WEIGHT.shareOfStep);
      // Bonferroni's bound spares most of the exact sums.
      return logStep <= level && (logStep + Math.log(MOMENTS) <= level || logAnyStep(logStep, all) <= level);
    },
  };
}

/** A segment that begins late, such as a new prompt, has no past. It must fail more than each of its parents did. */
function testArrival(segment: Segment, failure: number, whole: Segment): Candidate | undefined {
  const { values, calls, parents } = segment;
  const hasEnded = endsEarly(calls, whole.calls.length);
  const window = { from: calls[0] ?? 0, to: hasEnded ? (calls.at(-1) ?? 0) + 1 : whole.calls.length };
  const inside = countOf(segment, failure);
  const firstCalls = calls.slice(0, FEW_CALLS + 1);
  const older = parents.filter((parent) => beginsLate(firstCalls.map((call) => indexIn(parent, call))));
  const { parent, before, logP } = (older.length > 0 ? older : [whole])
    .map((parent) => ({ parent, before: countOf(parent, failure, { from: 0, to: window.from }) }))
    .map((test) => ({ ...test, logP: logFisher(inside, plus(inside, test.before)) }))
    .reduce((weakest, test) => (test.logP > weakest.logP ? test : weakest));
  if (logP > Math.log(ALPHA)) return undefined;
  const outside = minus(countOf(parent, failure), countOf(parent, failure, window));
  const logRatio = fitOf(inside, outside, countOf(whole, failure));
  const score = logRatio - penaltyOf(values, true);
  const isSignificant = (logLevel: number): boolean => logP <= logLevel;
  const weight = arrivalWeight(segment);
  return {
    failure,
    values,
    baseline: parent.values,
    window,
    hasEnded,
    inside,
    before,
    logRatio,
    score,
    weight,
    isSignificant,
  };
}

function arrivalWeight({ values }: Segment): number {
  // Of the many values that begin late, such as sessions, each gets less.
  return WEIGHT.arrival * Math.exp(PENALTY.newValue - penaltyOf(values, true));
}

/** `failuresOf` has, for each call, the indices of the ways in which it failed. `weight` is that of all tests made. */
export function scan(
  attributes: readonly Attribute[],
  failuresOf: readonly (readonly number[] | undefined)[],
): { candidates: Candidate[]; weight: number } {
  const candidates: Candidate[] = [];
  let total = 0;

  function segmentOf(values: Value[], calls: Int32Array, parents: Segment[]): Segment {
    const failed: number[][] = [];
    for (let index = 0; index < calls.length; index++) {
      const ways = failuresOf[calls[index] ?? 0];
      if (ways) for (const failure of ways) (failed[failure] ??= []).push(index);
    }
    return { values, calls, failed, parents };
  }

  function test(segment: Segment): void {
    const isArrival = beginsLate(segment.calls);
    if (isArrival) total += arrivalWeight(segment) * ways;
    segment.failed.forEach((failed, failure) => {
      if (failed.length < LEAST_FAILURES) return;
      // A late segment's higher rate is for testArrival, which must not lose its weight to it.
      const weight = isArrival ? WEIGHT.pair : weightOf(segment, failure);
      total += weight;
      const found = [testTimes(segment, failure, weight, whole), isArrival && testArrival(segment, failure, whole)];
      candidates.push(...found.flatMap((candidate) => candidate || []));
    });
  }

  const whole = segmentOf([], allCalls(failuresOf.length), []);
  const ways = whole.failed.length;
  test(whole);
  const paired: { attribute: Attribute; singles: Segment[] }[] = [];
  for (const attribute of attributes) {
    const parts = split(whole.calls, attribute);
    const singles = attribute.values.map((value, at) => segmentOf([value], parts[at] ?? new Int32Array(), [whole]));
    singles.forEach(test);
    if (paired.length === MAX_PAIRED) continue;
    for (const first of paired.flatMap((earlier) => earlier.singles)) {
      split(first.calls, attribute).forEach((calls, at) => {
        const second = singles[at];
        // Where one value implies the other, the pair has been tested as a single.
        if (
          second &&
          calls.length >= LEAST_FAILURES &&
          calls.length < Math.min(first.calls.length, second.calls.length)
        )
          test(segmentOf([...first.values, ...second.values], calls, [first, second]));
      });
    }
    paired.push({ attribute, singles });
  }
  return { candidates, weight: total };
}
