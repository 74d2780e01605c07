import { createCallTable } from "../changes/call-table.ts";
import { findChanges } from "../changes/find-changes.ts";
import type { Traces } from "../traces/read-calls.ts";
import type { Skipped } from "../traces/skipped.ts";
import type { TracedCall } from "../traces/traced-call.ts";
import { createGrouping } from "./create-grouping.ts";
import { createTally } from "./create-tally.ts";
import { figuresOf } from "./figures-of.ts";
import type { Figures, Findings } from "./figures.ts";
import type { Tally } from "./tally.ts";

/** What `reask report --json` prints. */
export interface Summary extends Findings, Figures {
  skipped: Skipped;
}

/** Reads the traces once. `by` is the attribute to group calls by. */
export async function analyze(
  traces: Traces,
  by: string | undefined,
  onCall?: (call: TracedCall) => void,
): Promise<{ tally: Tally; findings: Findings; summary: Summary }> {
  const [sums, table] = [createTally(), createCallTable()];
  const grouping = by === undefined ? undefined : createGrouping(by);
  for await (const call of traces.calls) {
    sums.add(call);
    table.add(call);
    grouping?.add(call);
    onCall?.(call);
  }
  const tally = sums.finish();
  const findings: Findings = {
    filter: traces.filter ?? null,
    changes: findChanges(table.finish()),
    by: grouping?.finish() ?? null,
  };
  return { tally, findings, summary: { ...findings, ...figuresOf(tally), skipped: traces.skipped } };
}

export async function summarize(traces: Traces, by?: string): Promise<Summary> {
  return (await analyze(traces, by)).summary;
}
