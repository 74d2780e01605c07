import { cached } from "../../primitives/cached.ts";
import { CALL_OUTCOMES, OTHER } from "../../telemetry/names.ts";
import { createKeyCheck, valueOf } from "../traces/call-attributes.ts";
import { loopsOf, type TracedCall } from "../traces/traced-call.ts";
import { rank, tidy } from "./aggregate.ts";
import { callFigures } from "./figures-of.ts";
import type { Grouping } from "./figures.ts";
import type { CallGroup } from "./tally.ts";

const MAX_GROUPS = 1000;

interface Sums {
  outcomes: Pick<CallGroup, "outcome" | "calls" | "durationMS">[];
  tokens: number;
  costUSD: number | null;
}

function noSums(): Sums {
  return { outcomes: CALL_OUTCOMES.map((outcome) => ({ outcome, calls: 0, durationMS: 0 })), tokens: 0, costUSD: null };
}

/** The figures of `--by`. `finish` throws a TypeError for a key that no call has. */
export function createGrouping(key: string): { add(call: TracedCall): void; finish(): Grouping } {
  const groups = new Map<string | null, Sums>();
  const known = createKeyCheck(key);
  return {
    add(call) {
      known.add(call);
      const value = valueOf(call, key) ?? null;
      const sums = cached(
        groups,
        value === null || groups.has(value) || groups.size < MAX_GROUPS ? value : OTHER,
        noSums,
      );
      const ofOutcome = sums.outcomes.find(({ outcome }) => outcome === call.outcome);
      if (ofOutcome && !call.purpose) {
        ofOutcome.calls += 1;
        ofOutcome.durationMS += call.durationMS;
      }
      for (const { attempts, steps, review } of loopsOf(call)) {
        for (const { inputTokens = 0, outputTokens = 0, costUSD } of [
          ...attempts,
          ...steps,
          ...(review?.checks ?? []),
        ]) {
          sums.tokens += inputTokens + outputTokens;
          if (costUSD !== undefined) sums.costUSD = (sums.costUSD ?? 0) + costUSD;
        }
      }
    },
    finish() {
      if (groups.size > 0) known.check();
      const rows = rank(
        [...groups],
        ([value]) => JSON.stringify(value),
        (_, [[value, { outcomes, tokens, costUSD }]]) => ({
          value,
          ...callFigures(outcomes),
          tokens,
          costUSD: costUSD && tidy(costUSD, 9),
        }),
        (row) => row.total,
      );
      return { key, groups: rows };
    },
  };
}
