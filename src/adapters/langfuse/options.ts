import { misuse } from "../../errors/misuse.ts";
import { checkGiven, type Requirement, TEXT } from "../../errors/requirements.ts";
import { fields } from "../../primitives/fields.ts";
import type { TracingOptions } from "../../telemetry/create-tracing.ts";

export interface Score {
  traceId: string;
  observationId: string;
  name: string;
  value: string | number;
  dataType: "CATEGORICAL" | "BOOLEAN" | "NUMERIC";
  environment?: string;
}

export interface ScoreClient {
  score: { create(score: Score): unknown };
}

export interface LangfuseTracingOptions extends TracingOptions {
  /** Set on the call and on everything below it, as are `userId` and `tags`. */
  sessionId?: string | undefined;
  userId?: string | undefined;
  tags?: readonly string[] | undefined;
  /**
   * Adds a generation with model, usage and cost for each request that no other instrumentation is seen to record.
   * `model` stands in where a reply does not name its own.
   * @default true under startTelemetry's Langfuse destination, which sees every span, and otherwise false
   */
  generation?: boolean | { model?: string | undefined } | undefined;
  /** The Langfuse prompt that generations are linked to. What `langfuse.prompt.get()` returns fits. */
  prompt?: { name: string; version: number; isFallback?: boolean } | undefined;
  /**
   * Scores each attempt's category, and each call's first-try success, waste and review. With `true` they are sent by
   * startTelemetry's Langfuse destination, or else with the keys in the environment. With a `LangfuseClient`, by that.
   * @default the destination's `scores`, or whether REASK_LANGFUSE_SCORES is `true`
   */
  scores?: boolean | ScoreClient | undefined;
}

const REQUIREMENTS: Record<string, Requirement> = {
  sessionId: TEXT,
  userId: TEXT,
  tags: ["an array of strings", (tags) => Array.isArray(tags) && tags.every(TEXT[1])],
  generation: ["true, false or { model }", (it) => typeof it === "boolean" || typeof it === "object"],
  "generation.model": TEXT,
  prompt: [
    "a Langfuse prompt, with a name and a version number",
    (prompt) => TEXT[1](fields(prompt).name) && Number.isInteger(fields(prompt).version),
  ],
};

export function checkOptions(options: LangfuseTracingOptions): void {
  if (typeof options !== "object" || options === null) throw misuse("options", "an object", options);
  const { generation, scores } = options;
  checkGiven({ ...options, "generation.model": fields(generation).model }, REQUIREMENTS);
  if (scores !== undefined && typeof scores !== "boolean" && typeof scores?.score?.create !== "function") {
    // An object given in its place is likely to hold the secret key.
    throw misuse(
      "scores",
      "true, false or a LangfuseClient",
      typeof scores === "object" && scores ? "another object" : scores,
    );
  }
}
