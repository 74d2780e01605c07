import type { AttemptDetail } from "../answer/attempt-detail.ts";
import type { Result } from "../answer/result.ts";
import type { SeeReading } from "../batch/endpoint/answer-input.ts";
import type { ResultLine } from "../batch/results/result-line.ts";
import type { Reply } from "../providers/replies/reply.ts";
import type { Issue } from "../schema/issue.ts";

// Results files hold these: add keys, but change none.

export interface KeptIssue extends Pick<Issue, "path" | "rule" | "message"> {
  warns?: true;
}

interface KeptAttempt extends Pick<
  AttemptDetail,
  "category" | "strategy" | "raw" | "reply" | "durationMS" | "model" | "usage"
> {
  /** The data of a rejected answer, where it was readable. That of the accepted one is the line's `data`. */
  value?: unknown;
  issues: KeptIssue[];
}

/** What decides a result, beside the contract. */
export interface Asked {
  /** As the user named them. */
  models: readonly string[];
  /** A hash of the parameters, which may hold a key, and of the way to repair. */
  settings: string;
}

/** A line of `run` has no `history`. */
export interface EvalLine extends ResultLine {
  history?: KeptAttempt[];
  /** Absent in the lines of `run`, and in those of the first release of `eval`. */
  asked?: Asked;
  /** The name of the Langfuse experiment that has its trace. */
  experiment?: string;
}

const MAX_KEPT_ISSUES = 1000;

export interface AttemptKeeper {
  see: SeeReading;
  /** No verdict is kept, so that corrected expectations are scored without asking again. */
  attemptsOf(result: Result<unknown>): KeptAttempt[];
}

/** For one call. */
export function attemptKeeper(): AttemptKeeper {
  const valuesByRaw = new Map<string, unknown>();
  const brief = ({ path, rule, message }: Issue): KeptIssue => ({ path, rule, message });
  const keep = (detail: AttemptDetail): KeptAttempt => {
    const { ok, category, strategy, raw, reply, durationMS, model, usage } = detail;
    const warnings = detail.warnings.map((issue): KeptIssue => ({ ...brief(issue), warns: true }));
    const issues = [...detail.details.map(brief), ...warnings].slice(0, MAX_KEPT_ISSUES);
    const value = ok ? undefined : valuesByRaw.get(raw);
    return { category, strategy, raw, reply, value, issues, durationMS, model, usage } as KeptAttempt;
  };
  return {
    see({ text }, reading) {
      if (!reading.ok && reading.category !== "VALIDATION_ERROR") return;
      valuesByRaw.set(reading.decoded ?? text ?? "", reading.ok ? reading.data : reading.value);
    },
    attemptsOf: (result) => (result.ok ? result : result.error).history.map(keep),
  };
}

/** A line's first answer, to be read again as attempt 1. Undefined where none came. */
export function firstReply({ history }: EvalLine): Reply | undefined {
  const first = history?.[0];
  if (!first || first.category === "RUN_ERROR") return undefined;
  const { raw: text, model, usage, category } = first;
  const finishReason = category === "TRUNCATED" ? "length" : category === "REFUSAL" ? "content-filter" : "stop";
  return { text, finishReason, ...(model && { model }), ...(usage && { usage }) };
}
