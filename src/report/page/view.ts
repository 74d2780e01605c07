// What the reader has chosen is kept in the address's fragment, so that a link to the report opens the same view.

/** `field` is a path, `calls` the choice above the list of calls, and `call` the span id of the open one. */
const KEYS = ["contract", "model", "category", "rule", "field", "calls", "call"] as const;
type ViewKey = (typeof KEYS)[number];
export type View = { [Key in ViewKey]?: string | undefined };
export type Choices = Record<ViewKey, readonly string[]>;

export function fragmentOf(view: View): string {
  const chosen = KEYS.flatMap((key) => (view[key] === undefined ? [] : [[key, view[key]]]));
  return `#${new URLSearchParams(chosen).toString()}`;
}

/** `problems` has a sentence for each part of the fragment that this report cannot show. */
export function readFragment(fragment: string, choices: Choices): { view: View; problems: string[] } {
  const view: View = {};
  const problems: string[] = [];
  for (const [name, value] of new URLSearchParams(fragment.slice(1))) {
    const key = KEYS.find((known) => known === name);
    if (key === undefined) problems.push(`The link's filter "${name}" is unknown. The filters are ${KEYS.join(", ")}.`);
    else if (choices[key].includes(value)) view[key] = value;
    else if (key === "call") problems.push(`The link's call ${value} is not among those that this page lists.`);
    else problems.push(`The link's ${key} "${value}" is not in this report, so that filter is off.`);
  }
  return { view, problems };
}
