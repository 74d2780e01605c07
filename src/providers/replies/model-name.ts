/** Whether two names differ only as an alias and its snapshot do: `gpt-4o` and `openai/gpt-4o-2024-08-06`. */
export function isSameModel(one: string, other: string): boolean {
  const [shorter = "", longer = ""] = [one, other]
    .map((name) => name.toLowerCase().replace(/^.*\/|[-:@]latest$/g, ""))
    .sort((a, b) => a.length - b.length);
  return longer.startsWith(shorter) && /^([-@](\d{4}-?\d\d-?\d\d|\d{3,4}))?$/.test(longer.slice(shorter.length));
}
