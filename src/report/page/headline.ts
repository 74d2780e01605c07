import { wastedAmounts } from "../describe-call.ts";
import { rateOf, type Figures } from "../figures/figures.ts";
import { formatCount, formatRate, formatUSD, plural } from "../format.ts";
import { BAD, GOOD, MIDDLING } from "./colours.ts";
import type { Segment } from "./dom.ts";
import { tile } from "./frame.ts";

function costTile({ attempts, usage: { costUSD } }: Figures): HTMLElement {
  const { failedCostUSD, priced, pricedFromTokens, requests } = attempts;
  const title = "Cost of failed attempts";
  if (attempts.failed === 0) return tile(title, formatUSD(0), [], "No attempt failed");
  if (failedCostUSD === null) {
    const [first = "", ...rest] = wastedAmounts(attempts);
    return tile(title, first, [], [...rest, "no prices known"].join(" · "));
  }
  const share = rateOf(failedCostUSD, costUSD ?? 0) ?? 0;
  const coverage = priced < requests ? ` · ${formatCount(requests - priced)} unpriced` : "";
  const source = pricedFromTokens > 0 ? ` · ${formatCount(pricedFromTokens)} priced from tokens` : "";
  const note = `${formatRate(share)} of ${formatUSD(costUSD)}${coverage}${source}`;
  return tile(title, formatUSD(failedCostUSD), [{ share, colour: BAD }], note);
}

export function headline(figures: Figures): HTMLElement[] {
  const { calls } = figures;
  const decided = calls.total - calls.aborted;
  const part = (count: number, colour: string): Segment => ({ share: rateOf(count, decided) ?? 0, colour });
  const aborted = calls.aborted > 0 ? ` · ${formatCount(calls.aborted)} more aborted` : "";
  const [firstTry, repaired] = [part(calls.firstTry, GOOD), part(calls.repaired, MIDDLING)];
  return [
    tile(
      "Valid on first try",
      formatRate(calls.firstTryRate),
      [firstTry],
      `${formatCount(calls.firstTry)} of ${plural(decided, "call")}${aborted}`,
    ),
    tile(
      "Valid in the end",
      formatRate(calls.successRate),
      [firstTry, repaired],
      `${plural(calls.repaired, "call")} saved by a repair`,
    ),
    tile(
      "Failed",
      formatRate(rateOf(calls.failed, decided)),
      [part(calls.failed, BAD)],
      `${plural(calls.failed, "call")} gave up`,
    ),
    costTile(figures),
  ];
}
