import { MAX_TIMEOUT_S } from "../batch/endpoint/read-endpoint.ts";
import type { JobOptions } from "../batch/job-options.ts";
import { misuse } from "../errors/misuse.ts";
import {
  between,
  CALLBACK,
  checkOptions,
  checkValue,
  COUNT,
  FLAG,
  RECORD,
  TEXT,
  type Requirement,
} from "../errors/requirements.ts";
import type { AttemptContext, RunResult } from "../loop/options.ts";
import { REPAIR_SCOPE } from "../loop/plan.ts";
import { isRecord } from "../primitives/value-kind.ts";
import { secondModelOf } from "../review/review-plan.ts";
import type { Tracing } from "../telemetry/tracing.ts";
import type { Case } from "./cases/read-cases.ts";
import type { Matching } from "./score/mark-fields.ts";

// A method's parameters may be narrowed by its author, who knows the input's type.
type CaseRun = { call(input: unknown, attempt: AttemptContext): RunResult | Promise<RunResult> }["call"];

/** A language model of the AI SDK, spelt out so that these types do not need `ai`. */
export interface SdkModel {
  readonly modelId: string;
  doGenerate(options: never): unknown;
}

export function isSdkModel(value: unknown): value is SdkModel {
  return isRecord(value) && typeof value.doGenerate === "function" && typeof value.modelId === "string";
}

export interface EvaluateOptions extends Omit<JobOptions<string | CaseRun | SdkModel>, "model">, Matching {
  /** Names at an endpoint, or models of the AI SDK. Several are fallbacks, cheapest first. @default OPENAI_MODEL */
  model?: string | readonly string[] | SdkModel | readonly SdkModel[] | undefined;
  /** The cases: a path of JSON Lines, a JSON array, a sheet or a folder, or `langfuse:NAME` for that dataset. */
  cases: string | readonly Case[];
  /** The columns of a sheet that make up the input. @default ["input"] */
  columns?: readonly string[] | undefined;
  /** Your own call to a model, in place of an endpoint. It is `enforce`'s `run`, with the case's input first. */
  run?: CaseRun | undefined;
  /** An earlier run to compare with: its `out` file, or its result as JSON. */
  baseline?: string | undefined;
  /** The `out` file of an earlier evaluation, whose first answers are used again. */
  firstAnswers?: string | undefined;
  /** Whether retries go without a repair message, as a control. @default false */
  blind?: boolean | undefined;
  /** With `review` and `targetError`, writes the lowest threshold that meets the target to this file. */
  calibrate?: string | undefined;
  /** The most that may be wrong of the values that pass, such as 0.05. */
  targetError?: number | undefined;
  /** Also writes the result here, as one page that holds the documents. */
  html?: string | undefined;
  /** Whether to show progress and failures on standard error. @default false */
  progress?: boolean | undefined;
  /** Stops the run. What has been answered by then is still scored. */
  signal?: AbortSignal | undefined;
  /** Where spans and metrics go, or false for nowhere. @default otelTracing() */
  tracing?: Tracing | false | undefined;
}

const isNames = (value: unknown): boolean => Array.isArray(value) && value.every(TEXT[1]);

const SECOND_RUN: Requirement = ["a function like run, since run is given", CALLBACK[1]];
const SECOND_MODEL: Requirement = ["a model of the AI SDK, as model is", isSdkModel];
const SECOND_NAME: Requirement = ["a name, unless run is given", (value) => TEXT[1](value) && value !== ""];

const REQUIREMENTS: Record<keyof EvaluateOptions, Requirement> = {
  cases: ["a path or an array", (value) => TEXT[1](value) || Array.isArray(value)],
  contract: ["a path, or an object with a schema", (value) => TEXT[1](value) || (isRecord(value) && "schema" in value)],
  columns: ["a list of names", isNames],
  model: [
    "a name or a model of the AI SDK, or a list of either",
    (value) => TEXT[1](value) || isNames(value) || [value].flat().every(isSdkModel),
  ],
  run: CALLBACK,
  baseURL: TEXT,
  apiKey: TEXT,
  params: RECORD,
  constrain: FLAG,
  timeoutMS: between(1, MAX_TIMEOUT_S * 1000),
  retries: ["a whole number from 0", (value) => value === 0 || COUNT[1](value)],
  instructions: TEXT,
  maxAttempts: COUNT,
  repairScope: REPAIR_SCOPE,
  concurrency: COUNT,
  budget: ["USD above 0", (value) => typeof value === "number" && value > 0],
  price: RECORD,
  out: TEXT,
  retryFailed: FLAG,
  allowChangedContract: FLAG,
  exact: FLAG,
  anyOrder: FLAG,
  baseline: TEXT,
  firstAnswers: TEXT,
  blind: FLAG,
  review: ["true, false or an object", (value) => FLAG[1](value) || isRecord(value)],
  calibrate: TEXT,
  targetError: ["a number above 0 and below 1", (value) => typeof value === "number" && value > 0 && value < 1],
  html: TEXT,
  progress: FLAG,
  signal: ["an AbortSignal", (value) => value instanceof AbortSignal],
  tracing: ["false, otelTracing() or langfuseTracing()", (value) => value === false || isRecord(value)],
};

export function checkEvaluateOptions(options: EvaluateOptions): void {
  checkOptions("options", options, REQUIREMENTS, ["cases", "contract"]);
  const second = secondModelOf(options.review);
  const hasSdkModel = [options.model].flat().some(isSdkModel);
  if (hasSdkModel && options.run) throw misuse("options.model", "a name where run is given", "a model");
  if (second === undefined) return;
  checkValue("options.review.model", second, options.run ? SECOND_RUN : hasSdkModel ? SECOND_MODEL : SECOND_NAME);
}
