import { firstIndex } from "../../primitives/first-index.ts";
import { type Counts, logFisher, logLikelihoodRatio, logProbability } from "./statistics.ts";

// Tests of whether the failures among some calls fall at random in time. They see only the order of the calls, so the
// volume of traffic has no effect on them. `failed` holds the indices of the failed calls, in ascending order.

/** A rise that lasts is looked for at each twentieth of the calls. */
export const MOMENTS = 20;
const SHORTEST_RUN = 3;
/** Probabilities below this are not followed further. */
const NEGLIGIBLE = 1e-12;

/** The calls from index `from` up to `to`, which is not among them. */
export interface Window {
  from: number;
  to: number;
}

function tailLength(calls: number, moment: number): number {
  return Math.round((calls * moment) / MOMENTS);
}

export function countIn(failed: readonly number[], { from, to }: Window): Counts {
  const before = (index: number): number => firstIndex(failed, (each) => each >= index);
  return { calls: to - from, failures: before(to) - before(from) };
}

/** The least p of Fisher's test of the calls after a moment against those before it. It is not yet corrected. */
export function logLeastStep(failed: readonly number[], calls: number): number {
  const all = { calls, failures: failed.length };
  let least = 0;
  for (let moment = 1; moment < MOMENTS; moment++)
    least = Math.min(least, logFisher(countIn(failed, { from: calls - tailLength(calls, moment), to: calls }), all));
  return least;
}

/**
 * The exact chance that failures in random order give so low a p at any of the moments. It follows the distribution of
 * the failures in ever more of the last calls, and removes the orders that have given such a p.
 */
export function logAnyStep(logLeast: number, all: Counts): number {
  let [chances, seen] = [new Map([[0, 1]]), 0];
  for (let moment = 1; moment < MOMENTS; moment++) {
    const calls = tailLength(all.calls, moment) - seen;
    const next = new Map<number, number>();
    for (const [sum, chance] of chances) {
      const left = { calls: all.calls - seen, failures: all.failures - sum };
      for (let failures = 0; failures <= Math.min(calls, left.failures); failures++) {
        const joint = chance * Math.exp(logProbability({ calls, failures }, left));
        if (joint > NEGLIGIBLE) next.set(sum + failures, (next.get(sum + failures) ?? 0) + joint);
        else if (failures * left.calls > left.failures * calls) break;
      }
    }
    seen += calls;
    chances = new Map([...next].filter(([failures]) => logFisher({ calls: seen, failures }, all) > logLeast + 1e-9));
  }
  return Math.log(Math.max(NEGLIGIBLE, 1 - [...chances.values()].reduce((sum, chance) => sum + chance, 0)));
}

/** A scan for a run of failures in too few calls, with Bonferroni's correction for all the runs that it tries. */
export function densestRun(failed: readonly number[], calls: number): { logP: number; window: Window } {
  const all = { calls, failures: failed.length };
  let [best, lengths] = [{ logP: 0, window: { from: 0, to: calls } }, 0];
  for (let length = SHORTEST_RUN; length <= failed.length; length = Math.ceil(length * 1.4), lengths++) {
    let [from, last, tried] = [0, Infinity, 0];
    for (let at = 0; at + length <= failed.length; at += Math.ceil(length / 4), tried++) {
      const [start = 0, end = 0] = [failed[at], failed[at + length - 1]];
      if (end - start < last - from) [from, last] = [start, end];
    }
    // The run's first failure is given, so only those after it count.
    const logP = logFisher({ calls: last - from, failures: length - 1 }, all) + Math.log(tried);
    if (logP < best.logP) best = { logP, window: { from, to: last + 1 } };
  }
  return { ...best, logP: best.logP + Math.log(lengths) };
}

/** Moves one edge of a window to the failure at which the window's higher rate is most likely. */
export function fitEdge(failed: readonly number[], calls: number, window: Window, edge: keyof Window): Window {
  const all = { calls, failures: failed.length };
  const before = countIn(failed, { from: 0, to: edge === "from" ? window.to : window.from }).failures;
  let [best, most] = [window[edge], 0];
  failed.forEach((index, at) => {
    const inside =
      edge === "from"
        ? { calls: window.to - index, failures: before - at }
        : { calls: index + 1 - window.from, failures: at + 1 - before };
    const ratio = inside.failures > 0 ? logLikelihoodRatio(inside, all) : 0;
    if (ratio > most) [best, most] = [edge === "from" ? index : index + 1, ratio];
  });
  return { ...window, [edge]: best };
}
