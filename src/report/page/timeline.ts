import uPlot from "uplot";
import { formatCount, formatRate, plural } from "../format.ts";
import { colourOf } from "./colours.ts";
import { card, dot, el, empty } from "./dom.ts";
import type { Series } from "./series.ts";
import { barLabel, describeWidth, TICK_STEPS, tickLabel } from "./time-axis.ts";

const HEIGHT = 232;
const GRID = { stroke: "#8b93a32e", width: 1 };
/** Keeps a handful of failures from drawing as a wall. */
const LEAST_TOP = 4;
const WHOLE_STEPS = Array.from({ length: 10 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();

function plot(
  { starts, failures, attempts }: Series,
  bucketMS: number,
  asShare: boolean,
  host: HTMLElement,
  onCursor: (chart: uPlot) => void,
): uPlot {
  // uPlot does not stack: each series is drawn up to its running total, the tallest first.
  let totals = starts.map(() => 0);
  const unit = (at: number): number => (asShare ? 100 / (attempts[at] || 1) : 1);
  const stacks = failures
    .map(({ category, counts }) => ({
      category,
      tops: (totals = totals.map((total, at) => total + (counts[at] ?? 0) * unit(at))),
    }))
    .reverse();
  const [from, to] = [starts[0] ?? 0, (starts.at(-1) ?? 0) + bucketMS];
  const { color, fontFamily } = getComputedStyle(host);
  const axis = { font: `12px ${fontFamily}`, stroke: color, ticks: { show: false } };
  const options: uPlot.Options = {
    width: host.clientWidth,
    height: HEIGHT,
    padding: [8, 28, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
    // Not uPlot's time scale, whose ticks follow the reader's time zone.
    scales: {
      x: { time: false, range: [from, to] },
      y: { range: (_, __, most) => [0, Math.max(LEAST_TOP, most * 1.05)] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        gap: 8,
        space: bucketMS < 1000 ? 96 : 68,
        grid: { show: false },
        incrs: TICK_STEPS.filter((step) => step >= bucketMS),
        values: (_, times, __, ___, step) => times.map((time) => tickLabel(time, step)),
      },
      {
        ...axis,
        size: 48,
        grid: GRID,
        incrs: WHOLE_STEPS,
        values: (_, counts) => counts.map((count) => formatCount(count) + (asShare ? "%" : "")),
      },
    ],
    series: [
      {},
      ...stacks.map(({ category }) => ({
        fill: colourOf(category),
        width: 0,
        points: { show: false },
        paths: uPlot.paths.bars?.({ size: [0.78, 48] }) ?? (() => null),
      })),
    ],
    hooks: { setCursor: [onCursor] },
  };
  return new uPlot(options, [starts.map((start) => start + bucketMS / 2), ...stacks.map(({ tops }) => tops)], host);
}

function readout(
  { starts, failures, attempts }: Series,
  at: number,
  bucketMS: number,
  asShare: boolean,
): HTMLElement[] {
  const all = attempts[at] ?? 0;
  const amount = (count: number): string =>
    asShare ? `${formatRate(count / all)} of ${plural(all, "attempt")}` : formatCount(count);
  const rows = failures.flatMap(({ category, counts: { [at]: count } }) =>
    count ? el("div", "", el("span", "name", dot(colourOf(category)), category), el("b", "", amount(count))) : [],
  );
  return [
    el("div", "note", barLabel(starts[at] ?? 0, bucketMS)),
    ...(rows.length > 0 ? rows : [el("div", "", "No failures")]),
  ];
}

/** The chart is drawn once the card is in the page, and is let go on `signal`. `followed` names a rule or field. */
export function timelineCard(series: Series, bucketMS: number, signal: AbortSignal, followed: string): HTMLElement {
  const [title, asShare] = ["Failures over time", followed !== ""];
  const hint = `${asShare ? `${followed}: share of the attempts` : "Failed attempts"} per ${describeWidth(bucketMS)}, UTC`;
  if (series.failures.length === 0)
    return card(
      "wide",
      title,
      followed || "By category",
      empty(asShare ? "No attempt matches." : "No attempt failed."),
    );
  const tip = el("div", "tip");
  tip.role = "status";
  const host = el("div", "chart", tip);
  Object.assign(host, { tabIndex: 0, role: "group", ariaLabel: `${hint}. The arrow keys read each bar.` });

  let chart: uPlot | undefined;
  const onCursor = ({ cursor: { idx, left = -1 }, over }: uPlot): void => {
    tip.replaceChildren(...(idx == null || left < 0 ? [] : readout(series, idx, bucketMS, asShare)));
    tip.classList.toggle("at-left", left > over.clientWidth / 2);
  };
  const resizing = new ResizeObserver(() => {
    if (chart) chart.setSize({ width: host.clientWidth, height: HEIGHT });
    else chart = plot(series, bucketMS, asShare, host, onCursor);
  });
  resizing.observe(host);
  signal.addEventListener("abort", () => {
    resizing.disconnect();
    chart?.destroy();
  });

  host.addEventListener("keydown", (event) => {
    const [last, now] = [series.starts.length - 1, chart?.cursor.idx ?? -1];
    const wanted = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: last }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    const start = series.starts[Math.max(0, Math.min(last, wanted))] ?? 0;
    chart?.setCursor({ left: chart.valToPos(start + bucketMS / 2, "x"), top: 0 });
  });
  host.addEventListener("blur", () => chart?.setCursor({ left: -10, top: -10 }));
  return card("wide", title, hint, host);
}
