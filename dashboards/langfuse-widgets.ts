// Langfuse cannot divide one count by another, and cannot group by an attribute. So it has a list of its own, built on
// what it can do: group by name, filter by metadata, and average a score.
import { SCORE } from "../src/telemetry/scores.ts";
import type { Caption, Chart } from "./panel.ts";

export type Observations =
  | "calls"
  | "failed calls"
  | "calls that need review"
  | "attempts"
  | "failed attempts"
  | "first attempts"
  | "retries"
  | "field repairs"
  | "retries that dropped a field"
  | "generations of failed attempts";

export type LangfuseWidget = Caption & { chart: Chart | "pie" } & (
    | {
        of: Observations;
        measure: "count" | "p50" | "p95" | "tokens" | "cost";
        by?: ("name" | "level" | "version" | "traceName" | "providedModelName")[];
      }
    | { score: string; measure: "average" | "sum"; by?: ("observationName" | "traceVersion")[] }
  );

const NEEDS_SCORES = "Needs langfuseTracing with scores.";
const NEEDS_GENERATIONS = "Needs langfuseTracing with generation.";

const overview: LangfuseWidget[] = [
  { title: "Calls", description: "Calls of every outcome.", chart: "number", of: "calls", measure: "count" },
  {
    title: "Failed calls",
    description: "Calls in which the loop gave up.",
    chart: "number",
    of: "failed calls",
    measure: "count",
  },
  { title: "Attempts", description: "Attempts of every result.", chart: "number", of: "attempts", measure: "count" },
  {
    title: "First-try rate",
    description: `Finished calls whose first answer was valid, from 0 to 1. ${NEEDS_SCORES}`,
    chart: "number",
    score: SCORE.firstTry,
    measure: "average",
  },
  {
    title: "First attempts by result",
    description: "The share of attempt OK is the first-try rate.",
    chart: "pie",
    of: "first attempts",
    measure: "count",
    by: ["name"],
  },
  {
    title: "First-try rate by contract",
    description: `A fall points to a change in the prompt, the model or the inputs. ${NEEDS_SCORES}`,
    chart: "lines",
    score: SCORE.firstTry,
    measure: "average",
    by: ["observationName"],
  },
  {
    title: "Calls by contract and level",
    description: "ERROR marks a call in which the loop gave up.",
    chart: "table",
    of: "calls",
    measure: "count",
    by: ["name", "level"],
  },
];

const failures: LangfuseWidget[] = [
  {
    title: "Failures by category",
    description: "Failed attempts over time, including those that were repaired.",
    chart: "bars",
    of: "failed attempts",
    measure: "count",
    by: ["name"],
  },
  {
    title: "Failures by trace name",
    description: "A trace is named for its contract, unless the call runs inside a trace of yours.",
    chart: "table",
    of: "failed attempts",
    measure: "count",
    by: ["traceName", "name"],
  },
];

const repairs: LangfuseWidget[] = [
  {
    title: "Repair outcomes",
    description: "Retries by their result. The share of attempt OK is the repairs' success.",
    chart: "pie",
    of: "retries",
    measure: "count",
    by: ["name"],
  },
  {
    title: "Field repair outcomes",
    description: "The same for retries that asked only for the fields that failed.",
    chart: "pie",
    of: "field repairs",
    measure: "count",
    by: ["name"],
  },
  {
    title: "Repairs that dropped a field",
    description: "Retries that lost a value which had not failed.",
    chart: "table",
    of: "retries that dropped a field",
    measure: "count",
    by: ["traceName"],
  },
];

const reviews: LangfuseWidget[] = [
  {
    // A table of counts, since Langfuse draws a missing score as 0 and a missing row as no data.
    title: "Calls that need review",
    description: "A field is flagged or unchecked, or the loop gave up. Needs the review option.",
    chart: "table",
    of: "calls that need review",
    measure: "count",
    by: ["name"],
  },
];

const versions: LangfuseWidget[] = [
  {
    title: "Attempts by version",
    description: "Compares prompts or schemas, by the version option of the call.",
    chart: "table",
    of: "attempts",
    measure: "count",
    by: ["version", "name"],
  },
  {
    title: "First attempts by version",
    description: "In each version, the share of attempt OK is its first-try rate.",
    chart: "table",
    of: "first attempts",
    measure: "count",
    by: ["version", "name"],
  },
  {
    title: "First-try rate by version",
    description: `By the version of the trace, which is the call's where the call starts it. ${NEEDS_SCORES}`,
    chart: "table",
    score: SCORE.firstTry,
    measure: "average",
    by: ["observationName", "traceVersion"],
  },
];

const costs: LangfuseWidget[] = [
  {
    title: "Call latency, p50",
    description: "The whole call, with its retries, the waits between them and any review.",
    chart: "lines",
    of: "calls",
    measure: "p50",
    by: ["name"],
  },
  {
    title: "Call latency, p95",
    description: "The whole call, with its retries, the waits between them and any review.",
    chart: "lines",
    of: "calls",
    measure: "p95",
    by: ["name"],
  },
  {
    title: "Attempt latency, p95",
    description: "One answer from the model, read and checked.",
    chart: "lines",
    of: "attempts",
    measure: "p95",
    by: ["name"],
  },
  {
    title: "Cost of failed attempts",
    description: `In US dollars, at reask's prices. ${NEEDS_SCORES}`,
    chart: "bars",
    score: SCORE.wastedCost,
    measure: "sum",
    by: ["observationName"],
  },
  {
    title: "Cost of failed attempts by model",
    description: `At Langfuse's prices, or a budget's. ${NEEDS_GENERATIONS}`,
    chart: "table",
    of: "generations of failed attempts",
    measure: "cost",
    by: ["providedModelName"],
  },
  {
    title: "Tokens spent on failed attempts",
    description: `As the model reported them. ${NEEDS_GENERATIONS}`,
    chart: "table",
    of: "generations of failed attempts",
    measure: "tokens",
    by: ["providedModelName"],
  },
];

export const LANGFUSE_WIDGETS: LangfuseWidget[] = [
  ...overview,
  ...failures,
  ...repairs,
  ...versions,
  ...costs,
  ...reviews,
];
