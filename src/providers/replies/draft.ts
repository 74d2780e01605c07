import { fields, string } from "../../primitives/fields.ts";
import { finishReasonOf, wasStopped } from "./finish-reason.ts";
import { answerInReasoning } from "./odd-answers.ts";
import type { CallPiece, Piece } from "./piece.ts";
import type { Reply, Usage } from "./reply.ts";
import { addUsage, readUsage } from "./usage.ts";

/** A reply that is being put together from pieces. */
export interface Draft {
  calls: DraftCall[];
  /** The latest call under each key. */
  callAt: Map<unknown, DraftCall>;
  usage: Record<string, unknown>;
  stepUsage?: Usage | undefined;
  text?: string | undefined;
  reasoning?: string | undefined;
  finish?: string | undefined;
  model?: string | undefined;
  refused?: boolean | undefined;
}

export interface DraftCall extends Omit<CallPiece, "delta" | "continues"> {
  text: string;
}

export const createDraft = (): Draft => ({ calls: [], callAt: new Map(), usage: {} });

export function addPiece(draft: Draft, piece: Piece): Draft {
  if (piece.text !== undefined) draft.text = (draft.text ?? "") + piece.text;
  if (piece.reasoning) draft.reasoning = (draft.reasoning ?? "") + piece.reasoning;
  draft.refused ||= piece.refused;
  draft.finish = string(piece.finish) || draft.finish;
  draft.model = string(piece.model) || draft.model;
  // Anthropic tells the input at the start and the output at the end, with nulls for the rest.
  const counts = fields(piece.usage);
  for (const name in counts) draft.usage[name] = counts[name] ?? draft.usage[name];
  for (const step of piece.stepUsage ?? []) draft.stepUsage = addUsage(draft.stepUsage, readUsage(step));
  for (const part of piece.calls ?? []) addCall(draft, part);
  return draft;
}

function addCall(draft: Draft, part: CallPiece): void {
  const { key } = part;
  // Without a key, a piece that names its tool or has all its arguments is a call of its own.
  let call = key === undefined && (part.name || part.input !== undefined) ? undefined : draft.callAt.get(key);
  // Some compatible servers give every call index 0, and only the id tells them apart.
  if (!call || (part.name && part.id && call.id && part.id !== call.id)) {
    if (part.continues) return;
    draft.callAt.set(key, (call = { key, text: "" }));
    draft.calls.push(call);
  }
  call.id ||= part.id;
  call.name ||= part.name;
  call.text += string(part.delta) ?? "";
  call.input = part.input ?? call.input;
  if (part.ends) call.ends = true;
}

export const argumentsOf = (call: DraftCall): string =>
  call.text || (string(call.input) ?? JSON.stringify(call.input) ?? "");

/** The answer is the tool calls' arguments if there are any, else the text. Several calls make a list. */
export function finishDraft({
  calls,
  text,
  reasoning,
  finish,
  refused,
  usage: counts,
  stepUsage,
  model,
}: Draft): Reply {
  const finishReason = refused ? "content-filter" : finish && finishReasonOf(finish);
  const [first] = calls;
  if (first && !refused) {
    text = calls.length > 1 ? `[${calls.map((call) => argumentsOf(call) || "{}").join(",")}]` : argumentsOf(first);
    // The last bracket is ours, or that of a vendor who closed what was cut off. It must not make a part look whole.
    const closedForTheModel = calls.length > 1 || (!first.text && typeof first.input === "object");
    if (closedForTheModel && wasStopped(finishReason)) text = text.slice(0, -1);
  }
  const thought = !first && !text?.trim() && reasoning?.trim();
  const misplaced = thought ? answerInReasoning(thought, finishReason) : undefined;
  const usage = stepUsage ?? readUsage(counts);
  return {
    text: misplaced ?? text ?? null,
    ...(thought && !misplaced && { onlyReasoning: true }),
    ...(finishReason && { finishReason }),
    ...(usage && { usage }),
    ...(model && { model }),
  };
}
