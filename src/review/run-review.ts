import type { ReadOptions } from "../answer/reading.ts";
import { totals } from "../answer/result.ts";
import type { Calibration, Review, ReviewedField } from "../answer/review.ts";
import type { Evidence } from "../answer/rules/locate.ts";
import { covers, mayExist } from "../answer/rules/path-patterns.ts";
import { safely } from "../errors/safely.ts";
import { warnOnce } from "../errors/warn.ts";
import type { Usage } from "../providers/replies/reply.ts";
import type { Model, Request, Response } from "../request/model.ts";
import { type Limits, sendRequest } from "../request/send-request.ts";
import type { CompiledSchema, JsonSchema } from "../schema/compiled-schema.ts";
import type { Path } from "../schema/issue.ts";
import { valueAt } from "../schema/json-value.ts";
import { holdsFor } from "./calibration.ts";
import { checkValues } from "./check-values.ts";
import { assess } from "./confidence.ts";
import { type Field, listFields, pathKey, plainData } from "./list-fields.ts";
import type { ReviewPlan } from "./review-plan.ts";
import { compareAnswer, type Comparison, reversedRequest } from "./second-answer.ts";
import { probabilitiesOf } from "./token-probabilities.ts";

/** What is reviewed. Its paths are those of the data, without the request's wrapper. */
export interface Subject {
  isAccepted: boolean;
  /** Undefined where no answer was readable. */
  data: unknown;
  /** The JSON that the schema made `data` of. */
  given: unknown;
  /** What rules name. A list stands for itself, and any other container for all that is in it. */
  flagged: Path[];
  repaired: Path[];
  model: string | undefined;
  /** Whether a repair by that model was merged into another model's answer. */
  hasSeveralAuthors: boolean;
  /** The responses that wrote a part of it and have log-probabilities, in order. */
  written: Response[];
}

export interface ReviewModels {
  /** The model that answered. */
  own: Model;
  second?: Model | undefined;
}

export interface ReviewContext extends ReviewPlan {
  schema: CompiledSchema<unknown>;
  /** The same without its wrapper. */
  dataSchema: JsonSchema;
  contract(): Calibration["contract"];
  locate: ((data: unknown) => Evidence[]) | undefined;
  /** Absent where no request may be sent. */
  models: (() => ReviewModels) | undefined;
  /** The last response of the model that answered. */
  previous: Response | undefined;
  limits: Limits;
  readOptions: ReadOptions;
}

/** A request that the budget allowed. */
export interface ReviewRequest {
  /** False where no response came. */
  ok: boolean;
  model?: string | undefined;
  requestedModel?: string | undefined;
  usage?: Usage | undefined;
  costUSD?: number | undefined;
}

export interface Reviewed {
  review: Review;
  requests: ReviewRequest[];
}

/** Gives undefined for a request that failed or was refused. */
export type Ask = (request: Omit<Request, "purpose">) => Promise<Response | undefined>;

/** Never rejects. Whatever goes wrong leaves fields `unchecked`. */
export async function runReview(subject: Subject, context: ReviewContext): Promise<Reviewed> {
  const requests: ReviewRequest[] = [];
  const models = [subject.model ?? "unknown"];
  const fields = await reviewFields(subject, context, requests, models).catch((error: unknown) => {
    void safely(() => Promise.reject(error));
    return [unchecked([])];
  });
  const { calibration } = context;
  const review: Review = {
    needed: !subject.isAccepted || fields.some(({ needsReview }) => needsReview),
    fields,
    models,
    ...(subject.written.length > 0 && { logprobs: true }),
    ...totals(requests),
  };
  // A request that failed names no model. One that names a third was checked by another than the model that answered.
  const isNamed = requests.length > 0 && requests.every(({ ok, model = "unknown" }) => ok && models.includes(model));
  if (calibration)
    review.calibrated =
      isNamed &&
      !subject.hasSeveralAuthors &&
      safely(() =>
        holdsFor(calibration, {
          contract: context.contract(),
          models,
          logprobs: review.logprobs,
          paths: context.patterns?.map((steps) => steps.join(".")),
        }),
      ) === true;
  return { review, requests };
}

