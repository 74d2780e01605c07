import { shorten } from "../primitives/shorten.ts";
import type { CallerInput } from "../request/model.ts";
import { capturedFixWording, type Redactor } from "./issue-wording.ts";
import { CONTENT_ATTRIBUTE, INPUT_ATTRIBUTE } from "./names.ts";
import { LIST_ITEMS, type Write } from "./span-attributes.ts";
import type { AttemptEnding, TracedContract } from "./tracing.ts";

const ANSWER_CHARS = 32_000;
const PROMPT_CHARS = 12_000;
const INPUT_CHARS = 60_000;
/** Redaction reads this far past a cut, to recognise a secret that the cut would split. */
const OVERLAP_CHARS = 4000;

function capture(redactor: Redactor, text: string, limit: number): string {
  return shorten(redactor(shorten(text, limit + OVERLAP_CHARS)), limit);
}

export function writeContent(
  write: Write,
  { detail, finishReason, retry }: AttemptEnding,
  contract: TracedContract,
  redactor: Redactor,
): void {
  if (contract.recordOutputs) {
    const answer = capture(redactor, detail.raw, ANSWER_CHARS);
    write(CONTENT_ATTRIBUTE.finishReason, finishReason);
    write(CONTENT_ATTRIBUTE.answerAltered, answer !== detail.raw);
    write(CONTENT_ATTRIBUTE.answer, answer);
    if (detail.reply !== undefined) write(CONTENT_ATTRIBUTE.reply, capture(redactor, detail.reply, ANSWER_CHARS));
  }
  if (contract.recordInputs) write(CONTENT_ATTRIBUTE.prompt, capture(redactor, contract.prompt(), PROMPT_CHARS));
  // Fixes are input that quotes output.
  if (retry && contract.recordInputs && contract.recordOutputs) {
    const fixes = retry.fixes.slice(0, LIST_ITEMS);
    const reword = capturedFixWording(redactor, retry.mends);
    // Each is shortened before it is serialised, so that the attribute stays valid JSON.
    const captured = fixes.map(({ role, content }) => ({
      role,
      content: capture(redactor, role === "user" ? reword(content) : content, PROMPT_CHARS / fixes.length),
    }));
    write(CONTENT_ATTRIBUTE.fixes, JSON.stringify(captured));
  }
}

export function writeInput(write: Write, input: CallerInput, redactor: Redactor): void {
  const { messages, hasGaps } = input.messages();
  const latest = messages.slice(-LIST_ITEMS);
  const fits = latest.reduce((chars, { content }) => chars + content.length, 0) <= INPUT_CHARS;
  const limit = fits ? INPUT_CHARS : INPUT_CHARS / latest.length;
  const captured = latest.map(({ role, content }) => ({ role, content: capture(redactor, content, limit) }));
  write(INPUT_ATTRIBUTE.altered, hasGaps || messages.some(({ content }, at) => content !== captured[at]?.content));
  if (captured.length === 1 && captured[0]?.role === "user") write(INPUT_ATTRIBUTE.text, captured[0].content);
  else write(INPUT_ATTRIBUTE.messages, JSON.stringify(captured));
  const system = input.system();
  if (system) write(INPUT_ATTRIBUTE.system, capture(redactor, system, PROMPT_CHARS));
}
