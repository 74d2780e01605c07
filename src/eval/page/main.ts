import { formatCount, formatPath, formatRate, plural } from "../../report/format.ts";
import { PAGE_DATA_ID } from "../../report/page-data.ts";
import { BAD, GOOD, MIDDLING, NEUTRAL } from "../../report/page/colours.ts";
import { card, dot, el, link, meter } from "../../report/page/dom.ts";
import { masthead, tile } from "../../report/page/frame.ts";
import { table, type Column } from "../../report/page/table.ts";
import { describeComparison, overallTrend } from "../describe-comparison.ts";
import {
  describeEffort,
  describeRepairs,
  FAULTS,
  FIELD_COLUMNS,
  fieldRows,
  formatInterval,
  RULE_COLUMNS,
  VERDICTS,
  type Column as TextColumn,
  type FieldRow,
  type Figures,
} from "../describe-evaluation.ts";
import type { Comparison } from "../evaluation.ts";
import type { EvalPageData, ModelsPageData } from "../page-data.ts";
import { casesCard } from "./cases-card.ts";
import { changeMark, stackedTable } from "./field-table.ts";
import { linkTo } from "./links.ts";
import { modelsCard } from "./models-card.ts";
import { reviewCard } from "./review-card.ts";

const COLOURS = { right: GOOD, wrong: BAD, madeUp: "#9d5bd9", missing: NEUTRAL, failed: MIDDLING };
const PARTS = Object.entries({ right: "Right", ...FAULTS }) as [keyof typeof COLOURS, string][];
const FIRST_FIELDS = 10;

function onPage<Row>({ title, cell, text }: TextColumn<Row>): Column<Row> {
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
  const changed = new Map(
    Object.entries(figures.baseline?.fields ?? {}).flatMap(([path, { verdict }]) =>
      verdict === "cannot tell" ? [] : [[path, verdict]],
    ),
  );
  const name: Column<FieldRow> = {
    title: "Field",
    cell([field]) {
      const change = changed.get(field);
      const mark = change && link(linkTo({ field, cases: change }), changeMark(change));
      return el("span", "field", link(linkTo({ field }), formatPath(field)), mark && " ", mark);
    },
  };
  const chart: Column<FieldRow> = {
    title: "Chart",
    kind: "bar",
    cell: ([, field, isSurplus]) =>
      !isSurplus && meter(...PARTS.map(([key]) => ({ share: field[key] / field.of, colour: COLOURS[key] }))),
  };
  const counts = FIELD_COLUMNS.slice(1).map(onPage);
  const rows = fieldRows(figures);
  const first = Math.max(FIRST_FIELDS, rows.findLastIndex(([path]) => changed.has(path)) + 1);
  return card(
    "full fields",
    "Fields",
    `The worst first. Choose one to list its cases. Intervals are at 95%.${changed.size > 0 ? " ▼ and ▲ mark a change from the baseline that is more than chance." : ""}`,
    stackedTable(rows, [name, chart, ...counts], "No case has a result.", first),
    el("p", "legend", ...PARTS.map(([key, title]) => el("span", "name", dot(COLOURS[key]), title))),
  );
}

function baselineCard(comparison: Comparison, { figures, totals, baselineLacksAnswers }: EvalPageData): HTMLElement {
  const named = (models: string[]): string => models.join(", ") || "model not recorded";
  const lengths = new Map(totals).get(null);
  const links = (["worse", "better"] as const).map((cases) =>
    link(linkTo({ cases }), `Open ${plural(lengths?.[cases] ?? 0, `${cases} case`)}`),
  );
  return card(
    "full",
    `Against the baseline: ${overallTrend(comparison)}`,
    "A case improves when it moves up the scale wrong, failed, right. Each field is tested too.",
    ...sentences([
      `Baseline: ${named(comparison.models)}. This run: ${named(figures.models)}.`,
      ...describeComparison(comparison),
    ]),
    el(
      "p",
      "sentence links",
      ...links,
      el("span", "note", "With the cases that stayed wrong, and have a newly wrong or a fixed value."),
    ),
    baselineLacksAnswers &&
      el("p", "notice", "The baseline is from --json, which has no answers. To see them, give that run's --out file."),
  );
}

function showEvaluation(page: EvalPageData): void {
  const { contract, figures } = page;
  const { baseline, models, repairs, review, rules, unanswered } = figures;
  const open = unanswered > 0 ? [`${formatCount(unanswered)} more unanswered`] : [];
  const ruleRows = table(Object.entries(rules), RULE_COLUMNS.map(onPage), "No rule flagged an expected field.");
  const main = el(
    "main",
    "",
    ...verdictTiles(figures),
    baseline && baselineCard(baseline, page),
    fieldsCard(figures),
    review && reviewCard(review),
    card("wide", "Repairs", "From each case's first answer to its last.", ...sentences(describeRepairs(repairs))),
    card("narrow", "Rules", "How often what a rule flagged was really wrong.", ruleRows),
    casesCard(page),
  );
  document.body.append(
    masthead("eval", [contract, ...models, plural(figures.cases, "case"), ...open, ...describeEffort(figures)]),
    main,
    el("footer", "hint", "This page holds your documents and the model's answers."),
  );
}

function showModels({ runs }: ModelsPageData): void {
  document.body.append(
    masthead("eval", [plural(runs.length, "model")]),
    el("main", "", modelsCard(runs)),
    el("footer", "hint", "This page holds figures, and no document or answer."),
  );
}

const data = JSON.parse(document.getElementById(PAGE_DATA_ID)?.textContent ?? "") as EvalPageData | ModelsPageData;
if ("runs" in data) showModels(data);
else showEvaluation(data);
