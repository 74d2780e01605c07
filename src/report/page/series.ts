import { cached } from "../../primitives/cached.ts";
import { matchesAttempt, type Filter } from "../figures/filter.ts";
import { addCount, type Tally } from "../figures/tally.ts";
import { FLAGGED, hasFailed } from "../traces/traced-call.ts";

export interface Series {
  /** The start of every bucket in the report's period, whatever the filter, so that the axis stays still. */
  starts: number[];
  /** In the order of `categories`, with a count for each bucket. */
  failures: { category: string; counts: number[] }[];
  /** For each bucket, the attempts of any category that match the contract and model. */
  attempts: number[];
}

/** With `followed`, a `followedKey`, only the failures of that rule or field are counted, and a review's flags. */
export function seriesOf(
  { attemptGroups, bucketMS }: Tally,
  filter: Filter,
  categories: readonly string[],
  followed = "",
): Series {
  let [first, last] = [Infinity, -Infinity];
  const byCategory = new Map<string, Map<number, number>>();
  const attempts = new Map<number, number>();
  for (const group of attemptGroups) {
    const isCounted = matchesAttempt({ ...filter, category: undefined }, group.contract, group);
    for (const [start, count] of group.timeline) {
      [first, last] = [Math.min(first, start), Math.max(last, start)];
      if (isCounted) addCount(attempts, start, count);
    }
    if (!matchesAttempt(filter, group.contract, group) || !(followed || hasFailed(group))) continue;
    const timeline = followed ? group.followed.find(([key]) => key === followed)?.[1] : group.timeline;
    const category = hasFailed(group) ? group.category : FLAGGED;
    for (const [start, count] of timeline ?? [])
      addCount(
        cached(byCategory, category, () => new Map<number, number>()),
        start,
        count,
      );
  }
  const starts = Array.from({ length: (last - first) / bucketMS + 1 }, (_, index) => first + index * bucketMS);
  const failures = [...categories, FLAGGED]
    .filter((category) => byCategory.has(category))
    .map((category) => ({ category, counts: starts.map((start) => byCategory.get(category)?.get(start) ?? 0) }));
  return { starts, failures, attempts: starts.map((start) => attempts.get(start) ?? 0) };
}
