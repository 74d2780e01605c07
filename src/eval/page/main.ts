import { formatCount, formatRate, plural } from "../../report/format.ts";
import { PAGE_DATA_ID } from "../../report/page-data.ts";
import { BAD, GOOD, MIDDLING, NEUTRAL } from "../../report/page/colours.ts";
import { card, dot, el, meter } from "../../report/page/dom.ts";
import { masthead, tile } from "../../report/page/frame.ts";
import { table, type Column } from "../../report/page/table.ts";
import { describeComparison } from "../describe-comparison.ts";
import {
  describeEffort,
  describeRepairs,
  FAULTS,
  FIELD_COLUMNS,
  fieldRows,
  formatInterval,
  RULE_COLUMNS,
  VERDICTS,
  type FieldRow,
  type Figures,
} from "../describe-evaluation.ts";
import type { Comparison } from "../evaluation.ts";
import type { EvalPageData } from "../page-data.ts";
import { casesCard } from "./cases-card.ts";
import { reviewCard } from "./review-card.ts";

const COLOURS = { right: GOOD, wrong: BAD, madeUp: "#9d5bd9", missing: NEUTRAL, failed: MIDDLING };
const PARTS = Object.entries({ right: "Right", ...FAULTS }) as [keyof typeof COLOURS, string][];

function onPage<Row>({
  title,
  cell,
  text,
}: {
  title: string;
  cell: (row: Row) => string;
  text?: boolean;
}): Column<Row> {
  return text ? { title, cell } : { title, cell, kind: "figure" };
}

function sentences(lines: string[]): HTMLElement[] {
  return lines.map((line) => el("p", "sentence", line));
}

function verdictTiles(figures: Figures): HTMLElement[] {
  return VERDICTS.map(({ verdict, title, meaning }) => {
    const share = figures[verdict] / (figures.cases || 1);
    const note = `${formatCount(figures[verdict])} of ${formatCount(figures.cases)} (${formatInterval(figures.intervals[verdict])}): ${meaning}`;
    return tile(title, formatRate(share), [{ share, colour: COLOURS[verdict] }], note);
  });
}

function fieldsCard(figures: Figures): HTMLElement {
  const chart: Column<FieldRow> = {
    title: "Chart",
    kind: "bar",
    cell: ([, field]) => meter(...PARTS.map(([key]) => ({ share: field[key] / field.of, colour: COLOURS[key] }))),
  };
  const legend = el("p", "legend", ...PARTS.map(([key, name]) => el("span", "name", dot(COLOURS[key]), name)));
  const rows = table(fieldRows(figures), FIELD_COLUMNS.map(onPage).toSpliced(1, 0, chart), "No case has a result.");
  return card("full fields", "Fields", "The worst first. Intervals are at 95%.", rows, legend);
}

function baselineCard(comparison: Comparison): HTMLElement {
  const scale = "A case improves when it moves up the scale wrong, failed, right.";
  return card(
    "full",
    `Against the baseline: ${comparison.verdict}`,
    scale,
    ...sentences(describeComparison(comparison)),
  );
}

function start({ contract, figures, cases }: EvalPageData): void {
  const { baseline, repairs, review, rules, unanswered } = figures;
  const open = unanswered > 0 ? [`${formatCount(unanswered)} more unanswered`] : [];
  const ruleRows = table(Object.entries(rules), RULE_COLUMNS.map(onPage), "No rule flagged an expected field.");
  document.body.append(
    masthead("eval", [contract, plural(figures.cases, "case"), ...open, ...describeEffort(figures)]),
    el(
      "main",
      "",
      ...verdictTiles(figures),
      baseline && baselineCard(baseline),
      fieldsCard(figures),
      review && reviewCard(review),
      card("wide", "Repairs", "From each case's first answer to its last.", ...sentences(describeRepairs(repairs))),
      card("narrow", "Rules", "How often what a rule flagged was really wrong.", ruleRows),
      casesCard(cases, figures),
    ),
    el("footer", "hint", "This page holds your documents and the model's answers."),
  );
}

start(JSON.parse(document.getElementById(PAGE_DATA_ID)?.textContent ?? "") as EvalPageData);
