import { UNKNOWN_MODEL } from "../../telemetry/names.ts";
import { contractLabel, modelColumns, SIDE_EFFECT_COLUMNS } from "../describe-call.ts";
import { rateOf, type Figures, type RepairFigures, type SideEffectFigures } from "../figures/figures.ts";
import { formatCount, formatDuration, formatPath, formatRate, formatUSDAmong, plural } from "../format.ts";
import { BAD, colourOf, GOOD, MIDDLING, NEUTRAL } from "./colours.ts";
import { button, card, dot, el, empty, link, meter } from "./dom.ts";
import { asFigures, table } from "./table.ts";
import { fragmentOf, type View } from "./view.ts";

const STRATEGIES = new Map([
  ["fields", "asked only for what failed"],
  ["continued", "asked for the rest of a list"],
  ["targeted", "told what was wrong"],
  ["fresh", "asked anew after a repeat"],
  ["escalated", "passed to the next model"],
  ["blind", "control: told nothing"],
]);

function named(name: Node | string, note: string | undefined): HTMLElement {
  return el("div", "", name, note && el("div", "note", note));
}

function legendOf(entries: readonly { label: string; colour: string }[]): HTMLElement {
  return el("p", "legend", ...entries.map(({ label, colour }) => el("span", "name", dot(colour), label)));
}

/** It is also the chart's legend, and each row sets the category filter. So it lists every category, chosen or not. */
export function categoriesCard(
  { categories, attempts }: Figures,
  chosen: string | undefined,
  choose: (category: string | undefined) => void,
): HTMLElement {
  const most = categories[0]?.attempts ?? 1;
  const formatCost = formatUSDAmong(categories.map((row) => row.costUSD));
  const rows = categories.map(({ category, attempts: count, costUSD }) => {
    const colour = colourOf(category);
    const row = button(
      "category",
      () => choose(category === chosen ? undefined : category),
      el("span", "name", dot(colour), category),
      meter({ share: count / most, colour }),
      el("span", "figure", formatCount(count)),
      attempts.priced > 0 && el("span", "figure note", formatCost(costUSD)),
    );
    row.setAttribute("aria-pressed", String(category === chosen));
    return row;
  });
  const hint = `${formatCount(attempts.failed)} of ${plural(attempts.total, "attempt")} failed`;
  return card(
    "narrow",
    "Failures by category",
    hint,
    rows.length > 0 ? el("div", "categories", ...rows) : empty("No attempt failed."),
  );
}

/** Each rule and each field is a link to `view` with it followed over time. */
export function issuesCard({ issues }: Figures, view: View): HTMLElement {
  const follow = (rule: string | undefined, field: string, label: HTMLElement): HTMLElement =>
    link(fragmentOf({ ...view, rule, field }), label);
  const most = issues[0]?.attempts ?? 1;
  const rows = table(
    issues,
    [
      {
        title: "Rule",
        cell: (row) =>
          el("span", "name", dot(colourOf(row.category)), follow(row.rule, row.path, el("code", "", row.rule))),
      },
      {
        title: "Field",
        cell: (row) =>
          follow(undefined, row.path, el(row.path ? "code" : "span", row.path ? "" : "note", formatPath(row.path))),
      },
      { title: "Contract", cell: (row) => row.contract },
      { title: "", kind: "bar", cell: (row) => meter({ share: row.attempts / most, colour: colourOf(row.category) }) },
      { title: "Attempts", kind: "figure", cell: (row) => formatCount(row.attempts) },
    ],
    "No rule was broken.",
  );
  return card(
    "wide rules",
    "Top rules and fields",
    "How many attempts broke each rule, and where. Choose one to follow it over time",
    rows,
  );
}

