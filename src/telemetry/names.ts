// Users' dashboards and stored traces depend on every name here: add, but never rename.

export const SCOPE = "reask";
export const CALL_SPAN = "enforce";
export const ATTEMPT_SPAN = "attempt";
export const REVIEW_SPAN = "review";
/** A request that is no attempt: its response calls tools, or is free text. */
export const STEP_SPAN = "step";
/** The category of a successful attempt, in attributes and labels. Its span is named `attempt OK`. */
export const NO_CATEGORY = "none";
export const UNKNOWN_MODEL = "unknown";
/** Stands for all names, models or paths past a bound. */
export const OTHER = "other";
/** The longest name of a model, rule or path. */
export const LABEL_CHARS = 120;
/** The purpose of a review's requests. */
export const CHECK_PURPOSE = "check";
export const STEP_PURPOSE = "step";
/** That of the loop for a tool call's arguments. It is traced like a call, under the tool's name, but counts as none. */
export const TOOL_PURPOSE = "tool";

export const CALL_OUTCOMES = ["first_try", "repaired", "failed", "aborted"] as const;
export type CallOutcome = (typeof CALL_OUTCOMES)[number];

export const REVIEW_OUTCOMES = ["needed", "clear"] as const;
export type ReviewOutcome = (typeof REVIEW_OUTCOMES)[number];

/** A `flagged` field was checked and needs review. An `unchecked` one needs it too, but says nothing of quality. */
export const FIELD_OUTCOMES = ["flagged", "unchecked", "clear"] as const;
export type FieldOutcome = (typeof FIELD_OUTCOMES)[number];

/** `unknown`: values changed and none was dropped, but the failure named no field that would tell which were due. */
export const SIDE_EFFECTS = ["none", "changed", "dropped", "unknown"] as const;
export type SideEffect = (typeof SIDE_EFFECTS)[number];

export const ATTRIBUTE = {
  // Langfuse's span processor drops a span that has no gen_ai key at its start.
  outputType: "gen_ai.output.type",
  errorType: "error.type",
  name: "enforce.name",
  version: "enforce.version",
  fingerprint: "enforce.fingerprint",
  /** A hash of the caller's system prompt, where reask sees it. */
  promptFingerprint: "enforce.prompt_fingerprint",
  /** `tool` on the loop for a tool call's arguments, and on its attempts. */
  purpose: "enforce.purpose",
  /** True on a step or a tool's loop with no call above it. A middleware sees only one step at a time. */
  standalone: "enforce.standalone",
} as const;

export const CALL_ATTRIBUTE = {
  ok: "enforce.result.ok",
  attempts: "enforce.result.attempts",
  outcome: "enforce.result.outcome",
  stopReason: "enforce.result.stop_reason",
  /** How many steps, and how many tools' loops, are its children. Absent where there is none. */
  steps: "enforce.result.steps",
  toolCalls: "enforce.result.tool_calls",
  /** Of every request below it, as is the cost. */
  inputTokens: "enforce.result.input_tokens",
  outputTokens: "enforce.result.output_tokens",
  costUSD: "enforce.result.cost_usd",
  wastedCostUSD: "enforce.result.wasted_cost_usd",
  /** `needed` or `clear`, where the call was reviewed. */
  review: "enforce.result.review",
  flaggedShare: "enforce.result.flagged_share",
  /** `allowed` or `refused`, where a shared budget's store was down. */
  storeDown: "enforce.result.budget_store_down",
} as const;

export const ATTEMPT_ATTRIBUTE = {
  number: "enforce.attempt.number",
  ok: "enforce.attempt.ok",
  category: "enforce.attempt.category",
  durationMS: "enforce.attempt.duration_ms",
  /** As the reply names it, or else as it was requested. */
  model: "enforce.attempt.model",
  /** Only where it differs from `model`, as an alias does. */
  requestedModel: "enforce.attempt.requested_model",
  /** `json_schema`, `json_object` or `prompt`. Absent where reask did not write the request. */
  format: "enforce.attempt.format",
  /** Absent on a first attempt. */
  strategy: "enforce.attempt.strategy",
  inputTokens: "enforce.attempt.input_tokens",
  outputTokens: "enforce.attempt.output_tokens",
  costUSD: "enforce.attempt.cost_usd",
  issues: "enforce.attempt.issues",
  /** The issues as one string, for viewers that cannot show a list. */
  issueSummary: "enforce.attempt.issue_summary",
  /** Each `rule@path`, the path folded as in `items.*.price` and empty for the whole answer. */
  issueKeys: "enforce.attempt.issue_keys",
  warnings: "enforce.attempt.warnings",
  cleanups: "enforce.attempt.cleanups",
  changedPaths: "enforce.attempt.changed_paths",
  askedPaths: "enforce.attempt.asked_paths",
  /** What a retry did to the fields that had not failed. Absent unless both answers were readable. */
  sideEffect: "enforce.attempt.side_effect",
  sideEffectPaths: "enforce.attempt.side_effect_paths",
} as const;

