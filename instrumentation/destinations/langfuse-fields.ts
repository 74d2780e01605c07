import { createContextKey, trace, type Attributes, type AttributeValue, type Context } from "@opentelemetry/api";
import type { ReadableSpan } from "@opentelemetry/sdk-trace";
import { isAiStep } from "../../src/telemetry/foreign-spans.ts";
import { generationOf, isModelCall, outsideOf } from "../../src/telemetry/generations.ts";
import { ATTRIBUTE, SCOPE } from "../../src/telemetry/names.ts";
import { langfuseAttributes, type Observation, observationOf } from "../../src/telemetry/observation.ts";
import { priced } from "../../src/telemetry/trace-call.ts";
import { withFields } from "../delivery/span-queue.ts";
import { endingOf, requestSpan } from "./own-spans.ts";

const MODEL_SCOPES = new Set([SCOPE, "langfuse-sdk", "ai"]);
const MODEL_ATTRIBUTE = /^(gen_ai|openinference|llm|langfuse\.observation)\./;

const APP_ROOT = "langfuse.internal.is_app_root";
const ITEM_ROOT = "langfuse.experiment.item.root_observation_id";
const EXPECTED = "langfuse.experiment.item.expected_output";
const TAGS = "langfuse.trace.tags";
const TRACE_NAME = "langfuse.trace.name";

/** Where `propagateAttributes` of @langfuse/tracing keeps each field for the spans below it. */
const PROPAGATED = {
  "user.id": "langfuse_user_id",
  "session.id": "langfuse_session_id",
  "langfuse.version": "langfuse_version",
  "langfuse.environment": "langfuse_environment",
  [TAGS]: "langfuse_tags",
  [TRACE_NAME]: "langfuse_trace_name",
  "langfuse.observation.prompt.name": "langfuse_prompt_name",
  "langfuse.observation.prompt.version": "langfuse_prompt_version",
  "langfuse.experiment.id": "langfuse_experiment_id",
  "langfuse.experiment.name": "langfuse_experiment_name",
  "langfuse.experiment.dataset.id": "langfuse_experiment_dataset_id",
  "langfuse.experiment.item.id": "langfuse_experiment_item_id",
  [ITEM_ROOT]: "langfuse_experiment_item_root_observation_id",
};

const ITEM_START = createContextKey("reask_experiment_item");

export interface ExperimentItem {
  experiment: { id: string; name: string };
  datasetId: string;
  id: string;
  /** As JSON. */
  expected: string;
}

/** That of Langfuse's own experiments, which its views of production leave out. */
export const EXPERIMENT_ENVIRONMENT = "sdk-experiment";

/** A context whose first span is the root of an experiment's item. Only Langfuse gets these fields. */
export function inExperiment(context: Context, { experiment, datasetId, id, expected }: ExperimentItem): Context {
  const values = {
    langfuse_environment: EXPERIMENT_ENVIRONMENT,
    langfuse_experiment_id: experiment.id,
    langfuse_experiment_name: experiment.name,
    langfuse_experiment_dataset_id: datasetId,
    langfuse_experiment_item_id: id,
  };
  return Object.entries(values).reduce(
    (inner, [key, value]) => inner.setValue(createContextKey(key), value),
    trace.deleteSpan(context).setValue(ITEM_START, expected),
  );
}

/** Langfuse bills by the span, so those of HTTP servers and databases stay out. */
export function concernsModels({ instrumentationScope, attributes }: ReadableSpan): boolean {
  return (
    MODEL_SCOPES.has(instrumentationScope.name) || Object.keys(attributes).some((key) => MODEL_ATTRIBUTE.test(key))
  );
}

function propagatedFields(context: Context): Attributes {
  const fields: Attributes = {};
  for (const [attribute, key] of Object.entries(PROPAGATED)) {
    const value = context.getValue(createContextKey(key));
    if (value !== undefined) fields[attribute] = value as AttributeValue;
  }
  const metadata = context.getValue(createContextKey("langfuse_metadata")) as Attributes | undefined;
  for (const [key, value] of Object.entries(metadata ?? {})) fields[`langfuse.trace.metadata.${key}`] = value;
  return fields;
}

/** What a span hands down: Langfuse sums a user's or a session's cost over the spans that name them. */
const INHERITED = /^((langfuse\.)?(user|session)\.id|langfuse\.(version|environment|trace\.(tags|metadata\..*)))$/;

function inheritedFrom({ attributes }: ReadableSpan): Attributes {
  const version = attributes[ATTRIBUTE.version];
  const own = Object.entries(attributes).filter(([key]) => INHERITED.test(key));
  return { ...(version !== undefined && { "langfuse.version": version }), ...Object.fromEntries(own) };
}

/** `parent` is the span's parent with its fields, if Langfuse gets that span. */
export function fieldsAtStart(
  span: ReadableSpan,
  context: Context,
  parent: { span: ReadableSpan; fields: Attributes } | undefined,
): Attributes {
  const isOurs = ATTRIBUTE.name in span.attributes;
  if (!parent) {
    // Langfuse shows a trace from the first span that it gets, which need not be the trace's root. And it names only
    // that span's trace after it, so attempts could not be grouped by the name of their trace.
    const expected = context.getValue(ITEM_START) as string | undefined;
    return {
      [APP_ROOT]: true,
      ...(isOurs && { [TRACE_NAME]: span.name }),
      ...(expected !== undefined && { [ITEM_ROOT]: span.spanContext().spanId, [EXPECTED]: expected }),
      ...propagatedFields(context),
    };
  }
  const { [APP_ROOT]: _root, [EXPECTED]: _expected, ...above } = parent.fields;
  const handedDown = ATTRIBUTE.name in parent.span.attributes ? inheritedFrom(parent.span) : {};
  return { ...above, ...propagatedFields(context), ...handedDown };
}

/** All that Langfuse gets of a span: itself, and a generation for each of its requests that would have none. */
export function observationsOf(span: ReadableSpan, around: Attributes): ReadableSpan[] {
  const { attributes } = span;
  const ending = endingOf(span);
  const tags = new Set([around[TAGS] ?? [], attributes[TAGS] ?? []].flat().map(String));
  const allTags = tags.size > 0 && { [TAGS]: [...tags] };
  const shared: Attributes = { ...around, ...inheritedFrom(span), ...allTags };
  // `langfuseTracing` has written these itself.
  const own = ending && span.instrumentationScope.name === SCOPE ? langfuseAttributes(observationOf(ending)) : {};
  const itself = withFields(span, { attributes: { ...shared, ...own, ...attributes, ...allTags } });
  // The user's own generation around a call has its usage already.
  const isInGeneration = isModelCall(ending?.enclosing) && !isAiStep(ending?.enclosing);
  if (!ending || ending.skipsGenerations || isInGeneration) return [itself];
  const { [APP_ROOT]: _root, ...below } = shared;
  const generations = outsideOf(ending.enclosing, ending.requests ?? [])
    // A `run` that returns bare text tells nothing that a generation would show, and Langfuse meters each.
    .filter(({ model, requestedModel, usage }) => model ?? requestedModel ?? usage)
    .map((request) => {
      const { model, ...generation } = generationOf(ending, priced(request));
      const fields = langfuseAttributes({ ...generation, type: "generation", "model.name": model } as Observation);
      return requestSpan(span, { ...below, ...fields });
    });
  return [...generations, itself];
}
