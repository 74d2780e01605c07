import { requestAmounts, attemptFacts, attemptNotes, callFacts, OUTCOME_LABEL, verdictOf } from "../describe-call.ts";
import { flaggedFields, reviewAmounts, reviewFacts, reviewNotes } from "../describe-review.ts";
import { formatDuration, formatTime } from "../format.ts";
import { contractOf, type TracedAttempt, type TracedCall, type TracedReview } from "../traces/traced-call.ts";
import { contentView } from "./answer-view.ts";
import { colourOf, GOOD, MIDDLING, NEUTRAL } from "./colours.ts";
import { disclosure, dot, el, meter, type Child } from "./dom.ts";

function waterfallBar(step: TracedAttempt | TracedReview, colour: string, call: TracedCall): HTMLElement {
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

function attemptView(attempt: TracedAttempt, previous: TracedAttempt | undefined, call: TracedCall): HTMLElement {
  const name = el("span", "name", dot(colourOf(attempt.category)), `${attempt.number}. ${verdictOf(attempt)}`);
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

function details(call: TracedCall): Child[] {
  const attempts = call.attempts.map((attempt, index) => attemptView(attempt, call.attempts[index - 1], call));
  const uncaptured = attempts.length > 0 && !call.attempts.some((attempt) => attempt.content);
  return [
    el("ol", "attempts", ...attempts, call.review && reviewView(call.review, call)),
    factLine([...callFacts(call), `trace ${call.traceId}`]),
    uncaptured &&
      el("p", "note", "Answers and their values are in a trace only with ", el("code", "", "captureContent"), "."),
  ];
}

export function callView(call: TracedCall): HTMLElement {
  const steps = call.attempts.map((attempt) => el("span", "name", dot(colourOf(attempt.category)), verdictOf(attempt)));
  const summary = [
    el("span", `badge ${call.outcome}`, OUTCOME_LABEL[call.outcome]),
    el("span", "contract", contractOf(call)),
    el("span", "steps", ...steps, call.review && reviewName(call.review)),
    el("span", "figure", formatDuration(call.durationMS)),
    el("span", "figure note time", formatTime(call.startMS)),
  ];
  return disclosure("call", summary, () => details(call));
}
