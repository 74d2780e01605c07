import type { FormatRequest } from "../providers/formats/format-fallback.ts";
import { promptFor } from "../schema/describe/prompt.ts";
import { typeNotation } from "../schema/describe/type-notation.ts";
import type { Message } from "./message.ts";
import type { Request, Response } from "./model.ts";

/** Stands for an answer that is not shown again. Some vendors and chat templates refuse two user turns in a row. */
export const OMITTED_ANSWER: Message = { role: "assistant", content: "[answer omitted]" };

const JSON_ONLY = "Reply with JSON only";

/** The turns of a follow-up request: they begin with the assistant's, and their roles alternate. */
export function followUpTurns(messages: readonly Message[]): Message[] {
  const turns: Message[] = [];
  for (const { role: given, content } of messages) {
    // An override in `repairs` written in JavaScript may give a system message.
    const role = given === "assistant" ? "assistant" : "user";
    if (turns.length === 0 && role === "user") turns.push({ ...OMITTED_ANSWER });
    const last = turns.at(-1);
    if (last?.role === role && typeof content === "string") last.content += `\n\n${content}`;
    else turns.push({ role, content });
  }
  return turns;
}

export interface Setting {
  /** The caller's system prompt. */
  system: string | undefined;
  /** Format instructions that the caller wants in the system prompt. */
  instructions: string | undefined;
  format: FormatRequest | undefined;
  /** Whether the response format shows the model its schema. */
  seesSchema: boolean;
}

/**
 * Where a request describes its schema. A follow-up keeps the system prompt of the request before it, on which caches
 * and signed thinking blocks depend, so any description that it needs is a `reminder` for the last user turn.
 */
export function describeSchema(
  { schema, replacesFormat, messages, previous }: Request,
  { system: own, instructions, format, seesSchema }: Setting,
): { system: NonNullable<Response["system"]>; reminder: string | undefined } {
  const sent = format?.form?.sent ?? schema;
  const isOnlyInPrompt = format !== undefined && !format.dialect;
  const given = joined(own, instructions);
  const earlier = previous?.system?.given === given ? previous?.system : undefined;
  let system = earlier ? earlier.sent : given;
  if (!earlier && !replacesFormat) {
    if (format?.form?.decoder?.reshapes) system = system?.replace(promptFor(schema), () => promptFor(sent));
    if (isOnlyInPrompt && !system?.includes(promptFor(sent))) system = joined(system, promptFor(sent));
  }
  // Nothing else would tell the model that it is to answer the same question in another form.
  if (replacesFormat && messages.length === 0 && !(format?.dialect && seesSchema))
    return { system: { given, sent: system }, reminder: promptFor(sent) };
  const isNeeded = isOnlyInPrompt || (messages.length > 0 && !replacesFormat && !seesSchema);
  // Beside the caller's own format instructions, the type of a part would read as a contradiction. The repair names its keys.
  const isTold = (): boolean =>
    (replacesFormat ? given?.includes(JSON_ONLY) : system?.includes(promptFor(sent))) === true ||
    (typeof sent === "object" && String(messages.at(-1)?.content).includes(typeNotation(sent)));
  return { system: { given, sent: system }, reminder: isNeeded && !isTold() ? promptFor(sent) : undefined };
}

function joined(first: string | undefined, second: string | undefined): string | undefined {
  return first && second ? `${first}\n\n${second}` : (second ?? first);
}
