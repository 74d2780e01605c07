import { totals } from "../answer/result.ts";
import { cached } from "../primitives/cached.ts";
import { shorten } from "../primitives/shorten.ts";
import type { Reviewed, ReviewRequest } from "../review/run-review.ts";
import { FIELD_OUTCOMES, LABEL_CHARS, OTHER, REVIEW_ATTRIBUTE, UNKNOWN_MODEL } from "./names.ts";
import {
  countFields,
  type FieldCounts,
  fieldOutcome,
  flaggedShare,
  type PathCounts,
  reviewOutcome,
} from "./review-counts.ts";
import { LIST_ITEMS, rounded, SUMMARY_CHARS, type Write } from "./span-attributes.ts";

const MAX_PATHS = 200;

/** Paths and numbers only, even where content is captured. */
export function writeReview(write: Write, { review, requests }: Reviewed, byPath: PathCounts): void {
  const { fields, models, calibrated, usage, costUSD } = review;
  const counts = countFields(fields);
  write(REVIEW_ATTRIBUTE.outcome, reviewOutcome(review));
  write(REVIEW_ATTRIBUTE.fields, fields.length);
  write(REVIEW_ATTRIBUTE.flagged, counts.flagged);
  write(REVIEW_ATTRIBUTE.unchecked, counts.unchecked);
  write(REVIEW_ATTRIBUTE.flaggedShare, flaggedShare(counts));
  write(REVIEW_ATTRIBUTE.requests, requests.length);
  write(REVIEW_ATTRIBUTE.failedRequests, requests.filter(({ ok }) => !ok).length);
  write(
    REVIEW_ATTRIBUTE.models,
    models.map((model) => shorten(model, LABEL_CHARS)),
  );
  write(REVIEW_ATTRIBUTE.calibrated, calibrated);
  write(REVIEW_ATTRIBUTE.inputTokens, usage?.inputTokens);
  write(REVIEW_ATTRIBUTE.outputTokens, usage?.outputTokens);
  write(REVIEW_ATTRIBUTE.costUSD, rounded(costUSD));
  if (requests.length > 0) write(REVIEW_ATTRIBUTE.usageByModel, usageByModel(requests));

  const checked = fields.filter((field) => fieldOutcome(field) !== "unchecked");
  const lowest = checked.reduce((least, { confidence }) => Math.min(least, confidence), 1);
  if (checked.length > 0) write(REVIEW_ATTRIBUTE.lowestConfidence, lowest);
  const reasons = new Set(checked.flatMap((field) => (field.needsReview ? field.reasons : [])));
  if (reasons.size > 0) write(REVIEW_ATTRIBUTE.reasons, [...reasons]);
  const flaggedPaths = [...byPath].flatMap(([path, { flagged }]) => (flagged > 0 ? path : []));
  if (flaggedPaths.length > 0) write(REVIEW_ATTRIBUTE.flaggedPaths, flaggedPaths.slice(0, LIST_ITEMS));
  if (review.needed) write(REVIEW_ATTRIBUTE.summary, summaryOf(counts, flaggedPaths));
  if (byPath.size > 0) writePaths(write, byPath);
}

function summaryOf({ flagged, unchecked, clear }: FieldCounts, paths: readonly string[]): string {
  const named = paths.map((path) => path || "(whole answer)").join(", ");
  const parts = [
    unchecked > 0 && `${unchecked} of ${flagged + unchecked + clear} fields unchecked`,
    flagged > 0 && `${flagged} of ${flagged + clear} checked fields flagged: ${named}`,
  ];
  return shorten(parts.filter(Boolean).join("; "), SUMMARY_CHARS) || "the call gave up";
}

/** In the answer's order. To keep the most flagged paths would overstate their share over many calls. */
function writePaths(write: Write, byPath: PathCounts): void {
  const listed = new Map<string, FieldCounts>();
  for (const [path, counts] of byPath) {
    const sum = cached(listed, listed.size < MAX_PATHS ? path : OTHER, () => countFields([]));
    for (const outcome of FIELD_OUTCOMES) sum[outcome] += counts[outcome];
  }
  const column = (key: string, amount: (counts: FieldCounts) => number): void =>
    write(key, [...listed.values()].map(amount));
  write(REVIEW_ATTRIBUTE.paths, [...listed.keys()]);
  column(REVIEW_ATTRIBUTE.pathFields, ({ flagged, unchecked, clear }) => flagged + unchecked + clear);
  column(REVIEW_ATTRIBUTE.pathFlagged, ({ flagged }) => flagged);
  column(REVIEW_ATTRIBUTE.pathUnchecked, ({ unchecked }) => unchecked);
}

/** A model's requests without a price or without usage get an entry of their own, so that no sum is partial. */
function usageByModel(requests: readonly ReviewRequest[]): string {
  const models = new Set<string>();
  const groups = new Map<string, { model: string; members: ReviewRequest[] }>();
  for (const request of requests) {
    const name = shorten(request.model || request.requestedModel || UNKNOWN_MODEL, LABEL_CHARS);
    if (models.size < LIST_ITEMS) models.add(name);
    const model = models.has(name) ? name : OTHER;
    const key = [model, request.costUSD === undefined, !request.usage].join();
    cached(groups, key, () => ({ model, members: [] })).members.push(request);
  }
  return JSON.stringify(
    [...groups.values()].map(({ model, members }) => {
      const { usage, costUSD } = totals(members);
      const tokens = { input_tokens: usage?.inputTokens, output_tokens: usage?.outputTokens };
      return { model, requests: members.length, ...tokens, cost_usd: rounded(costUSD) };
    }),
  );
}
