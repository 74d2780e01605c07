import type { Attributes, MeterProvider } from "@opentelemetry/api";
import type { AttemptDetail } from "../answer/attempt-detail.ts";
import { FAILURE_CATEGORIES } from "../answer/failure-category.ts";
import { cached } from "../primitives/cached.ts";
import { shorten } from "../primitives/shorten.ts";
import type { Reviewed } from "../review/run-review.ts";
import { foldPath } from "../schema/describe/fold-path.ts";
import { type Issue } from "../schema/issue.ts";
import type { Changes } from "./changes.ts";
import { createInstruments, type Instruments } from "./instruments.ts";
import {
  ATTRIBUTE,
  CALL_OUTCOMES,
  CHECK_PURPOSE,
  FIELD_OUTCOMES,
  LABEL,
  LABEL_CHARS,
  NO_CATEGORY,
  OTHER,
  REVIEW_OUTCOMES,
  STEP_PURPOSE,
  TOOL_PURPOSE,
  UNKNOWN_MODEL,
} from "./names.ts";
import { type PathCounts, reviewOutcome } from "./review-counts.ts";
import { issueKeysOf } from "./span-attributes.ts";
import type { AttemptEnding, CallEnding, TracedContract, TracedRequest } from "./tracing.ts";

/** Past these many distinct values, a label reads `other`. The last three hold for each contract. */
const MAX_CONTRACTS = 200;
const MAX_MODELS = 20;
const MAX_ISSUE_SERIES = 200;
const MAX_REVIEWED_PATHS = 200;

interface Recorder {
  instruments: Instruments | undefined;
  contracts: Map<string, ContractMetrics>;
}

// Instruments made before an SDK starts stay dead, but the provider changes when it does.
const recorders = new WeakMap<MeterProvider, Recorder>();

/** Undefined where the provider records nothing. */
export function metricsFor(
  provider: MeterProvider,
  { name, version, isTool }: Pick<TracedContract, "name" | "version" | "isTool">,
): ContractMetrics | undefined {
  let recorder = recorders.get(provider);
  if (!recorder)
    recorders.set(provider, (recorder = { instruments: createInstruments(provider), contracts: new Map() }));
  const { instruments, contracts } = recorder;
  if (!instruments) return undefined;
  const key = (isTool ? "\n" : "") + (version ? `${name}\n${version}` : name);
  let metrics = contracts.get(key);
  if (!metrics) {
    if (contracts.size >= MAX_CONTRACTS && (name !== OTHER || version))
      return metricsFor(provider, { name: OTHER, version: undefined, isTool });
    const labels: Attributes = { [ATTRIBUTE.name]: name, ...(version && { [ATTRIBUTE.version]: version }) };
    if (isTool) labels[LABEL.purpose] = TOOL_PURPOSE;
    contracts.set(key, (metrics = new ContractMetrics(instruments, labels)));
  }
  return metrics;
}

/** A set of labels that remembers the sets made from it, as building them anew would cost more than recording. */
class Labels {
  readonly attributes: Attributes;
  readonly #children = new Map<string, Map<string, Labels>>();

  constructor(attributes: Attributes) {
    this.attributes = attributes;
  }

  and(key: string, value: string): Labels {
    const byValue = cached(this.#children, key, () => new Map<string, Labels>());
    return cached(byValue, value, () => new Labels({ ...this.attributes, [key]: value }));
  }
}

/** One contract's series. Counters start at 0, because Prometheus sees no increase in a series born at 1. */
export class ContractMetrics {
  readonly #instruments: Instruments;
  readonly #labels: Labels;
  readonly #models = new Set<string>();
  readonly #answeringModels = new Set<string>();
  readonly #issueSeries = new Set<string>();
  readonly #reviewedPaths = new Set<string>();

