import { UsageError } from "../../errors/usage-error.ts";
import { cached } from "../../primitives/cached.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../figures/time-units.ts";
import { formatPeriod, formatTime } from "../format.ts";
import { createKeyCheck, createListing, valuesOf } from "./call-attributes.ts";
import type { Traces } from "./read-calls.ts";
import type { TracedCall } from "./traced-call.ts";

export interface CallFilter {
  /** A call matches if it began at `sinceMS` or later, and before `untilMS`. */
  sinceMS?: number | undefined;
  untilMS?: number | undefined;
  /** A call must have one of the values of every key. */
  where: [key: string, values: string[]][];
}

/** The values of `--since`, `--until` and `--where`. */
interface FilterOptions {
  since?: string | undefined;
  until?: string | undefined;
  where?: readonly string[] | undefined;
}

const UNITS: Record<string, number> = { s: SECOND, m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY };
const DURATION = /^(\d{1,5}(?:\.\d+)?)([smhdw])$/;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/;

function parseTime(option: string, text: string | undefined, nowMS: number): number | undefined {
  if (text === undefined) return undefined;
  const [, count, unit = ""] = DURATION.exec(text) ?? [];
  if (count !== undefined) return nowMS - Number(count) * (UNITS[unit] ?? 0);
  // Without a zone it is UTC, like every time that the report prints.
  const [, date = "", clock = "00:00", zone = "Z"] = ISO_TIME.exec(text) ?? [];
  const time = Date.parse(`${date}T${clock}${zone}`);
  // Date.parse reads February 30 as a day in March.
  if (!Number.isNaN(time) && new Date(date).toJSON()?.startsWith(date)) return time;
  throw new UsageError(
    `--${option} must be a time such as 2026-10-19T14:30Z or a duration such as 2h or 7d, not "${text}"`,
  );
}

/** Undefined where no option is given. Durations count back from `nowMS`. */
export function parseCallFilter(
  { since, until, where = [] }: FilterOptions,
  nowMS = Date.now(),
): CallFilter | undefined {
  if ((since ?? until ?? where[0]) === undefined) return undefined;
  const [sinceMS, untilMS] = [parseTime("since", since, nowMS), parseTime("until", until, nowMS)];
  if ((sinceMS ?? -Infinity) >= (untilMS ?? Infinity))
    throw new UsageError(`--since ${since} is not before --until ${until}`);
  const values = new Map<string, string[]>();
  for (const condition of where) {
    const at = condition.indexOf("=");
    if (at < 1) throw new UsageError(`--where must be KEY=VALUE, such as model=gpt-4o-mini, not "${condition}"`);
    cached(values, condition.slice(0, at), () => []).push(condition.slice(at + 1));
  }
  return { sinceMS, untilMS, where: [...values] };
}

function describeCallFilter({ sinceMS, untilMS, where }: CallFilter): string {
  return [
    ...where.map(([key, values]) => `${key}=${values.join(" or ")}`),
    ...(sinceMS === undefined ? [] : [`since ${formatTime(sinceMS)} UTC`]),
    ...(untilMS === undefined ? [] : [`until ${formatTime(untilMS)} UTC`]),
  ].join(", ");
}

async function* matchingCalls(calls: AsyncIterable<TracedCall>, filter: CallFilter): AsyncGenerator<TracedCall> {
  const { sinceMS = -Infinity, untilMS = Infinity } = filter;
  const conditions = filter.where.map(([key, wanted]) => ({
    key,
    wanted,
    known: createKeyCheck(key),
    seen: createListing(),
  }));
  let [firstMS, lastMS, hasMatched] = [Infinity, -Infinity, false];
  for await (const call of calls) {
    [firstMS, lastMS] = [Math.min(firstMS, call.startMS), Math.max(lastMS, call.startMS)];
    let matches = call.startMS >= sinceMS && call.startMS < untilMS;
    for (const { key, wanted, known, seen } of conditions) {
      const values = valuesOf(call, key);
      known.add(call);
      for (const value of values) seen.add(value);
      matches &&= values.some((value) => wanted.includes(value));
    }
    hasMatched ||= matches;
    if (matches) yield call;
  }
  // Files with no call at all are for the reader to report, with what it skipped.
  if (hasMatched || firstMS === Infinity) return;
  for (const { known } of conditions) known.check();
  const facts = [
    `no call matches ${describeCallFilter(filter)}`,
    `The calls are from ${formatPeriod(firstMS, lastMS)}`,
    ...conditions.map(({ key, seen }) => `Values of ${key}: ${seen.print() || "none"}`),
  ];
  throw new TypeError(facts.join(". "));
}

/** If there are calls and none matches, reading `calls` ends in a TypeError that lists what there is. */
export function filterCalls(traces: Traces, filter: CallFilter | undefined): Traces {
  return filter
    ? { ...traces, calls: matchingCalls(traces.calls, filter), filter: describeCallFilter(filter) }
    : traces;
}
