import { cached } from "../../primitives/cached.ts";
import { contractOf, type FieldSums, type TracedCall } from "../traces/traced-call.ts";
import { createRequestTally } from "./create-request-tally.ts";
import { kindsOf } from "./filter.ts";
import type { ReviewGroup, Tally } from "./tally.ts";

type OpenGroup = Omit<ReviewGroup, "paths"> & { paths: Map<string, FieldSums> };

interface ReviewTally {
  add(call: TracedCall): void;
  finish(): Pick<Tally, "reviewGroups" | "checkGroups">;
}

function noFields(): FieldSums {
  return { fields: 0, flagged: 0, unchecked: 0 };
}

function addFields(sums: FieldSums, { fields, flagged, unchecked }: FieldSums): void {
  sums.fields += fields;
  sums.flagged += flagged;
  sums.unchecked += unchecked;
}

export function createReviewTally(): ReviewTally {
  const reviewGroups = new Map<string, OpenGroup>();
  const checkTally = createRequestTally();
  return {
    add(call) {
      const { review } = call;
      if (!review) return;
      const shared = { contract: contractOf(call), kinds: kindsOf(call) };
      const counts = { reviews: 0, needed: 0, onlyUnchecked: 0 };
      const empty = (): OpenGroup => ({ ...shared, ...counts, ...noFields(), paths: new Map() });
      const group = cached(reviewGroups, JSON.stringify(shared), empty);
      group.reviews += 1;
      if (review.outcome === "needed") group.needed += 1;
      if (review.unchecked > 0 && review.flagged === 0 && call.outcome !== "failed") group.onlyUnchecked += 1;
      addFields(group, review);
      for (const sums of review.paths) addFields(cached(group.paths, sums.path, noFields), sums);
      for (const checks of review.checks) checkTally.add(shared.contract, checks, checks.requests);
    },
    finish: () => ({
      reviewGroups: [...reviewGroups.values()].map((group) => ({ ...group, paths: [...group.paths] })),
      checkGroups: checkTally.finish(),
    }),
  };
}
