// What the table of fields and the table of a case share.
import { el } from "../../report/page/dom.ts";
import { table, type Column } from "../../report/page/table.ts";
import type { Change } from "../page-data.ts";

export function changeMark(change: Change): HTMLElement {
  return el("span", `change ${change}`, `${change === "worse" ? "▼" : "▲"} ${change}`);
}

/** On a phone, its rows wrap, and each cell but the first and the bars shows its column's title. */
export function stackedTable<Row>(rows: Row[], columns: Column<Row>[], whenEmpty: string, first: number): HTMLElement {
  const labelled = columns.map((column, at): Column<Row> => {
    if (at === 0 || column.kind === "bar") return column;
    return { ...column, cell: (row) => el("span", "cell", el("span", "label", `${column.title} `), column.cell(row)) };
  });
  return el("div", "stacked", table(rows, labelled, whenEmpty, first));
}
