import { FAILURE_CATEGORIES } from "../answer/failure-category.ts";
import { READ_REQUIREMENTS } from "../answer/read-settings.ts";
import { groundingOf, toRules, type Rule } from "../answer/rules/invariants.ts";
import { misuse } from "../errors/misuse.ts";
import {
  between,
  CALLBACK,
  checkGiven,
  checkValue,
  COUNT,
  FLAG,
  RECORD,
  TEXT,
  type Requirement,
} from "../errors/requirements.ts";
import { LONGEST_TIMER_MS } from "../primitives/sleep.ts";
import { type CallerInput, type Model, textInput } from "../request/model.ts";
import { planReview, type ReviewPlan } from "../review/review-plan.ts";
import type { CompiledSchema } from "../schema/compiled-schema.ts";
import { promptFor } from "../schema/describe/prompt.ts";
import type { TracedContract } from "../telemetry/tracing.ts";
import type { LoopExtension } from "./loop-extension.ts";
import type { EnforceOptions } from "./options.ts";
import type { AttemptRequest } from "./run-model.ts";

/** One call's checked arguments. */
export interface Plan<T> extends TracedContract {
  schema: CompiledSchema<T>;
  rules: Rule<T>[];
  /** Cheapest first. */
  models: readonly Model<AttemptRequest>[];
  maxAttempts: number;
  /** Whether this call is in the control group. */
  blind: boolean;
  /** Absent where the call is not reviewed. */
  review: ReviewPlan | undefined;
  options: EnforceOptions<T>;
  extension: LoopExtension<T>;
}

const withMethod = (expected: string, method: string): Requirement => [
  expected,
  (value) => typeof (value as Record<string, unknown> | null)?.[method] === "function",
];
const LABEL: Requirement = ["a string that is not empty", (value) => typeof value === "string" && value !== ""];
const TRACING = withMethod("false, otelTracing() or langfuseTracing()", "startCall");

export const REPAIR_SCOPE: Requirement = ['"fields" or "whole"', (value) => value === "fields" || value === "whole"];

const REQUIREMENTS: Record<string, Requirement> = {
  ...READ_REQUIREMENTS,
  name: LABEL,
  version: LABEL,
  maxAttempts: COUNT,
  backoff: [
    '"none", "linear" or "exponential"',
    (value) => ["none", "linear", "exponential"].includes(value as string),
  ],
  backoffBaseMS: between(0, LONGEST_TIMER_MS),
  timeoutMS: between(1, LONGEST_TIMER_MS),
  signal: withMethod("an AbortSignal", "addEventListener"),
  onAttempt: CALLBACK,
  repairs: RECORD,
  repairScope: REPAIR_SCOPE,
  echo: FLAG,
  promptSuffix: TEXT,
  policy: withMethod("a retryPolicy()", "shouldRetry"),
  budget: withMethod("a Budget, such as costGuard()", "reserve"),
  tracing: [TRACING[0], (value) => value === false || TRACING[1](value)],
  prefill: TEXT,
  blindShare: between(0, 1),
};

export const OPTION_NAMES: readonly string[] = [
  "invariants",
  "jsonSchema",
  "initial",
  "review",
  ...Object.keys(REQUIREMENTS),
];

export function planCall<T>(
  schema: CompiledSchema<T>,
  models: readonly Model<AttemptRequest>[],
  options: EnforceOptions<T>,
  extension: LoopExtension<T>,
): Plan<T> {
  checkOptions(options);
  const { policy, blindShare, initial } = options;
  const maxAttempts =
    options.maxAttempts ?? policy?.maxAttempts ?? Math.max(3, models.length + (initial === undefined ? 0 : 1));
  return {
    ...tracedContract(schema, options, extension, models[0]?.input),
    models,
    maxAttempts: Math.min(maxAttempts, policy?.maxAttempts ?? Infinity),
    blind: blindShare ? Math.random() < blindShare : false,
    review: planReview(options.review),
    options,
    extension,
  };
}

export function tracedContract<T>(
  schema: CompiledSchema<T>,
  options: EnforceOptions<T>,
  { recordInputs = true, recordOutputs = true, isTool }: LoopExtension<T>,
  input: CallerInput | undefined,
): TracedContract & Pick<Plan<T>, "schema" | "rules"> {
  const { name = "unnamed", version, promptSuffix } = options;
  const rules = toRules(options.invariants);
  const source = input ? undefined : rules.map(groundingOf).find(Boolean)?.source;
  return {
    name,
    version,
    schema,
    rules,
    promptSuffix,
    prompt: () => promptFor(schema.jsonSchema, promptSuffix),
    input: source === undefined ? input : textInput(source),
    isTool,
    recordInputs,
    recordOutputs,
  };
}

function checkOptions<T>(options: EnforceOptions<T>): void {
  checkValue("options", options, RECORD);
  checkGiven(options, REQUIREMENTS);
  if (!options.repairs) return;
  for (const [category, repair] of Object.entries(options.repairs)) {
    if (!FAILURE_CATEGORIES.some((known) => known === category)) {
      throw misuse("each key of repairs", `one of ${FAILURE_CATEGORIES.join(", ")}`, category);
    }
    if (repair !== undefined && repair !== false && typeof repair !== "function") {
      throw misuse(`repairs.${category}`, "a function or false", repair);
    }
  }
}
