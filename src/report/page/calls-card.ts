import type { Figures } from "../figures/figures.ts";
import { followedKey, followedKeysOf, kindsOf, matchesCall } from "../figures/filter.ts";
import { formatCount, plural } from "../format.ts";
import { contractOf, loopsOf, type TracedCall } from "../traces/traced-call.ts";
import { callView } from "./call-view.ts";
import { button, card, el, empty } from "./dom.ts";
import { showMore } from "./table.ts";
import type { View } from "./view.ts";

const FIRST_CALLS = 20;

interface Tab {
  /** Its value in a link. */
  key?: string;
  label: string;
  includes: (call: TracedCall) => boolean;
  total: (figures: Figures) => number;
}

const ALL: Tab = { label: "All", includes: () => true, total: ({ calls }) => calls.total };
const BY_OUTCOME: Tab[] = [
  {
    key: "repaired",
    label: "Repaired",
    includes: (call) => call.outcome === "repaired",
    total: ({ calls }) => calls.repaired,
  },
  { key: "failed", label: "Failed", includes: (call) => call.outcome === "failed", total: ({ calls }) => calls.failed },
];
const TO_REVIEW: Tab = {
  key: "review",
  label: "Need review",
  includes: (call) => call.review?.outcome === "needed",
  total: ({ reviews }) => reviews.needed,
};

export function tabsOf(listed: readonly TracedCall[]): Tab[] {
  return [ALL, ...BY_OUTCOME, ...(listed.some((call) => call.review) ? [TO_REVIEW] : [])];
}

function list(calls: readonly TracedCall[], total: number, linked: TracedCall | undefined): HTMLElement[] {
  // The call of a link comes first, so that no filter or page of the list hides it.
  const shown = linked ? [linked, ...calls.filter((call) => call !== linked)] : calls;
  if (shown.length === 0 && total === 0) return [empty("No call matches.")];
  const rows = el("div", "calls");
  const count = calls.filter((call) => !call.purpose).length;
  const partial = `This page lists ${formatCount(count)} of these ${plural(total, "call")}: the newest of each kind, so that rare failures are among them. The figures above count them all.`;
  const render = (call: TracedCall): HTMLElement => Object.assign(callView(call), { open: call === linked });
  return [...(count < total ? [el("p", "notice", partial)] : []), rows, showMore(rows, shown, render, FIRST_CALLS)];
}

export function callsCard(
  listed: readonly TracedCall[],
  view: View,
  figures: Figures,
  choose: (key: string | undefined) => void,
): HTMLElement {
  const followed = followedKey({ rule: view.rule, path: view.field });
  const matches = (loop: TracedCall): boolean =>
    matchesCall(view, contractOf(loop), kindsOf(loop)) &&
    (followed === "" || loop.attempts.some((attempt) => followedKeysOf(loop, attempt).includes(followed)));
  const matching = listed.filter((call) => loopsOf(call).some(matches));
  // The figures have no count of the calls that broke a rule, or that used a tool.
  const countsListed = followed !== "" || figures.calls.total === 0;
  const totalOf = (tab: Tab): number => (countsListed ? matching.filter(tab.includes).length : tab.total(figures));
  const tabs = tabsOf(listed);
  const chosen = tabs.find(({ key }) => key === view.calls) ?? ALL;
  const buttons = tabs.map((tab) => {
    const element = button("", () => choose(tab.key), `${tab.label} ${formatCount(totalOf(tab))}`);
    return Object.assign(element, { ariaPressed: String(tab === chosen) });
  });
  const linked = listed.find(({ spanId }) => spanId === view.call);
  const rows = list(matching.filter(chosen.includes), countsListed ? 0 : totalOf(chosen), linked);
  const hint = followed
    ? "The listed calls with that rule or field, newest first."
    : "Newest first. Open one to see its attempts.";
  return card("full", "Calls", hint, el("div", "views", ...buttons), ...rows);
}
