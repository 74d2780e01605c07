import { safeText } from "../terminal/safe-text.ts";

export type Child = Node | string | false | undefined;

/** Strings become text nodes, never markup, with their control characters spelled out. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  for (const child of children) {
    if (child) element.append(typeof child === "string" ? safeText(child, { multiline: true }) : child);
  }
  return element;
}

export function button(className: string, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const element = el("button", className, ...children);
  element.type = "button";
  element.addEventListener("click", onClick);
  return element;
}

export function link(fragment: string, ...children: Child[]): HTMLAnchorElement {
  const element = el("a", "", ...children);
  element.href = fragment;
  return element;
}

/** A region that assistive technology can jump to by its title. */
export function card(className: string, title: string, hint: string, ...children: Child[]): HTMLElement {
  const section = el("section", `card ${className}`, el("h2", "", title), el("p", "hint", hint), ...children);
  section.setAttribute("aria-label", title);
  return section;
}

/** The content is made at the first opening, so that a long list costs little. */
export function disclosure(className: string, summary: Child[], content: () => Child[]): HTMLDetailsElement {
  const details = el("details", className, el("summary", "", ...summary));
  details.addEventListener("toggle", () => details.append(el("div", "disclosed", ...content())), { once: true });
  return details;
}

export function empty(message: string): HTMLElement {
  return el("p", "empty", message);
}

export interface Segment {
  /** From 0 to 1. */
  share: number;
  colour: string;
}

export function meter(...segments: Segment[]): HTMLElement {
  const fills = segments
    .filter(({ share }) => share > 0)
    .map(({ share, colour }) => {
      const fill = el("span", "");
      Object.assign(fill.style, { width: `${share * 100}%`, background: colour });
      return fill;
    });
  return el("span", "meter", ...fills);
}

export function dot(colour: string): HTMLElement {
  const element = el("span", "dot");
  element.style.background = colour;
  return element;
}
