import type { FigureColumn } from "./describe-call.ts";
import type { Change, Grouping } from "./figures/figures.ts";
import { formatCount, formatDuration, formatPeriod, formatRate, formatTime, formatUSDAmong, plural } from "./format.ts";
import { FLAGGED, RUN_ERROR } from "./traces/traced-call.ts";

// How a report words what changed, and the groups of `--by`.

function subjectOf({ category, rule, path }: Change): string {
  if (category === RUN_ERROR) return "requests failed";
  if (category === FLAGGED) return `the review flagged ${path || "the answer"}`;
  return `${path || "the answer"} failed ${rule}`;
}

export function describeChange(change: Change): string {
  const { at, until, contract, before, after, callsAfter, suspects } = change;
  const time = until === null ? `Since ${formatTime(at)} UTC` : `From ${formatPeriod(at, until)}`;
  const cause = suspects.map(({ attribute, value }) => `${attribute}=${value}`).join(" and ");
  const calls = `${plural(callsAfter, "call")} of ${contract}${cause && ` with ${cause}`}`;
  return `${time}, ${subjectOf(change)} in ${formatRate(after)} of ${calls}, up from ${formatRate(before)}.`;
}

type Group = Grouping["groups"][number];

export function groupLabel({ value }: Group): string {
  return value ?? "(none)";
}

export function groupColumns({ groups }: Grouping): FigureColumn<Group>[] {
  const formatCost = formatUSDAmong(groups.map((row) => row.costUSD));
  return [
    { title: "Calls", cell: (row) => formatCount(row.total) },
    { title: "First try", cell: (row) => formatRate(row.firstTryRate) },
    { title: "Valid", cell: (row) => formatRate(row.successRate) },
    { title: "Mean time", cell: (row) => formatDuration(row.meanDurationMS) },
    { title: "Cost", cell: (row) => formatCost(row.costUSD) },
  ];
}
