import { requestAmounts, attemptFacts, attemptNotes, callFacts, OUTCOME_LABEL, verdictOf } from "../describe-call.ts";
import { flaggedFields, reviewAmounts, reviewFacts, reviewNotes } from "../describe-review.ts";
import { formatDuration, formatTime, plural } from "../format.ts";
import {
  contractOf,
  loopsOf,
  type TracedAttempt,
  type TracedCall,
  type TracedReview,
  type TracedStep,
} from "../traces/traced-call.ts";
import { contentView, inputView } from "./answer-view.ts";
import { BAD, colourOf, GOOD, MIDDLING, NEUTRAL } from "./colours.ts";
import { disclosure, dot, el, link, meter, type Child } from "./dom.ts";
import { fragmentOf } from "./view.ts";

function waterfallBar(step: TracedAttempt | TracedStep | TracedReview, colour: string, call: TracedCall): HTMLElement {
  const whole = call.durationMS || 1;
  const share = Math.min(1, step.durationMS / whole);
  // A span's start is in whole milliseconds, so that of a quick attempt can fall outside its call.
  const offset = Math.max(0, Math.min(1 - share, (step.startMS - call.startMS) / whole));
  const bar = meter({ share: offset, colour: "transparent" }, { share: Math.max(share, 0.005), colour });
  bar.classList.add("waterfall");
  bar.role = "img";
  bar.title = `Starts at ${formatDuration(offset * whole)}, takes ${formatDuration(step.durationMS)}`;
  return bar;
}

function factLine(facts: string[]): HTMLElement {
  return el("p", "note", facts.join(" · "));
}

/** `loop` is the call itself, or one of its loops for a tool's arguments. */
function attemptView(
  attempt: TracedAttempt,
  previous: TracedAttempt | undefined,
  loop: TracedCall,
  call: TracedCall,
): HTMLElement {
  const tool = loop.purpose ? `tool ${loop.name}: ` : "";
  const name = el("span", "name", dot(colourOf(attempt.category)), `${tool}${attempt.number}. ${verdictOf(attempt)}`);
  return el(
    "li",
    "attempt",
    el("div", "", el("h3", "", name), ...[attemptFacts(attempt), requestAmounts(attempt)].map(factLine)),
    el(
      "div",
      "",
      waterfallBar(attempt, colourOf(attempt.category), call),
      attempt.issues.length > 0 && el("ul", "issues", ...attempt.issues.map((issue) => el("li", "", issue))),
      ...attemptNotes(attempt).map((note) => el("p", "note", note)),
      ...(attempt.content ? contentView(attempt.content, previous) : []),
    ),
  );
}

function stepColour({ errorType }: TracedStep): string {
  return errorType === undefined ? NEUTRAL : BAD;
}

function stepView(step: TracedStep, call: TracedCall): HTMLElement {
  const name = el("span", "name", dot(stepColour(step)), `step ${step.number}`);
  return el(
    "li",
    "attempt",
    el("div", "", el("h3", "", name), ...[[step.model], requestAmounts(step)].map(factLine)),
    el(
      "div",
      "",
      waterfallBar(step, stepColour(step), call),
      step.errorType !== undefined && el("ul", "issues", el("li", "", `The request failed: ${step.errorType}`)),
      step.tools.length > 0 && el("p", "note", `called: ${step.tools.join(", ")}`),
    ),
  );
}

function reviewColour({ outcome, flagged, unchecked }: TracedReview): string {
  if (outcome === "clear") return GOOD;
  return flagged === 0 && unchecked > 0 ? NEUTRAL : MIDDLING;
}

function reviewName(review: TracedReview): HTMLElement {
  return el("span", "name", dot(reviewColour(review)), `review ${review.outcome}`);
}

function reviewView(review: TracedReview, call: TracedCall): HTMLElement {
  const flagged = flaggedFields(review);
  return el(
    "li",
    "attempt",
    el("div", "", el("h3", "", reviewName(review)), ...[reviewFacts(review), reviewAmounts(review)].map(factLine)),
    el(
      "div",
      "",
      waterfallBar(review, reviewColour(review), call),
      flagged.length > 0 && el("ul", "issues", ...flagged.map((field) => el("li", "", field))),
      ...reviewNotes(review).map((note) => el("p", "note", note)),
    ),
  );
}

/** Steps, tools' loops and attempts, in the order in which they began. A loop's attempts stay together. */
function childViews(call: TracedCall): HTMLElement[] {
  const ofLoop = (loop: TracedCall): { startMS: number; view: HTMLElement }[] =>
    loop.attempts.map((attempt, index) => ({
      startMS: loop === call ? attempt.startMS : loop.startMS,
      view: attemptView(attempt, loop.attempts[index - 1], loop, call),
    }));
  const steps = call.steps.map((step) => ({ startMS: step.startMS, view: stepView(step, call) }));
  return [...steps, ...call.toolLoops.flatMap(ofLoop), ...ofLoop(call)]
    .sort((a, b) => a.startMS - b.startMS)
    .map(({ view }) => view);
}

function details(call: TracedCall): Child[] {
  const attempts = loopsOf(call).flatMap((loop) => loop.attempts);
  const uncaptured = attempts.length > 0 && !attempts.some((attempt) => attempt.content);
  const facts = [
    ...callFacts(call),
    ...call.attributes.map(([key, value]) => `${key}=${value}`),
    `trace ${call.traceId}`,
  ];
  return [
    ...(call.input ? inputView(call.input) : []),
    el("ol", "attempts", ...childViews(call), call.review && reviewView(call.review, call)),
    el("p", "note", `${facts.join(" · ")} · `, link(fragmentOf({ call: call.spanId }), "Link to this call")),
    uncaptured &&
      el("p", "note", "Answers and their values are in a trace only with ", el("code", "", "captureContent"), "."),
  ];
}

export function callView(call: TracedCall): HTMLDetailsElement {
  const chip = (colour: string, label: string): HTMLElement => el("span", "name", dot(colour), label);
  const [lastStep, mended] = [call.steps.at(-1), call.toolLoops.filter(({ outcome }) => outcome !== "first_try")];
  const chips = [
    lastStep && chip(stepColour(lastStep), plural(call.steps.length, "step")),
    ...mended.map(({ name, outcome }) =>
      chip(outcome === "repaired" ? MIDDLING : BAD, `${name} ${OUTCOME_LABEL[outcome]}`),
    ),
    ...call.attempts.map((attempt) => chip(colourOf(attempt.category), verdictOf(attempt))),
  ];
  const summary = [
    el("span", `badge ${call.outcome}`, OUTCOME_LABEL[call.outcome]),
    el("span", "contract", contractOf(call), call.purpose && ` (${call.purpose})`),
    el("span", "steps", ...chips, call.review && reviewName(call.review)),
    el("span", "figure", formatDuration(call.durationMS)),
    el("span", "figure note time", formatTime(call.startMS)),
  ];
  return disclosure("call", summary, () => details(call));
}
