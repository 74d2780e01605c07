import { describeSpending, NO_CALLS } from "../describe-call.ts";
import { figuresOf } from "../figures/figures-of.ts";
import type { Figures } from "../figures/figures.ts";
import { anyVersionOf, followedKey } from "../figures/filter.ts";
import { formatPath, formatPeriod, plural } from "../format.ts";
import { PAGE_DATA_ID, type PageData } from "../page-data.ts";
import { loopsOf, splitIssueKey } from "../traces/traced-call.ts";
import {
  categoriesCard,
  cleanupsCard,
  contractsCard,
  formatsCard,
  issuesCard,
  modelsCard,
  repairsCard,
  sideEffectsCard,
} from "./breakdowns.ts";
import { callsCard, tabsOf } from "./calls-card.ts";
import { card, el } from "./dom.ts";
import { createFilterBar } from "./filter-bar.ts";
import { changesCard, groupsCard } from "./findings-cards.ts";
import { masthead } from "./frame.ts";
import { headline } from "./headline.ts";
import { reviewCards, reviewTiles } from "./review-cards.ts";
import { seriesOf } from "./series.ts";
import { timelineCard } from "./timeline.ts";
import { type Choices, fragmentOf, readFragment, type View } from "./view.ts";

const MAX_FILES_NAMED = 5;

function heading(
  { calls, attempts, usage, period }: Figures,
  { filter, skipped }: PageData,
  onTheme: () => void,
): HTMLElement {
  const facts = [
    plural(calls.total, "call"),
    plural(attempts.total, "attempt"),
    ...(usage.steps.total > 0 ? [describeSpending(usage, "step") ?? plural(usage.steps.total, "step")] : []),
    ...(period ? [formatPeriod(period.from, period.to)] : []),
    ...(filter === null ? [] : [`only calls that match ${filter}`]),
    ...(skipped.length > 0 ? ["what was skipped is listed at the end"] : []),
  ];
  return masthead("report", facts, onTheme);
}

function nothingFound(): HTMLElement {
  const setUp = el("pre", "", 'await startTelemetry({ file: ".reask/traces.jsonl" });');
  const hint = "Start telemetry before the first call, run your program, then make the report again.";
  return el("main", "", card("full nothing", NO_CALLS, hint, setUp));
}

function sources({ files, skipped, calls }: PageData): HTMLElement {
  const unnamed = files.length - MAX_FILES_NAMED;
  const from = `From ${files.slice(0, MAX_FILES_NAMED).join(", ")}${unnamed > 0 ? ` and ${plural(unnamed, "more file")}` : ""}.`;
  const captured = calls
    .flatMap(loopsOf)
    .some(({ input, attempts }) => input ?? attempts.some(({ content }) => content));
  const note = captured ? `${from} This page holds captured prompts and answers.` : from;
  if (skipped.length === 0) return el("footer", "hint", `${note} Nothing was skipped.`);
  const list = el("ul", "skipped", ...skipped.map((phrase) => el("li", "", phrase)));
  return el("footer", "", card("", "Skipped", note, list));
}

function choicesOf({ tally, calls }: PageData, whole: Figures): Choices {
  const distinct = (values: string[]): string[] => [...new Set(values)].sort();
  const contracts = distinct(tally.callGroups.map(({ contract }) => contract));
  const versioned = contracts.map(anyVersionOf).filter((name, index, all) => all.indexOf(name) < index);
  const followed = tally.attemptGroups.flatMap((group) => group.followed.map(([key]) => splitIssueKey(key)));
  const issues = followed.filter(({ rule }) => rule !== "");
  return {
    contract: [...contracts, ...distinct(versioned)],
    model: distinct([...tally.attemptGroups, ...tally.stepGroups].map(({ model }) => model)),
    category: distinct(whole.categories.map(({ category }) => category)),
    rule: distinct(issues.map(({ rule }) => rule)),
    field: distinct(followed.flatMap(({ rule, path }) => (rule === "" ? path : []))),
    calls: tabsOf(calls).flatMap(({ key }) => key ?? []),
    call: calls.map(({ spanId }) => spanId),
  };
}