async function reviewFields(
  subject: Subject,
  context: ReviewContext,
  requests: ReviewRequest[],
  names: string[],
): Promise<ReviewedField[]> {
  if (subject.data === undefined && !subject.isAccepted) return [];
  const { schema, dataSchema, patterns, previous, limits, threshold } = context;
  const data = plainData(subject.data);
  const all = listFields(data, subject.given, dataSchema, subject.flagged);
  const fields = patterns ? all.filter((field) => patterns.some((pattern) => isChosen(pattern, field))) : all;
  const unknown = (patterns ?? []).filter(
    (pattern) => !all.some(({ path }) => covers(pattern, path)) && !mayExist(pattern, dataSchema, dataSchema, data),
  );

  const asker =
    (model: Model, extended?: Response): Ask =>
    async (request) => {
      const check = { ...request, purpose: "check", previous: extended } as const;
      const sent = await sendRequest(model, check, limits).catch(() => undefined);
      if (!sent || "refusal" in sent) return undefined;
      const { response, costUSD } = sent;
      requests.push({
        ok: response !== undefined,
        model: response?.reply.model,
        requestedModel: model.id,
        usage: response?.reply.usage,
        costUSD,
      });
      if (response && model === models?.second) names[1] = response.reply.model ?? "unknown";
      return response;
    };
  const models = fields.length > 0 ? context.models?.() : undefined;
  const answer = { data, given: subject.given };
  const compare = async ({ own, second }: ReviewModels): Promise<Comparison | undefined> => {
    const request = second ? { schema: schema.jsonSchema } : reversedRequest(schema.jsonSchema);
    if (!request) return undefined;
    const ask = second ? asker(second) : asker(own, previous);
    return compareAnswer(await ask({ ...request, isPartial: true, messages: [] }), answer, fields, context, !second);
  };
  const [verdicts, comparison] = await Promise.all([
    models && checkValues(asker(models.own, previous), answer, fields, context),
    models && compare(models),
  ]);
  const { opinions, extras = [] } = comparison ?? {};

  const evidence = new Map(safely(() => context.locate?.(subject.data))?.map((found) => [pathKey(found.path), found]));
  const probabilityOf = probabilitiesOf(subject.written, schema.dataPath);
  const breaksRule = namedBy(subject.flagged, all);
  const isRepaired = namedBy(subject.repaired, all);
  const reviewed = fields.map((field): ReviewedField => {
    const { path } = field;
    const verdict = verdicts?.get(field);
    const differing = [opinions?.get(field), verdict?.opinion].find((opinion) => opinion?.agrees === false);
    const signals = {
      breaksRule: breaksRule(path),
      isRepaired: isRepaired(path),
      // A transform may have changed the value that the model wrote.
      probability:
        field.kind === "list"
          ? undefined
          : (probabilityOf(path, field.value) ?? probabilityOf(path, valueAt(subject.given, path))),
      verdict: verdict?.isRight,
      disagrees: differing !== undefined,
      // The model's own second answer is cut off or invalid as often as its first, and the check stands without it.
      lacksOpinion: models?.second !== undefined && opinions?.has(field) === false,
    };
    const found = field.kind === "value" ? evidence.get(pathKey(path)) : undefined;
    return {
      path,
      ...assess(signals, threshold),
      ...(found && { evidence: { start: found.start, end: found.end } }),
      ...(differing && { alternative: differing.value ?? null }),
    };
  });
  for (const pattern of unknown)
    warnOnce("REASK_UNKNOWN_PATH", `reask: review's path "${pattern.join(".")}" names no field of the schema`);
  const listed = new Set(all.map(({ path }) => pathKey(path)));
  const lacking = extras
    .filter(
      ({ path }) =>
        !listed.has(pathKey(path)) && (patterns?.some((pattern) => isChosen(pattern, { path, kind: "empty" })) ?? true),
    )
    .map(({ path, value }) => ({ path, ...assess({ verdict: 1, disagrees: true }, threshold), alternative: value }));
  return [...reviewed, ...lacking, ...unknown.map(unchecked)];
}

function unchecked(path: Path): ReviewedField {
  return { path, confidence: 0, needsReview: true, reasons: ["unchecked"] };
}

/** A list or an empty key on the way to a chosen path may lack values of it. */
function isChosen(pattern: string[], { path, kind }: Pick<Field, "path" | "kind">): boolean {
  return covers(pattern, path) || (kind !== "value" && covers(pattern.slice(0, path.length), path));
}

/** Tells whether a path is one of `paths` or lies in one, unless that is one of the lists among `fields`. */
function namedBy(paths: readonly Path[], fields: readonly Field[]): (path: Path) => boolean {
  const named = new Set(paths.map(pathKey));
  const lists = new Set(fields.flatMap(({ path, kind }) => (kind === "list" && path.length > 0 ? pathKey(path) : [])));
  const holders = (path: Path): string[] => path.map((_, depth) => pathKey(path.slice(0, depth)));
  return (path) => named.has(pathKey(path)) || holders(path).some((key) => named.has(key) && !lists.has(key));
}
