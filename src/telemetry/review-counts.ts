import type { Review, ReviewedField } from "../answer/review.ts";
import { cached } from "../primitives/cached.ts";
import { shorten } from "../primitives/shorten.ts";
import { foldPath } from "../schema/describe/fold-path.ts";
import { type FieldOutcome, LABEL_CHARS, type ReviewOutcome } from "./names.ts";
import type { TracedContract } from "./tracing.ts";

export type FieldCounts = Record<FieldOutcome, number>;

/** By folded path, as in `items.*.price`, so that no key of the answer's own is in it. */
export type PathCounts = ReadonlyMap<string, FieldCounts>;

export function reviewOutcome({ needed }: Review): ReviewOutcome {
  return needed ? "needed" : "clear";
}

export function fieldOutcome({ needsReview, reasons }: ReviewedField): FieldOutcome {
  if (reasons.includes("unchecked")) return "unchecked";
  return needsReview ? "flagged" : "clear";
}

export function countFields(fields: readonly ReviewedField[]): FieldCounts {
  const counts: FieldCounts = { flagged: 0, unchecked: 0, clear: 0 };
  for (const field of fields) counts[fieldOutcome(field)]++;
  return counts;
}

/** Unchecked fields are left out, so that an outage of the checks does not read as bad answers. */
export function flaggedShare({ flagged, clear }: FieldCounts): number | undefined {
  return flagged + clear > 0 ? flagged / (flagged + clear) : undefined;
}

export function countByPath({ fields }: Review, { schema }: TracedContract): PathCounts {
  const counts = new Map<string, FieldCounts>();
  for (const field of fields) {
    // With its wrapper, as the paths of issues are.
    const path = shorten(foldPath([...(schema.dataPath ?? []), ...field.path], schema.jsonSchema), LABEL_CHARS);
    cached(counts, path, () => countFields([]))[fieldOutcome(field)]++;
  }
  return counts;
}
