import { rank, sum, tidy } from "./aggregate.ts";
import type { Figures, RequestFigures, UsageFigures } from "./figures.ts";
import type { AttemptGroup, RequestGroup } from "./tally.ts";

type KindGroup = RequestGroup & { kind: "attempt" | "check" | "step" };

function sumsOf(groups: readonly RequestGroup[]): RequestFigures {
  const priced = sum(groups, (group) => group.priced);
  const exactCost = sum(groups, (group) => group.costUSD);
  return {
    total: sum(groups, (group) => group.requests),
    priced,
    pricedFromTokens: sum(groups, (group) => group.pricedFromTokens),
    tokens: sum(groups, (group) => group.tokens),
    costUSD: priced > 0 ? tidy(exactCost, 9) : null,
  };
}

function usageOf(groups: readonly KindGroup[]): UsageFigures {
  const { total, tokens, costUSD } = sumsOf(groups);
  const only = (kind: KindGroup["kind"]): RequestFigures => sumsOf(groups.filter((group) => group.kind === kind));
  return { requests: total, tokens, costUSD, checks: only("check"), steps: only("step") };
}

export function usageFigures(
  attempts: readonly AttemptGroup[],
  checks: readonly RequestGroup[],
  steps: readonly RequestGroup[],
): Figures["usage"] {
  const groups = [
    ...attempts.map((group): KindGroup => ({ ...group, priced: group.pricedAttempts, kind: "attempt" })),
    ...checks.map((group): KindGroup => ({ ...group, kind: "check" })),
    ...steps.map((group): KindGroup => ({ ...group, kind: "step" })),
  ];
  const models = rank(
    groups,
    (group) => group.model,
    (model, members) => ({ model, ...usageOf(members) }),
    (row) => row.requests,
  );
  return { ...usageOf(groups), models };
}
