import { el } from "../../report/page/dom.ts";
import { type Choices, readFragment, type View, writeFragment } from "../../report/page/view.ts";

/** `field` is a path, `cases` the name of a list, and `case` the id of the open one. */
const KEYS = ["field", "cases", "case"] as const;
export type EvalView = View<(typeof KEYS)[number]>;

export function linkTo(view: EvalView): string {
  return writeFragment(KEYS, view);
}

/**
 * Draws the view that the address names, now and whenever it changes, and scrolls to the element that `draw` returns.
 * Returns the element that reports the unknown parts of the address.
 */
export function followLinks<Key extends string>(
  choices: Choices<Key>,
  draw: (view: View<Key>) => HTMLElement | null,
): HTMLElement {
  const notices = Object.assign(el("div", "notices"), { role: "alert" });
  function follow(): void {
    const { view, problems } = readFragment(location.hash, choices);
    notices.replaceChildren(...problems.map((problem) => el("p", "notice", problem)));
    const target = draw(view);
    if (location.hash === "") return;
    target?.focus({ preventScroll: true });
    // A case's content is made when it opens, and until then the page may be too short to scroll to it.
    const scroll = (): void => (problems.length > 0 ? notices : target)?.scrollIntoView();
    target?.closest("details")?.addEventListener("toggle", scroll, { once: true });
    scroll();
  }
  addEventListener("hashchange", follow);
  // A link to the present address causes no `hashchange`.
  addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("a")?.hash === location.hash) follow();
  });
  // Deferred until the caller has put its card into the document.
  queueMicrotask(follow);
  return notices;
}
