import { formatCount, formatPath, plural } from "../../report/format.ts";
import { button, card, el, empty, type Child } from "../../report/page/dom.ts";
import { showMore } from "../../report/page/table.ts";
import { fieldRows } from "../describe-evaluation.ts";
import type { EvalPageData, ListName, ShownCase } from "../page-data.ts";
import { caseView } from "./case-view.ts";
import { type EvalView, followLinks, linkTo } from "./links.ts";

const FIRST_CASES = 20;

/** `ofField` ends the sentence "Cases in which the field …". */
const LISTS: Record<ListName, { title: string; ofField: string }> = {
  all: { title: "All", ofField: "is scored" },
  right: { title: "Right", ofField: "is right, whatever the other fields are" },
  wrong: { title: "Wrong", ofField: "was accepted with another, a made-up or a missing value" },
  failed: { title: "Failed", ofField: "has no value because the loop gave up" },
  review: { title: "Needs review", ofField: "needs review" },
  worse: { title: "Worse", ofField: "has more wrong values than in the baseline, of those that both runs accepted" },
  better: { title: "Better", ofField: "has fewer wrong values than in the baseline, of those that both runs accepted" },
};

export function casesCard({ cases, figures, totals }: EvalPageData): HTMLElement {
  const lengths = new Map(totals);
  const names: ListName[] = ["all", "right", "wrong", "failed"];
  if (figures.review) names.push("review");
  if (figures.baseline) names.push("worse", "better");
  // A list's surplus items may be in the baseline alone.
  const fields = [...new Set([...fieldRows(figures).map(([path]) => path), ...totals.flatMap(([path]) => path ?? [])])];
  let view: EvalView = {};

  // Choices go by position, since what an option shows is made safe and may differ from the value.
  const select = el("select", "", ...["All fields", ...fields.map(formatPath)].map((text) => el("option", "", text)));
  select.ariaLabel = "Field";
  select.addEventListener("change", () => change({ field: fields[select.selectedIndex - 1] }));
  const tabs = names.map((name) => ({ name, element: button("", () => change({ cases: name })) }));
  const controls = el(
    "div",
    "filters",
    el("label", "", el("span", "", "Field"), select),
    el("div", "views", ...tabs.map(({ element }) => element)),
  );
  const body = el("div", "");

  function draw(): void {
    const { field = null } = view;
    const lengthOf = (name: ListName): number => lengths.get(field)?.[name] ?? 0;
    const chosen =
      names.find((name) => name === view.cases) ??
      (["wrong", "failed"] as const).find((name) => lengthOf(name) > 0) ??
      "all";
    select.selectedIndex = field === null ? 0 : fields.indexOf(field) + 1;
    select.classList.toggle("active", field !== null);
    for (const { name, element } of tabs) {
      element.textContent = `${LISTS[name].title} ${formatCount(lengthOf(name))}`;
      element.ariaPressed = String(name === chosen);
    }
    const held = cases.filter(({ lists }) => lists.some(([path, its]) => path === field && its.includes(chosen)));
    const linked = cases.filter(({ id }) => id === view.case);
    const meaning = field !== null && el("p", "hint", `Cases in which ${formatPath(field)} ${LISTS[chosen].ofField}.`);
    body.replaceChildren(el("div", "", meaning, ...list(held, lengthOf(chosen), linked, view)));
  }

  function change(choice: EvalView): void {
    view = { ...view, case: undefined, ...choice };
    notices.replaceChildren();
    draw();
    history.replaceState(null, "", linkTo(view));
  }

  const notices = followLinks({ field: fields, cases: names, case: cases.map(({ id }) => id) }, (linked) => {
    view = linked;
    draw();
    return body.querySelector<HTMLElement>(".call[open] > summary") ?? section;
  });
  const section = card("full cases", "Cases", "Open one to see its document and attempts.", notices, controls, body);
  section.tabIndex = -1;
  return section;
}

function list(held: ShownCase[], total: number, linked: ShownCase[], view: EvalView): Child[] {
  // The case of a link comes first, so that no filter or page of the list hides it.
  const shown = [...new Set([...linked, ...held])];
  if (shown.length === 0 && total === 0) return [empty("No case is of this kind.")];
  const rows = el("div", "calls");
  const render = (each: ShownCase): HTMLElement => Object.assign(caseView(each, view), { open: linked.includes(each) });
  const some = `This page has room for ${formatCount(held.length)} of these ${plural(total, "case")}. The figures above count them all.`;
  return [held.length < total && el("p", "notice", some), rows, showMore(rows, shown, render, FIRST_CASES)];
}
