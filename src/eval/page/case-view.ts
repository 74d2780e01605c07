import { formatPath, plural } from "../../report/format.ts";
import { colourOf } from "../../report/page/colours.ts";
import { disclosure, dot, el, link, type Child } from "../../report/page/dom.ts";
import type { Column } from "../../report/page/table.ts";
import { FAULTS } from "../describe-evaluation.ts";
import type { ShownAttempt, ShownCase, ShownConfidence, ShownField } from "../page-data.ts";
import { formatConfidence } from "../review/describe-review.ts";
import { documentView } from "./document-view.ts";
import { changeMark, stackedTable } from "./field-table.ts";
import { type EvalView, linkTo } from "./links.ts";

const FIRST_FIELDS = 7;

const isFault = ({ outcome }: ShownField): boolean => outcome in FAULTS;

export function caseView(shown: ShownCase, view: EvalView): HTMLDetailsElement {
  const { id, verdict, reason, before, lists, faults, attempts } = shown;
  const [issue, ...issues] = reason?.issues ?? [];
  const why = reason
    ? [[reason.category, issue, issues.length > 0 && plural(issues.length, "more issue")].filter(Boolean).join(" · ")]
    : faults.map(({ field, count, isNew }) => {
        const tone = isNew ? "worse" : count === 0 ? "better" : "";
        const name = `${formatPath(field)}${count > 1 ? ` ×${count}` : ""}`;
        const text = `${name}${isNew ? " (new)" : count === 0 ? " (fixed)" : ""}`;
        return el("span", `${tone} ${field === view.field ? "chosen" : ""}`, text);
      });
  const needsReview = new Map(lists).get(null)?.includes("review");
  const notes = [needsReview && "needs review", before && before.verdict !== verdict && `was ${before.verdict}`];
  const summary = [
    el("span", `badge ${verdict}`, verdict),
    el("span", "contract", id),
    el("span", "steps", ...why),
    el("span", "figure note", notes.filter(Boolean).join(", ")),
    el("span", "figure note time", attempts.length > 0 && plural(attempts.length, "attempt")),
  ];
  return disclosure("call", summary, () => details(shown, view));
}

function details(shown: ShownCase, view: EvalView): Child[] {
  const { id, reason, before, omittedFields, doubtful = [], attempts } = shown;
  const weightOf = (row: ShownField): number =>
    8 * Number(row.field === view.field) +
    4 * Number(row.before?.isGood === isFault(row)) +
    2 * Number(isFault(row)) +
    Number(row.review?.needsReview ?? false);
  const rows = shown.fields.toSorted((a, b) => weightOf(b) - weightOf(a));
  const first = Math.max(FIRST_FIELDS, rows.filter((row) => weightOf(row) > 0).length);
  const answer = el(
    "div",
    "",
    reason &&
      el(
        "div",
        "notice",
        `The loop gave up with ${reason.category}. Nobody received an answer, so every field counts as "${FAULTS.failed}".`,
        issueList(reason.issues),
      ),
    stackedTable(rows, columnsOf(shown), "Nothing was expected.", first),
    omittedFields > 0 && el("p", "notice", `This page has no room for ${plural(omittedFields, "more value")}.`),
    ...doubtful.map((other) => el("p", "sentence", `${formatPath(other.path)} needs review: `, confidenceView(other))),
    el("ol", "attempts", ...attempts.map(attemptView)),
    before?.answer && el("div", "earlier", el("h3", "caption", "The baseline's answer"), el("pre", "", before.answer)),
    el("p", "note sentence", link(linkTo({ ...view, case: id }), "Link to this case")),
  );
  return [el("div", "beside", documentView(shown, rows[0]?.path), answer)];
}

function columnsOf({ verdict, before, fields }: ShownCase): Column<ShownField>[] {
  const value = (json: string, isWrong = false): HTMLElement => el("code", isWrong ? "fault" : "", json || "–");
  const baseline: Column<ShownField> = {
    title: "Baseline",
    cell({ before: then }) {
      if (!then) return before?.verdict === "failed" ? FAULTS.failed : "Not scored";
      return then.actual === undefined ? (then.isGood ? "Right" : "Not right") : value(then.actual, !then.isGood);
    },
  };
  const judgement: Column<ShownField> = {
    title: "Verdict",
    cell(row) {
      if (verdict === "failed") return FAULTS.failed;
      const change = row.before?.isGood === isFault(row) && changeMark(isFault(row) ? "worse" : "better");
      const name = row.outcome === "right" || row.outcome === "empty" ? "Right" : FAULTS[row.outcome];
      return el("span", "", name, change && " ", change);
    },
  };
  const confidence: Column<ShownField> = {
    title: "Confidence",
    cell: ({ review }) => (review ? confidenceView(review) : "–"),
  };
  return [
    { title: "Field", cell: ({ path }) => formatPath(path) },
    { title: "Expected", cell: ({ expected }) => value(expected) },
    ...(before ? [baseline] : []),
    { title: verdict === "failed" ? "Last answer" : "Answer", cell: (row) => value(row.actual, isFault(row)) },
    judgement,
    ...(fields.some(({ review }) => review) ? [confidence] : []),
  ];
}

function confidenceView({ confidence, needsReview, reasons }: ShownConfidence): HTMLElement {
  const why = reasons.join(", ") || "low confidence";
  return needsReview
    ? el("span", "", el("mark", "doubtful", `${formatConfidence(confidence)} · ${why}`))
    : el("span", "note", formatConfidence(confidence));
}

function issueList(issues: string[]): Child {
  return issues.length > 0 && el("ul", "issues", ...issues.map((issue) => el("li", "", issue)));
}

function attemptView({ category, strategy, text, issues }: ShownAttempt, at: number): HTMLElement {
  const name = `${at + 1}. ${category ?? "Accepted"}${strategy ? ` · ${strategy}` : ""}`;
  return el(
    "li",
    "",
    el("h3", "caption", el("span", "name", dot(colourOf(category ?? "none")), name)),
    text && el("pre", "", text),
    issueList(issues),
  );
}
