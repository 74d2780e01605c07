import { formatCount, formatPath, formatRate, plural } from "../report/format.ts";
import { safeText } from "../report/terminal/safe-text.ts";
import { painterFor, renderTable, type Column, type Paint } from "../report/terminal/terminal.ts";
import { RANK } from "./compare-runs.ts";
import { describeComparison, overallTrend } from "./describe-comparison.ts";
import {
  describeEffort,
  describeRepairs,
  FIELD_COLUMNS,
  fieldRows,
  formatInterval,
  RULE_COLUMNS,
  VERDICTS,
} from "./describe-evaluation.ts";
import { MARKS_MEAN, type ModelCell, type ModelRow, modelRows, withMark } from "./describe-models.ts";
import type { CaseResult, Comparison, Evaluation, ModelRun } from "./evaluation.ts";
import { CURVE_COLUMNS, describeReview, somePoints } from "./review/describe-review.ts";

const MAX_FIELDS = 30;
const MAX_CASES = 10;
const COLOURS = {
  right: "green",
  wrong: "red",
  failed: "yellow",
  better: "green",
  worse: "red",
  "cannot tell": "yellow",
} as const;

const WRONG_COLUMNS: Column<CaseResult>[] = [
  { title: "Wrong case", cell: ({ id }) => id, text: true },
  { title: "Fields", cell: ({ wrongFields = [] }) => wrongFields.map(formatPath).join(", "), text: true },
];

const FLIPPED_COLUMNS: Column<Comparison["flipped"][number]>[] = [
  { title: "Case", cell: ({ id }) => id, text: true },
  { title: "Before", cell: ({ before }) => before, text: true },
  { title: "Now", cell: ({ now }) => now, text: true },
];

/** Those that got worse come first. */
function gain({ before, now }: Comparison["flipped"][number]): number {
  return Math.sign(RANK[now] - RANK[before]);
}

export function renderEvaluation(evaluation: Evaluation): string {
  const paint = painterFor({});
  const table = <Row>(rows: readonly Row[], columns: Column<Row>[], most: number): string[] => {
    const more =
      rows.length > most ? [paint("dim", `and ${formatCount(rows.length - most)} more, which --json lists`)] : [];
    return rows.length > 0 ? [...renderTable(rows.slice(0, most), columns, paint), ...more] : [];
  };
  const { baseline, review, results } = evaluation;
  const sections = [
    headline(evaluation, paint),
    table(fieldRows(evaluation), FIELD_COLUMNS, MAX_FIELDS),
    describeRepairs(evaluation.repairs),
    table(Object.entries(evaluation.rules), RULE_COLUMNS, MAX_FIELDS),
    review ? describeReview(review) : [],
    table(somePoints(review?.curve ?? []), CURVE_COLUMNS, MAX_FIELDS),
    table(
      results.filter(({ verdict }) => verdict === "wrong"),
      WRONG_COLUMNS,
      MAX_CASES,
    ),
    baseline
      ? [
          `Against the baseline: ${paint(COLOURS[overallTrend(baseline)], overallTrend(baseline))}`,
          ...describeComparison(baseline),
          ...table(
            baseline.flipped.toSorted((a, b) => gain(a) - gain(b)),
            FLIPPED_COLUMNS,
            2 * MAX_CASES,
          ),
        ]
      : [],
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join("\n") : [])).join("\n\n");
}

export function renderModels(runs: readonly ModelRun[]): string {
  const paint = painterFor({});
  const all = modelRows(runs);
  const hidden = all.filter(({ kind }) => kind === "field").slice(MAX_FIELDS);
  const columns: Column<ModelRow>[] = [
    { title: "", cell: ({ title, kind }) => (kind === "field" ? `  ${title}` : title), text: true },
    ...runs.map(({ model }, at) => ({
      title: safeText(model),
      cell: (row: ModelRow) => withMark(row.cells[at] as ModelCell),
    })),
  ];
  const more = hidden.length > 0 ? [`and ${plural(hidden.length, "more field")}, which --json lists`] : [];
  const table = renderTable(
    all.filter((row) => !hidden.includes(row)),
    columns,
    paint,
  );
  return [...table, ...[...more, MARKS_MEAN].map((line) => paint("dim", line))].join("\n");
}

function headline(evaluation: Evaluation, paint: Paint): string[] {
  const { cases, intervals } = evaluation;
  const lines = VERDICTS.map(({ verdict, title, meaning }) => {
    const count = formatCount(evaluation[verdict]).padStart(formatCount(cases).length);
    const share = formatRate(evaluation[verdict] / cases).padStart(6);
    const range = `(${formatInterval(intervals[verdict])})`.padEnd(10);
    return `${paint(COLOURS[verdict], title.padEnd(8))}${count}  ${share}  ${range}  ${paint("dim", meaning)}`;
  });
  return [`${paint("bold", plural(cases, "case"))}  ${paint("dim", describeEffort(evaluation).join(" · "))}`, ...lines];
}