export function repairsCard({ repairs }: Figures): HTMLElement {
  const results = [
    { key: "fixed", label: "fixed", colour: GOOD },
    { key: "other", label: "failed otherwise", colour: NEUTRAL },
    { key: "same", label: "failed the same way", colour: BAD },
  ] as const;
  const bar = (row: RepairFigures): HTMLElement => {
    const element = meter(...results.map(({ key, colour }) => ({ share: row[key] / row.total, colour })));
    element.role = "img";
    element.title = results.map(({ key, label }) => `${formatCount(row[key])} ${label}`).join(", ");
    return element;
  };
  const rows = table(
    repairs,
    [
      { title: "Strategy", cell: (row) => named(row.strategy, STRATEGIES.get(row.strategy)) },
      { title: "Result", cell: bar },
      { title: "Tried", kind: "figure", cell: (row) => formatCount(row.total) },
      { title: "Fixed", kind: "figure", cell: (row) => formatRate(row.fixedRate) },
    ],
    "No repair was tried.",
  );
  return card(
    "narrow",
    "Repair success by strategy",
    "What became of the attempt after a failure",
    rows,
    repairs.length > 0 && legendOf(results),
  );
}

export function sideEffectsCard({ sideEffects }: Figures): HTMLElement[] {
  if (sideEffects.length === 0) return [];
  const effects = [
    { key: "none", label: "left alone", colour: GOOD },
    { key: "changed", label: "changed", colour: MIDDLING },
    { key: "dropped", label: "dropped", colour: BAD },
    { key: "unknown", label: "unknown: the failure named no field", colour: NEUTRAL },
  ] as const;
  const bar = (row: SideEffectFigures): HTMLElement =>
    meter(...effects.map(({ key, colour }) => ({ share: row[key] / row.total, colour })));
  const rows = table(
    sideEffects,
    [
      { title: "Strategy", cell: (row) => row.strategy },
      { title: "", kind: "bar", cell: bar },
      ...asFigures(SIDE_EFFECT_COLUMNS),
    ],
    "",
  );
  const hint = "How often a repair changed or dropped a field that had not failed";
  return [card("full effects", "Side effects of repairs", hint, rows, legendOf(effects))];
}

export function contractsCard({ contracts }: Figures): HTMLElement {
  const outcomes = ({ firstTry, repaired, failed, total, aborted }: Figures["calls"]): HTMLElement => {
    const share = (count: number): number => rateOf(count, total - aborted) ?? 0;
    return meter(
      { share: share(firstTry), colour: GOOD },
      { share: share(repaired), colour: MIDDLING },
      { share: share(failed), colour: BAD },
    );
  };
  const rows = table(
    contracts,
    [
      { title: "Contract", cell: contractLabel },
      { title: "", kind: "bar", cell: outcomes },
      { title: "Calls", kind: "figure", cell: (row) => formatCount(row.total) },
      { title: "First try", kind: "figure", cell: (row) => formatRate(row.firstTryRate) },
      { title: "Valid", kind: "figure", cell: (row) => formatRate(row.successRate) },
      { title: "Mean time", kind: "figure", cell: (row) => formatDuration(row.meanDurationMS) },
    ],
    "No call matches.",
  );
  return card("wide", "Contracts", "Each name and version", rows);
}

export function modelsCard(figures: Figures): HTMLElement {
  const rows = table(
    figures.usage.models,
    [
      {
        title: "Model",
        cell: ({ model }) => named(model, model === UNKNOWN_MODEL ? "no reply, or no name" : undefined),
      },
      ...asFigures(modelColumns(figures)),
    ],
    "No attempt matches.",
  );
  const { checks, steps } = figures.usage;
  return card(checks.total + steps.total > 0 ? "narrow dense" : "narrow", "Models", "As named in each reply", rows);
}

export function formatsCard({ formats }: Figures): HTMLElement[] {
  if (formats.length === 0) return [];
  const chips = formats.map(({ model, format, attempts }) =>
    el("li", "", `${model} `, el("code", "", format), " ", el("b", "", formatCount(attempts))),
  );
  const hint = "How each model was asked for JSON. Only json_schema holds it to the schema";
  return [card("full", "Response formats", hint, el("ul", "chips", ...chips))];
}

export function cleanupsCard({ cleanups }: Figures): HTMLElement[] {
  if (cleanups.length === 0) return [];
  const chips = cleanups.map(({ kind, attempts }) =>
    el("li", "", el("code", "", kind), " ", el("b", "", formatCount(attempts))),
  );
  const hint = "Answers that reask tidied by itself, with no further call";
  return [card("full", "Local clean-ups", hint, el("ul", "chips", ...chips))];
}
