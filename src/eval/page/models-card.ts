import { formatCount, plural } from "../../report/format.ts";
import { card, dot, el, link, meter } from "../../report/page/dom.ts";
import { MARKS_MEAN, type ModelFigures, type ModelRow, modelRows, withMark } from "../describe-models.ts";
import { followLinks, linkTo } from "./links.ts";

/** Neither green nor red, which mean better and worse. Each bar also has its model's name. */
const COLOURS = ["#5b6cf0", "#1cb0c9", "#e06fb4", "#a8744f", "#9d5bd9", "#8b93a3"];

const GROUPS: { title: string; kinds: ModelRow["kind"][] }[] = [
  { title: "Cases", kinds: ["verdict"] },
  { title: "Cost and time", kinds: ["cost", "time"] },
  { title: "Right values by field, the largest difference first", kinds: ["field"] },
];

const colourAt = (at: number): string => COLOURS[at % COLOURS.length] as string;

export function modelsCard(runs: ModelFigures[]): HTMLElement {
  const rows = modelRows(runs).map((row) => ({ ...row, element: barsOf(row, runs) }));
  const fields = rows.filter(({ kind }) => kind === "field");
  const notices = followLinks({ field: fields.map(({ title }) => title) }, ({ field }) => {
    for (const { title, element } of fields) element.classList.toggle("chosen", title === field);
    return fields.find(({ title }) => title === field)?.element ?? null;
  });
  const legend = runs.map(({ model, cases, unanswered }, at) => {
    const open = unanswered > 0 ? `, ${formatCount(unanswered)} more unanswered` : "";
    return el("span", "name", dot(colourAt(at)), `${model}: ${plural(cases, "case")}${open}`);
  });
  const groups = GROUPS.flatMap(({ title, kinds }) => [
    el("h3", "", title),
    ...rows.filter(({ kind }) => kinds.includes(kind)).map(({ element }) => element),
  ]);
  return card("full models", "Models", MARKS_MEAN, notices, el("p", "legend", ...legend), ...groups);
}

/** A full bar is 100% for a share, and the row's largest value for a cost or a time. */
function barsOf({ title, kind, cells }: ModelRow, runs: ModelFigures[]): HTMLElement {
  const full = kind === "cost" || kind === "time" ? Math.max(...cells.map(({ value }) => value ?? 0)) : 1;
  const bars = cells.flatMap((cell, at) => [
    el("span", "note", runs[at]?.model),
    cell.value === null ? el("span", "") : meter({ share: cell.value / full, colour: colourAt(at) }),
    el("span", `figure ${cell.mark ?? ""}`, withMark(cell)),
  ]);
  const name = el("span", "", kind === "field" ? link(linkTo({ field: title }), title) : title);
  return Object.assign(el("div", "measure", name, ...bars), { role: "group", ariaLabel: title, tabIndex: -1 });
}