export const STEP_ATTRIBUTE = {
  number: "enforce.step.number",
  model: "enforce.step.model",
  requestedModel: "enforce.step.requested_model",
  /** The declared tools that the response calls. */
  tools: "enforce.step.tools",
  inputTokens: "enforce.step.input_tokens",
  outputTokens: "enforce.step.output_tokens",
  costUSD: "enforce.step.cost_usd",
} as const;

export const REVIEW_ATTRIBUTE = {
  /** `needed` or `clear`. */
  outcome: "enforce.review.outcome",
  fields: "enforce.review.fields",
  /** As in `FIELD_OUTCOMES`: no field is both. */
  flagged: "enforce.review.flagged",
  unchecked: "enforce.review.unchecked",
  /** Of the checked fields. Absent where none was checked. */
  flaggedShare: "enforce.review.flagged_share",
  flaggedPaths: "enforce.review.flagged_paths",
  /** Why the call needs review, as one string. Absent where it is clear. */
  summary: "enforce.review.summary",
  /** Of the checked fields. */
  lowestConfidence: "enforce.review.lowest_confidence",
  /** Those of the flagged fields. */
  reasons: "enforce.review.reasons",
  /** Four lists of one length: each folded path, its number of fields, and how many are flagged and unchecked. */
  paths: "enforce.review.paths",
  pathFields: "enforce.review.path_fields",
  pathFlagged: "enforce.review.path_flagged",
  pathUnchecked: "enforce.review.path_unchecked",
  calibrated: "enforce.review.calibrated",
  requests: "enforce.review.requests",
  failedRequests: "enforce.review.failed_requests",
  models: "enforce.review.models",
  inputTokens: "enforce.review.input_tokens",
  outputTokens: "enforce.review.output_tokens",
  costUSD: "enforce.review.cost_usd",
  /** The last three by model, as JSON: a list attribute cannot hold an unknown amount. */
  usageByModel: "enforce.review.usage_by_model",
} as const;

/** Written only where content capture is on. */
export const CONTENT_ATTRIBUTE = {
  prompt: "enforce.attempt.prompt",
  /** The repair messages, as JSON. */
  fixes: "enforce.attempt.fixes",
  answer: "enforce.attempt.answer",
  /** What the model wrote, where `answer` was merged or decoded from it. */
  reply: "enforce.attempt.reply",
  finishReason: "enforce.attempt.finish_reason",
  /** True where `answer` was redacted or shortened. */
  answerAltered: "enforce.attempt.answer_altered",
} as const;

/** Written on the call, and only with `captureInput`. */
export const INPUT_ATTRIBUTE = {
  system: "enforce.input.system",
  /** Where the prompt is one text of the user's. */
  text: "enforce.input.text",
  /** Any other prompt, as JSON. */
  messages: "enforce.input.messages",
  /** True where `text` or `messages` was redacted or shortened, or lacks a file. */
  altered: "enforce.input.altered",
} as const;

export const METRIC = {
  calls: "enforce.calls",
  callDuration: "enforce.call.duration",
  attempts: "enforce.attempts",
  attemptDuration: "enforce.attempt.duration",
  issues: "enforce.issues",
  repairs: "enforce.repairs",
  sideEffects: "enforce.repair.side_effects",
  cleanups: "enforce.cleanups",
  formats: "enforce.formats",
  tokens: "enforce.tokens",
  cost: "enforce.cost",
  reviews: "enforce.reviews",
  reviewedFields: "enforce.reviewed_fields",
} as const;

/** Every metric also has the labels `enforce.name` and, where one is given, `enforce.version`. */
export const LABEL = {
  outcome: "enforce.outcome",
  category: "enforce.category",
  model: "enforce.model",
  rule: "enforce.rule",
  path: "enforce.path",
  severity: "enforce.severity",
  strategy: "enforce.strategy",
  effect: "enforce.effect",
  kind: "enforce.kind",
  format: "enforce.format",
  /** `input` or `output`. */
  direction: "enforce.direction",
  /** `check` and `step` on their tokens and cost, `tool` on every series of a tool's loop, and otherwise absent. */
  purpose: "enforce.purpose",
} as const;
