import { formatPath } from "../format.ts";
import { button, el } from "./dom.ts";
import type { Choices, View } from "./view.ts";

const FIELDS = [
  { key: "contract", label: "Contract", all: "All contracts" },
  { key: "model", label: "Model", all: "All models" },
  { key: "category", label: "Category", all: "All categories" },
  { key: "rule", label: "Rule", all: "All rules" },
  { key: "field", label: "Field", all: "All fields" },
] as const;

export function createFilterBar(
  choices: Choices,
  change: (fields: View) => void,
): { element: HTMLElement; show(view: View): void } {
  // Choices go by position, since what an option shows is made safe and may differ from the value.
  const controls = FIELDS.map(({ key, label, all }) => {
    const shown = key === "field" ? choices.field.map(formatPath) : choices[key];
    const select = el("select", "", ...[all, ...shown].map((choice) => el("option", "", choice)));
    select.setAttribute("aria-label", label);
    select.addEventListener("change", () => change({ [key]: choices[key][select.selectedIndex - 1] }));
    return { key, label, select };
  });
  const clear = button(
    "clear",
    () => {
      change(Object.fromEntries(FIELDS.map(({ key }) => [key, undefined])));
      controls[0]?.select.focus();
    },
    "Clear filters",
  );

  function show(view: View): void {
    for (const { key, select } of controls) {
      select.selectedIndex = choices[key].findIndex((choice) => choice === view[key]) + 1;
      select.classList.toggle("active", select.selectedIndex > 0);
    }
    clear.hidden = controls.every(({ select }) => select.selectedIndex === 0);
  }

  const labels = controls.map(({ label, select }) => el("label", "", el("span", "", label), select));
  return { element: el("div", "filters", ...labels, clear), show };
}
