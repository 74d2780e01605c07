import type { FigureColumn } from "../describe-call.ts";
import { formatCount } from "../format.ts";
import { button, el, empty, type Child } from "./dom.ts";

export interface Column<Row> {
  title: string;
  cell: (row: Row) => Child;
  /** `figure` aligns to the right, and `bar` is left out on a phone. */
  kind?: "figure" | "bar";
}

export function asFigures<Row>(columns: readonly FigureColumn<Row>[]): Column<Row>[] {
  return columns.map((column) => ({ ...column, kind: "figure" }));
}

const FIRST_ROWS = 7;
const MORE_ROWS = 50;

/** A button that adds the next items to `parent`, and is hidden when none is left. */
export function showMore<Item>(
  parent: HTMLElement,
  items: readonly Item[],
  render: (item: Item) => HTMLElement,
  first: number,
): HTMLButtonElement {
  const add = (count: number): HTMLElement | undefined => {
    const added = items.slice(parent.childElementCount, parent.childElementCount + count).map(render);
    parent.append(...added);
    const left = items.length - parent.childElementCount;
    more.hidden = left === 0;
    more.textContent = `Show more (${formatCount(left)} left)`;
    return added[0];
  };
  // The keyboard goes on from the first new item, as the button may be gone.
  const more = button("more", () => {
    const added = add(MORE_ROWS);
    const summary = added?.querySelector("summary");
    if (added && !summary) added.tabIndex = -1;
    (summary ?? added)?.focus({ preventScroll: true });
  });
  // The button would take the room of the last item.
  add(items.length === first + 1 ? items.length : first);
  return more;
}

export function table<Row>(
  rows: readonly Row[],
  columns: readonly Column<Row>[],
  whenEmpty: string,
  first = FIRST_ROWS,
): HTMLElement {
  if (rows.length === 0) return empty(whenEmpty);
  const head = el("tr", "", ...columns.map(({ title, kind = "" }) => el("th", kind, title)));
  const body = el("tbody", "");
  const line = (row: Row): HTMLElement =>
    el("tr", "", ...columns.map(({ cell, kind = "" }) => el("td", kind, cell(row))));
  const more = showMore(body, rows, line, first);
  return el("div", "table", el("table", "", el("thead", "", head), body), more);
}
