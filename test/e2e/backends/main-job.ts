import { join } from "node:path";
import { expect } from "vitest";
import { DOCUMENTS } from "../../../examples/invoices/documents.ts";
import { spansOf } from "../../instrumentation/telemetry-rig.ts";
import { runProgram } from "../../support/run-program.ts";
import { childrenOf, type StoredSpan } from "./stored-span.ts";

/** Runs `npm start` on its recording. Gives its warnings, and the spans of its own trace file to compare with. */
export async function runMainJob(folder: string, env: Record<string, string>) {
  const file = join(folder, "traces.jsonl");
  const { code, stderr } = await runProgram(process.execPath, ["examples/invoices.ts"], {
    env: { REASK_TRACE_FILE: file, OTEL_EXPORTER_OTLP_TIMEOUT: "60000", ...env },
  });
  if (code !== 0) throw new Error(`The main job ended with ${code}:\n${stderr}`);
  return { stderr, written: spansOf(file) };
}

/** What any backend must give back of the main job: the tree, the error states, and every attribute that was written. */
export function expectMainJob(all: StoredSpan[], written: ReturnType<typeof spansOf>): void {
  const stored = all.filter(({ name }) => name !== "model call");
  expect(all.length).toBe(spanCount(written));
  const calls = childrenOf(stored);
  expect(calls.map(({ name }) => name)).toEqual(DOCUMENTS.map(() => "enforce invoice"));
  for (const call of calls) {
    const children = childrenOf(stored, call);
    const attempts = children.filter(({ name }) => name !== "review");
    expect(children.filter(({ name }) => name === "review")).toMatchObject([{ isError: false }]);
    const hasFailed = call.attributes["enforce.result.outcome"] === "failed";
    expect([call.isError, attempts.length]).toEqual([hasFailed, call.attributes["enforce.result.attempts"]]);
    attempts.forEach((attempt, index) => {
      const isValid = !hasFailed && index === attempts.length - 1;
      expect(attempt).toMatchObject({
        traceId: call.traceId,
        name: `attempt ${isValid ? "OK" : attempt.attributes["error.type"]}`,
        isError: !isValid,
        statusMessage: attempt.attributes["enforce.attempt.issue_summary"],
        attributes: { "enforce.attempt.number": index + 1 },
      });
    });
  }

  const outcomeOf = (spanId?: string) =>
    calls.find((call) => call.spanId === spanId)?.attributes["enforce.result.outcome"];
  const fieldRepairs = stored.filter(({ attributes }) => attributes["enforce.attempt.strategy"] === "fields");
  expect(fieldRepairs.map(({ parentId }) => outcomeOf(parentId))).toContain("repaired");
  const unbalanced = stored.filter(({ attributes }) => /adds_?up/i.test(attributes["enforce.attempt.issue_keys"]));
  expect(unbalanced.map(({ parentId }) => outcomeOf(parentId))).toContain("failed");

  expect(stored).toHaveLength(written.length);
  for (const { spanId, attributes } of written) {
    const found = stored.find((span) => span.spanId === spanId)!.attributes;
    for (const [key, value] of Object.entries(attributes)) {
      // Jaeger's API gives a list as JSON text.
      const given = Array.isArray(value) && typeof found[key] === "string" ? JSON.parse(found[key]) : found[key];
      expect(given, key).toEqual(value);
    }
  }
}

/** Over OTLP, each request of a review has a span that the trace file lacks. */
export function spanCount(written: ReturnType<typeof spansOf>): number {
  return written.reduce((count, { attributes }) => count + 1 + Number(attributes["enforce.review.requests"] ?? 0), 0);
}
