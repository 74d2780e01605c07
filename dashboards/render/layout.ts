import type { Chart } from "../panel.ts";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const COLUMNS = 12;

/** Lays charts out in rows on a grid of 12 columns: numbers side by side, the rest in pairs, lists alone. */
export function layout<T extends { chart: Chart }>(items: T[]): [T, Box][] {
  const rows: T[][] = [];
  for (const item of items) {
    const row = rows.at(-1) ?? [];
    const size = perRow(item.chart);
    if (row[0] && perRow(row[0].chart) === size && row.length < size) row.push(item);
    else rows.push([item]);
  }
  let bottom = 0;
  return rows.flatMap((row) => {
    const y = bottom;
    const width = Math.floor(COLUMNS / row.length);
    const height = row[0]?.chart === "number" ? 2 : 4;
    bottom += height;
    return row.map((item, index): [T, Box] => [item, { x: index * width, y, width, height }]);
  });
}

function perRow(chart: Chart): number {
  if (chart === "number") return 6;
  return chart === "list" ? 1 : 2;
}
