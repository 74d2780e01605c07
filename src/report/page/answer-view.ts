import { diffArrays } from "diff";
import type { CapturedContent, CapturedInput, TracedAttempt } from "../traces/traced-call.ts";
import { disclosure, el, type Child } from "./dom.ts";

/** Past these many changed words, or with less than this share in common, two answers read better whole. */
const MAX_EDITS = 400;
const MIN_COMMON_SHARE = 0.3;
// Numbers stay whole, so that -5 against 5 or 1.25 against 1.5 shows as one changed value.
const TOKEN = /-?\d+(?:\.\d+)?|[\p{L}\p{M}_]+|\s+|./gsu;

/** The texts are compared as written: parsing them would hide the very faults that the reader is looking for. */
function markChanges(before: string, after: string): Child[] | undefined {
  const changes = diffArrays(before.match(TOKEN) ?? [], after.match(TOKEN) ?? [], { maxEditLength: MAX_EDITS });
  const parts = changes?.map(({ added, removed, value }) => ({ added, removed, text: value.join("") }));
  const common = parts?.reduce((sum, { added, removed, text }) => sum + (added || removed ? 0 : text.length), 0) ?? 0;
  if (common < MIN_COMMON_SHARE * Math.max(before.length, after.length)) return undefined;
  return parts?.map(({ added, removed, text }) => (added ? el("ins", "", text) : removed ? el("del", "", text) : text));
}

function block(...children: Child[]): HTMLElement {
  const pre = el("pre", "", ...children);
  // It may scroll, which a keyboard can do only with the focus.
  pre.tabIndex = 0;
  return pre;
}

function answerView({ answer, answerAltered }: CapturedContent, previous: TracedAttempt | undefined): Child[] {
  if (answer === undefined) return [];
  const caption = (text: string): HTMLElement => el("p", "caption", text, answerAltered && " (redacted or shortened)");
  if (answer === "") return [caption("No answer")];
  const before = previous?.content?.answer;
  if (!previous || !before) return [caption("Answer"), block(answer)];
  if (before === answer) return [caption(`The same answer as attempt ${previous.number}`)];
  const changes = markChanges(before, answer);
  if (!changes) return [caption(`Answer, unlike attempt ${previous.number}`), block(answer)];
  return [
    caption(`Changes from attempt ${previous.number}`),
    block(...changes),
    disclosure("extra", ["Whole answer"], () => [block(answer)]),
  ];
}

/** A backend may have cut the attribute short, and then it is shown as it is. */
function describeMessages(json: string): string {
  try {
    const messages = JSON.parse(json) as { role: string; content?: unknown }[];
    const textOf = (content: unknown): string =>
      typeof content === "string" ? content : JSON.stringify(content, null, 2);
    return messages.map(({ role, ...rest }) => `[${role}]\n${textOf(rest.content ?? rest)}`).join("\n\n");
  } catch {
    return json;
  }
}

function extra(title: string, text: string | undefined): Child {
  return text && disclosure("extra", [title], () => [block(text)]);
}

export function inputView({ system, text, messages, altered }: CapturedInput): Child[] {
  const title = altered ? "Input (redacted, shortened or without its files)" : "Input";
  return [extra("System prompt", system), extra(title, text ?? (messages && describeMessages(messages)))];
}

export function contentView(content: CapturedContent, previous: TracedAttempt | undefined): Child[] {
  const { prompt, fixes, reply } = content;
  return [
    ...answerView(content, previous),
    extra("Reply as the model wrote it", reply),
    extra("Repair messages sent", fixes && describeMessages(fixes)),
    prompt !== previous?.content?.prompt && extra("Format prompt", prompt),
  ];
}
