// The rows of `--compare` that the terminal and the page share.
import { formatCount, formatDuration, formatPath, formatRate, formatUSD } from "../report/format.ts";
import { fieldRows, VERDICTS } from "./describe-evaluation.ts";
import type { ModelRun } from "./evaluation.ts";

export type ModelFigures = Omit<ModelRun, "results">;

export interface ModelCell {
  /** Null where it is not known. */
  value: number | null;
  text: string;
  mark: "better" | "worse" | undefined;
}

export interface ModelRow {
  title: string;
  kind: "verdict" | "field" | "cost" | "time";
  /** One for each model. */
  cells: ModelCell[];
}

export const MARKS_MEAN =
  "▲ better and ▼ worse than the first model by more than chance (sign tests, 5% for all together). Time is not tested.";

/** The fields come in the order of how far the models are apart. */
export function modelRows(runs: readonly ModelFigures[]): ModelRow[] {
  const row = (title: string, kind: ModelRow["kind"], cellOf: (run: ModelFigures) => ModelCell): ModelRow => ({
    title,
    kind,
    cells: runs.map(cellOf),
  });
  const cell = (value: number | null, format: (value: number) => string, mark?: ModelCell["mark"]): ModelCell =>
    value !== null && Number.isFinite(value)
      ? { value, text: format(value), mark }
      : { value: null, text: "–", mark: undefined };
  const spread = ({ cells }: ModelRow): number => {
    const values = cells.flatMap(({ value }) => value ?? []);
    return (
      Math.max(0, ...values) - Math.min(Math.max(0, ...values), ...values) + Number(cells.some(({ mark }) => mark))
    );
  };
  const paths = new Set(runs.flatMap(({ fields }) => Object.keys(fields)));
  const surplus = new Set(
    runs.flatMap((run) => fieldRows(run).flatMap(([path, , isSurplus]) => (isSurplus ? path : []))),
  );
  const byField = [...paths].map((path) =>
    row(formatPath(path), "field", ({ fields, differences }) => {
      const own = Object.hasOwn(fields, path) ? fields[path] : undefined;
      const mark = differences && Object.hasOwn(differences.fields, path) ? differences.fields[path] : undefined;
      if (surplus.has(path)) return { value: null, text: `${formatCount(own?.of ?? 0)} surplus`, mark };
      return cell(own ? own.right / own.of : null, formatRate, mark);
    }),
  );
  return [
    ...VERDICTS.map(({ verdict, title }) =>
      row(title, "verdict", (run) =>
        cell(
          run[verdict] / run.cases,
          (share) => `${formatCount(run[verdict])} (${formatRate(share)})`,
          run.differences?.[verdict],
        ),
      ),
    ),
    ...byField.sort((a, b) => spread(b) - spread(a)),
    row("Cost a case", "cost", ({ costUSD, cases, differences }) =>
      cell(costUSD && costUSD / cases, formatUSD, differences?.cost),
    ),
    row("Cost a right case", "cost", ({ costUSD, right }) => cell(costUSD && costUSD / right, formatUSD)),
    row("Time a case, median", "time", ({ durationMS }) => cell(durationMS.median, formatDuration)),
  ];
}

export function withMark({ text, mark }: ModelCell): string {
  return mark ? `${mark === "better" ? "▲" : "▼"} ${text}` : text;
}
