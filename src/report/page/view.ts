// What the reader has chosen is kept in the address's fragment, so that a link to the report opens the same view.

/** `field` is a path, `calls` the choice above the list of calls, and `call` the span id of the open one. */
const KEYS = ["contract", "model", "category", "rule", "field", "calls", "call"] as const;
type ViewKey = (typeof KEYS)[number];
export type View<Key extends string = ViewKey> = { [Each in Key]?: string | undefined };
export type Choices<Key extends string = ViewKey> = Record<Key, readonly string[]>;

export function writeFragment<Key extends string>(keys: readonly Key[], view: View<Key>): string {
  const chosen = keys.flatMap((key) => (view[key] === undefined ? [] : [[key, view[key]]]));
  return `#${new URLSearchParams(chosen).toString()}`;
}

export function fragmentOf(view: View): string {
  return writeFragment(KEYS, view);
}

/** `problems` has a sentence for each part of the fragment that this page cannot show. */
export function readFragment<Key extends string>(
  fragment: string,
  choices: Choices<Key>,
): { view: View<Key>; problems: string[] } {
  const keys = Object.keys(choices) as Key[];
  const view: View<Key> = {};
  const problems: string[] = [];
  for (const [name, value] of new URLSearchParams(fragment.slice(1))) {
    const key = keys.find((known) => known === name);
    if (key === undefined) problems.push(`The link's filter "${name}" is unknown. The filters are ${keys.join(", ")}.`);
    else if (choices[key].includes(value)) view[key] = value;
    else if (key === "call" || key === "case")
      problems.push(`The link's ${key} ${value} is not among those that this page lists.`);
    else problems.push(`The link's ${key} "${value}" is not in this report, so that filter is off.`);
  }
  return { view, problems };
}
