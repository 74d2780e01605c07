import { cached } from "../../primitives/cached.ts";
import type { TracedChecks, TracedStep } from "../traces/traced-call.ts";
import type { RequestGroup } from "./tally.ts";

interface RequestTally {
  /** `paid` has the sums of that many requests. */
  add(contract: string, paid: TracedChecks | TracedStep, requests: number): void;
  finish(): RequestGroup[];
}

export function createRequestTally(): RequestTally {
  const groups = new Map<string, RequestGroup>();
  return {
    add(contract, paid, requests) {
      const { model } = paid;
      const empty: RequestGroup = {
        contract,
        model,
        requests: 0,
        tokens: 0,
        priced: 0,
        pricedFromTokens: 0,
        costUSD: 0,
      };
      const group = cached(groups, JSON.stringify([contract, model]), () => empty);
      group.requests += requests;
      group.tokens += (paid.inputTokens ?? 0) + (paid.outputTokens ?? 0);
      if (paid.costUSD !== undefined) group.priced += requests;
      if (paid.pricedFromTokens) group.pricedFromTokens += requests;
      group.costUSD += paid.costUSD ?? 0;
    },
    finish: () => [...groups.values()],
  };
}
