import type { Listed } from "../../batch/inputs/inputs.ts";
import { cached } from "../../primitives/cached.ts";
import type { Usage } from "../../providers/replies/reply.ts";
import { addUsage } from "../../providers/replies/usage.ts";
import type { CaseResult, Evaluation, FieldFigures, RuleFigures } from "../evaluation.ts";
import type { EvalLine } from "../kept-attempts.ts";
import { fieldOf } from "./mark-fields.ts";
import { addFlags, addRepairEffects, noRepairs } from "./repair-effects.ts";
import { outcomeOf, type ScoredCase } from "./score-case.ts";
import { interval } from "./statistics.ts";

export interface Tally {
  add(listed: Listed, line: EvalLine, scored: ScoredCase): void;
  finish(total: number): Evaluation;
}

export function idOf({ id, index }: Listed): string {
  return id ?? String(index);
}

export function createTally(): Tally {
  const counts = { right: 0, wrong: 0, failed: 0 };
  const fields = new Map<string, FieldFigures>();
  const rules = new Map<string, RuleFigures>();
  const repairs = noRepairs();
  const results: CaseResult[] = [];
  const durations: number[] = [];
  const models = new Set<string>();
  let attempts = 0;
  let usage: Usage | undefined;
  let costUSD: number | null = null;

  function add(listed: Listed, line: EvalLine, scored: ScoredCase): void {
    const { verdict, marks, answers } = scored;
    counts[verdict]++;
    for (const mark of marks) {
      const field = cached(fields, fieldOf(mark.path), noField);
      field.of++;
      field[verdict === "failed" ? "failed" : mark.outcome === "empty" ? "right" : mark.outcome]++;
    }
    results.push({ id: idOf(listed), hash: listed.hash, ...outcomeOf(scored) });

    addRepairEffects(repairs, answers);
    addFlags(rules, answers);
    const { history = [], attempts: tries = 1 } = line;
    if (tries > 1) repairs.cases++;
    for (const attempt of history.slice(1)) repairs.outputTokens += attempt.usage?.outputTokens ?? 0;

    if (line.model) models.add(line.model);
    attempts += tries;
    usage = usage ? addUsage(usage, line.usage) : line.usage;
    if (line.costUSD !== undefined) costUSD = (costUSD ?? 0) + line.costUSD;
    if (history.length > 0) durations.push(history.reduce((sum, { durationMS }) => sum + durationMS, 0));
  }

  function finish(total: number): Evaluation {
    const cases = results.length;
    durations.sort((a, b) => a - b);
    const quantile = (share: number): number | null => durations[Math.ceil(share * durations.length) - 1] ?? null;
    return {
      cases,
      ...counts,
      models: [...models],
      unanswered: total - cases,
      intervals: {
        right: interval(counts.right, cases),
        wrong: interval(counts.wrong, cases),
        failed: interval(counts.failed, cases),
      },
      fields: Object.fromEntries(fields),
      repairs,
      rules: Object.fromEntries(rules),
      attempts,
      usage: usage ?? null,
      costUSD,
      durationMS: { total: durations.reduce((sum, ms) => sum + ms, 0), median: quantile(0.5), p95: quantile(0.95) },
      results,
    };
  }
  return { add, finish };
}

function noField(): FieldFigures {
  return { right: 0, of: 0, wrong: 0, madeUp: 0, missing: 0, failed: 0 };
}
