import { describeChange, groupColumns, groupLabel } from "../describe-findings.ts";
import type { Change, Findings } from "../figures/figures.ts";
import { anyVersionOf } from "../figures/filter.ts";
import { RUN_ERROR } from "../traces/traced-call.ts";
import { card, el, link } from "./dom.ts";
import { asFigures, showMore, table } from "./table.ts";
import { type Choices, fragmentOf, type View } from "./view.ts";

const FIRST_CHANGES = 5;

/** Undefined where the chart has nothing of the change, as where only steps failed. */
function viewOf({ contract: name, category, rule, path }: Change, choices: Choices): View | undefined {
  const anyVersion = `${name}@*`;
  const contract =
    choices.contract.find((choice) => choice === anyVersion) ??
    choices.contract.find((choice) => choice === name || anyVersionOf(choice) === anyVersion);
  if (category !== RUN_ERROR && choices.rule.includes(rule)) return { contract, rule, field: path };
  return choices.category.includes(category) ? { contract, category } : undefined;
}

export function changesCard({ changes }: Findings, choices: Choices): HTMLElement[] {
  if (changes.length === 0) return [];
  const item = (change: Change): HTMLElement => {
    const view = viewOf(change, choices);
    return el("li", "", describeChange(change), " ", view && link(fragmentOf(view), "Show over time"));
  };
  const list = el("ul", "");
  const hint = "Rises that chance and the mix of traffic do not explain, the largest first";
  return [card("changes", "What changed", hint, list, showMore(list, changes, item, FIRST_CHANGES))];
}

export function groupsCard({ by }: Findings): HTMLElement[] {
  if (!by) return [];
  const rows = table(by.groups, [{ title: by.key, cell: groupLabel }, ...asFigures(groupColumns(by))], "");
  return [card("full dense", `By ${by.key}`, "All the report's calls, whatever the filters above", rows)];
}
