import { el, type Child } from "../../report/page/dom.ts";
import type { Highlight, ShownCase } from "../page-data.ts";

const KINDS: Record<Highlight["kind"], string> = {
  expected: "Expected",
  wrong: "Given, wrong",
  right: "Given, right",
  unscored: "Given, not scored",
};

/**
 * The document as text, cut wherever a highlight begins or ends, since two values can share their words.
 * It starts scrolled to the value at `path`.
 */
export function documentView({ document, highlights }: ShownCase, path: string | undefined): HTMLElement {
  const cuts = [...new Set([0, document.length, ...highlights.flatMap(({ start, end }) => [start, end])])].sort(
    (a, b) => a - b,
  );
  let sought: HTMLElement | undefined;
  const pieces = cuts.slice(1).map((end, at): Child => {
    const start = cuts[at] ?? 0;
    const text = document.slice(start, end);
    const over = highlights.filter((highlight) => highlight.start <= start && end <= highlight.end);
    if (over.length === 0) return text;
    const has = (kind: Highlight["kind"]): boolean => over.some((highlight) => highlight.kind === kind);
    const given = (["wrong", "right", "unscored"] as const).find(has);
    const mark = el("mark", [given, has("expected") && "expected"].filter(Boolean).join(" "), text);
    mark.title = over.map((highlight) => `${highlight.path}: ${KINDS[highlight.kind]}`).join("\n");
    if (over.some((highlight) => highlight.path === path)) sought ??= mark;
    return mark;
  });
  const view = el("pre", "document", ...pieces);
  // So that a long one can be scrolled from the keyboard.
  view.tabIndex = 0;
  requestAnimationFrame(() => view.scrollTo(0, (sought?.offsetTop ?? 0) - view.clientHeight / 2));
  const legend = Object.entries(KINDS).map(
    ([kind, name]) => highlights.some((highlight) => highlight.kind === kind) && el("mark", kind, name),
  );
  const unmarked = el("span", "", "A value that was not found in the text has no mark.");
  return el("div", "", view, el("p", "legend", ...legend, unmarked));
}