  constructor(instruments: Instruments, labels: Attributes) {
    this.#instruments = instruments;
    this.#labels = new Labels(labels);
    for (const outcome of CALL_OUTCOMES) instruments.calls.add(0, this.#labels.and(LABEL.outcome, outcome).attributes);
    // A user's `run` that throws or returns plain text names no model.
    this.#answeringModelLabel(UNKNOWN_MODEL);
  }

  recordCall({ outcome, durationMS }: CallEnding): void {
    const { attributes } = this.#labels.and(LABEL.outcome, outcome);
    this.#instruments.calls.add(1, attributes);
    this.#instruments.callDuration.record(durationMS / 1000, attributes);
  }

  recordAttempt(ending: AttemptEnding, contract: TracedContract, changes: Changes | undefined): void {
    const { detail, retry, requestedModel } = ending;
    const { attempts, attemptDuration, cleanups, formats, repairs, sideEffects } = this.#instruments;
    const byCategory = this.#byCategory(detail.category);
    const model = this.#answeringModelLabel(detail.model || requestedModel || UNKNOWN_MODEL);
    const byModel = byCategory.and(LABEL.model, model);
    attempts.add(1, byModel.attributes);
    attemptDuration.record(detail.durationMS / 1000, byModel.attributes);
    this.#recordUsage(detail, byModel);
    if (detail.format) formats.add(1, this.#labels.and(LABEL.model, model).and(LABEL.format, detail.format).attributes);
    for (const kind of detail.cleanups) cleanups.add(1, this.#labels.and(LABEL.kind, kind).attributes);
    for (const issue of detail.details) this.#recordIssue(issue, byCategory.and(LABEL.severity, "error"), contract);
    for (const issue of detail.warnings) this.#recordIssue(issue, byCategory.and(LABEL.severity, "warn"), contract);
    if (!retry) return;
    const repaired = retry.previous.detail;
    const byStrategy = this.#byCategory(repaired.category).and(LABEL.strategy, retry.strategy);
    const keyed = (attempt: AttemptDetail): KeyedAttempt => ({
      ...attempt,
      issueKeys: issueKeysOf(attempt.details, contract),
    });
    repairs.add(1, byStrategy.and(LABEL.outcome, repairOutcome(keyed(repaired), keyed(detail))).attributes);
    if (!changes) return;
    sideEffects.add(1, this.#labels.and(LABEL.strategy, retry.strategy).and(LABEL.effect, changes.effect).attributes);
  }

  recordReview({ review, requests }: Reviewed, counts: PathCounts): void {
    const { reviews, reviewedFields } = this.#instruments;
    for (const outcome of REVIEW_OUTCOMES)
      reviews.add(Number(outcome === reviewOutcome(review)), this.#labels.and(LABEL.outcome, outcome).attributes);
    for (const [path, count] of counts) {
      if (this.#reviewedPaths.size < MAX_REVIEWED_PATHS) this.#reviewedPaths.add(path);
      const byPath = this.#labels.and(LABEL.path, this.#reviewedPaths.has(path) ? path : OTHER);
      // Not started at 0: three series for every path would soon reach the SDK's limit for one metric.
      for (const outcome of FIELD_OUTCOMES)
        if (count[outcome] > 0) reviewedFields.add(count[outcome], byPath.and(LABEL.outcome, outcome).attributes);
    }
    for (const request of requests) this.#recordRequest(request, CHECK_PURPOSE);
  }

  recordStep(step: TracedRequest): void {
    this.#recordRequest(step, STEP_PURPOSE);
  }

  /** Users' queries take every category but `none` for waste. */
  #recordRequest(request: TracedRequest, purpose: string): void {
    const model = this.#modelLabel(request.model || request.requestedModel || UNKNOWN_MODEL);
    this.#recordUsage(request, this.#byCategory().and(LABEL.purpose, purpose).and(LABEL.model, model));
  }

  #recordUsage({ usage, costUSD }: Pick<TracedRequest, "usage" | "costUSD">, byModel: Labels): void {
    const { tokens, cost } = this.#instruments;
    if (usage?.inputTokens !== undefined)
      tokens.add(usage.inputTokens, byModel.and(LABEL.direction, "input").attributes);
    if (usage?.outputTokens !== undefined)
      tokens.add(usage.outputTokens, byModel.and(LABEL.direction, "output").attributes);
    if (costUSD !== undefined) cost.add(costUSD, byModel.attributes);
  }

  #byCategory(category: string = NO_CATEGORY): Labels {
    return this.#labels.and(LABEL.category, category);
  }

  #modelLabel(model: string): string {
    const label = shorten(model, LABEL_CHARS);
    if (this.#models.size < MAX_MODELS) this.#models.add(label);
    return this.#models.has(label) ? label : OTHER;
  }

  /** Also starts the model's attempts at 0. A model that only checks has none. */
  #answeringModelLabel(model: string): string {
    const label = this.#modelLabel(model);
    if (this.#answeringModels.has(label)) return label;
    this.#answeringModels.add(label);
    for (const category of [NO_CATEGORY, ...FAILURE_CATEGORIES]) {
      this.#instruments.attempts.add(0, this.#byCategory(category).and(LABEL.model, label).attributes);
    }
    return label;
  }

  #recordIssue(issue: Issue, labels: Labels, { schema }: TracedContract): void {
    let rule = shorten(issue.rule, LABEL_CHARS);
    let path = shorten(foldPath(issue.path, schema.jsonSchema), LABEL_CHARS);
    const series = `${rule}@${path}`;
    if (this.#issueSeries.size < MAX_ISSUE_SERIES) this.#issueSeries.add(series);
    else if (!this.#issueSeries.has(series)) rule = path = OTHER;
    this.#instruments.issues.add(1, labels.and(LABEL.rule, rule).and(LABEL.path, path).attributes);
  }
}

/** What an attempt's span says of its failure. */
interface KeyedAttempt {
  ok: boolean;
  category?: string | undefined;
  issueKeys: readonly string[];
}

/** Two failures are the same if their category and issue keys are. The metric and the report both count by this. */
export function repairOutcome(before: KeyedAttempt, after: KeyedAttempt): "fixed" | "same" | "other" {
  if (after.ok) return "fixed";
  const signature = ({ category, issueKeys }: KeyedAttempt): string => JSON.stringify([category, issueKeys.toSorted()]);
  return signature(before) === signature(after) ? "same" : "other";
}