function start(data: PageData): void {
  const whole = figuresOf(data.tally);
  const choices = choicesOf(data, whole);
  const main = el("main", "");
  const scope = Object.assign(el("p", "hint scope"), { role: "status" });
  const notices = Object.assign(el("div", "notices"), { role: "alert" });
  const filters = createFilterBar(choices, change);
  let view: View = {};
  let drawing = new AbortController();
  let timeline: HTMLElement | undefined;

  function drawTimeline(figures: Figures): HTMLElement {
    drawing.abort();
    drawing = new AbortController();
    const { rule, field } = view;
    const categories = figures.categories.map((row) => row.category);
    const series = seriesOf(data.tally, view, categories, followedKey({ rule, path: field }));
    const followed = [rule, field === undefined ? field : formatPath(field)].filter(Boolean).join(" at ");
    return (timeline = timelineCard(series, data.tally.bucketMS, drawing.signal, followed));
  }

  function draw(): void {
    const figures = figuresOf(data.tally, view);
    const byAttempt = (view.model ?? view.category) !== undefined;
    filters.show(view);
    scope.textContent = byAttempt
      ? `${plural(figures.attempts.total, "attempt")} matched, in ${plural(figures.calls.total, "call")}`
      : "";
    main.replaceChildren(
      ...headline(figures),
      ...reviewTiles(figures),
      drawTimeline(figures),
      categoriesCard(figuresOf(data.tally, { ...view, category: undefined }), view.category, (category) =>
        change({ category }),
      ),
      issuesCard(figures, { ...view, call: undefined }),
      repairsCard(figures),
      ...sideEffectsCard(figures),
      ...reviewCards(figures),
      contractsCard(figures),
      modelsCard(figures),
      ...groupsCard(data),
      ...formatsCard(figures),
      ...cleanupsCard(figures),
      callsCard(data.calls, view, figures, (calls) => change({ calls })),
    );
  }

  function change(fields: View): void {
    const selector = "category" in fields ? ".category" : ".views button";
    const buttons = (): HTMLElement[] => [...main.querySelectorAll<HTMLElement>(selector)];
    const focused = buttons().findIndex((element) => element === document.activeElement);
    view = { ...view, call: undefined, ...fields };
    notices.replaceChildren();
    draw();
    // The button that had the focus has been drawn anew.
    buttons()[focused]?.focus({ preventScroll: true });
    history.replaceState(null, "", fragmentOf(view));
  }

  function followAddress(event?: Event): void {
    const read = readFragment(location.hash, choices);
    view = read.view;
    notices.replaceChildren(...read.problems.map((problem) => el("p", "notice", problem)));
    draw();
    const linkedCall = main.querySelector<HTMLElement>(".call[open] > summary");
    if (read.problems.length > 0) notices.scrollIntoView({ block: "nearest" });
    else if (linkedCall) {
      // The call's content is made when it opens, and until then the page may be too short to scroll to it.
      linkedCall.parentElement?.addEventListener("toggle", () => linkedCall.scrollIntoView(), { once: true });
      linkedCall.focus();
    } else if (event) timeline?.querySelector<HTMLElement>(".chart")?.focus();
  }

  // Only the canvas needs it, and open calls stay open.
  const followTheme = (): void => timeline?.replaceWith(drawTimeline(figuresOf(data.tally, view)));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", followTheme);
  filters.element.append(scope);
  const content = whole.period ? [notices, ...changesCard(data, choices), filters.element, main] : [nothingFound()];
  document.body.append(heading(whole, data, followTheme), ...content, sources(data));
  addEventListener("hashchange", followAddress);
  followAddress();
}

start(JSON.parse(document.getElementById(PAGE_DATA_ID)?.textContent ?? "") as PageData);
