import type { Review } from "../answer/review.ts";
import { groundingOf } from "../answer/rules/invariants.ts";
import { safely } from "../errors/safely.ts";
import { changedPaths } from "../json/changed-paths.ts";
import type { BestAnswer } from "../repair/partial-answer.ts";
import type { Model } from "../request/model.ts";
import { contractOf } from "../review/calibration.ts";
import { type ReviewPlan, secondModelOf } from "../review/review-plan.ts";
import { type ReviewModels, runReview, type Subject } from "../review/run-review.ts";
import { promptFor } from "../schema/describe/prompt.ts";
import type { Path } from "../schema/issue.ts";
import { isWithin, valueAt } from "../schema/json-value.ts";
import type { CallTrace } from "../telemetry/tracing.ts";
import { schemaOfData } from "./judge.ts";
import type { Plan } from "./plan.ts";
import { type Attempt, withPrefill } from "./run-attempt.ts";
import { type AttemptRequest, modelsOf } from "./run-model.ts";
import type { Turns } from "./turns.ts";

/** Without `timeoutMS`, a check may take this long, or so many times the call's slowest attempt. */
const CHECK_TIMEOUT = { leastMS: 120_000, timesAttempt: 5 };

/** How a call ended: with accepted data, or with what is left of its best answer. */
export type Reviewable = { data: unknown } | { best: BestAnswer | undefined; mayAsk: boolean };

/** Reviews the last of `attempts`, or the best of them where the call gave up. It never rejects. */
export async function reviewCall<T>(
  plan: Plan<T> & { review: ReviewPlan },
  turns: Turns<T>,
  attempts: readonly Attempt<T>[],
  ending: Reviewable,
  call: CallTrace | undefined,
): Promise<Review> {
  const { schema, options, rules, name, version } = plan;
  const slowestMS = Math.max(0, ...attempts.map(({ detail }) => detail.durationMS));
  const timeoutMS =
    plan.extension.checkTimeoutMS ??
    options.timeoutMS ??
    Math.max(CHECK_TIMEOUT.leastMS, CHECK_TIMEOUT.timesAttempt * slowestMS);
  const trace = call?.startReview?.();
  const work = (): ReturnType<typeof runReview> =>
    runReview(subjectOf(plan, attempts, ending), {
      ...plan.review,
      schema,
      dataSchema: schemaOfData(schema) ?? true,
      contract: () => contractOf(name, version, schema.jsonSchema),
      locate: rules.map(groundingOf).find(Boolean)?.locate,
      models: "mayAsk" in ending && !ending.mayAsk ? undefined : () => modelsFor(plan, turns, attempts.length),
      previous: turns.lastResponse,
      limits: { ...turns.limits, timeoutMS },
      readOptions: options,
    });
  const reviewed = await (trace ? trace.activate(work) : work());
  trace?.end(reviewed);
  return reviewed.review;
}

function subjectOf<T>({ schema, options }: Plan<T>, attempts: readonly Attempt<T>[], ending: Reviewable): Subject {
  const { dataPath = [] } = schema;
  const inData = (paths: Path[]): Path[] =>
    paths.map((path) => (isWithin(path, dataPath) ? path.slice(dataPath.length) : []));
  const isAccepted = "data" in ending;
  const answer = isAccepted ? attempts.at(-1) : attempts.find((attempt) => attempt === ending.best?.answer);
  const upToIt = attempts.slice(0, attempts.indexOf(answer as Attempt<T>) + 1);
  const sinceWhole = upToIt.slice(upToIt.findLastIndex(({ detail }) => !detail.asked));
  const first = upToIt.find(({ value }) => value !== undefined)?.value;
  // A mistake in `grounded`'s own paths says nothing of the data.
  const warnings = (answer?.detail.warnings ?? []).filter(({ path, rule }) => path.length > 0 || rule !== "grounded");
  const data = isAccepted ? ending.data : ending.best?.partial.data;
  return {
    isAccepted,
    data,
    given: isAccepted ? valueAt(answer?.value, dataPath) : data,
    flagged: [...inData(warnings.map(({ path }) => path)), ...(isAccepted ? [] : (ending.best?.doubtful ?? []))],
    repaired: answer?.value === undefined ? [] : inData(safely(() => repairedPaths(first, answer.value)) ?? []),
    model: upToIt.findLast(({ detail }) => detail.model)?.detail.model,
    hasSeveralAuthors: new Set(sinceWhole.flatMap(({ detail }) => detail.model ?? [])).size > 1,
    // A prefilled reply lacks its first brace.
    written: upToIt.flatMap(({ response }) => (response?.reply.logprobs && !options.prefill ? response : [])),
  };
}

/** A list that has gained or lost rows stands for them all, since the others have only moved. */
function repairedPaths(before: unknown, after: unknown): Path[] {
  const lengthAt = (value: unknown, path: Path): unknown => [valueAt(value, path)].find(Array.isArray)?.length;
  return changedPaths(before, after).map((path) => {
    const depth = path.findIndex((_, at) => lengthAt(before, path.slice(0, at)) !== lengthAt(after, path.slice(0, at)));
    return depth < 0 ? path : path.slice(0, depth);
  });
}

function modelsFor<T>(
  { extension, models, options, prompt }: Plan<T>,
  turns: Turns<T>,
  attempts: number,
): ReviewModels {
  const given = extension.reviewModels?.(turns.modelIndex);
  if (given) return given;
  const asAttempt = (model: Model<AttemptRequest>): Model => ({
    id: model.id,
    async send(request, ...rest) {
      const { messages, replacesFormat, schema } = request;
      // A `run` may show its model the schema only through the prompt.
      const isReversed = replacesFormat && messages.length === 0;
      const shown = isReversed ? (): string => promptFor(schema, options.promptSuffix) : prompt;
      const attempt = { ...request, number: attempts + 1, fixes: [...messages], prompt: shown };
      return withPrefill(await model.send(attempt, ...rest), options.prefill);
    },
  });
  const second = secondModelOf(options.review);
  return {
    own: asAttempt(models[turns.modelIndex] as Model<AttemptRequest>),
    second: second && asAttempt(modelsOf(second)[0] as Model<AttemptRequest>),
  };
}
