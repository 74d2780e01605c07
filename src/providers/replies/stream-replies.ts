import { fields, isFields, shapeOf, string } from "../../primitives/fields.ts";
import { addPiece, createDraft, finishDraft } from "./draft.ts";
import { watchForRunaway } from "./odd-answers.ts";
import { openStream, type Source } from "./open-stream.ts";
import type { Piece } from "./piece.ts";
import { readEvent } from "./read-event.ts";
import type { Reply } from "./reply.ts";
import { readOwnReply } from "./to-reply.ts";

export interface ReplyPiece extends Reply {
  /** The text so far was not the answer, and this text replaces it: a tool call followed talk, or a new step began. */
  restart?: true;
}

/**
 * Reads a stream of text, UTF-8 bytes or a vendor's chunks. Each piece's text is the next part of the answer, and the
 * last piece has the finish reason, usage and model. Together they equal `toReply` of the whole response.
 */
export function streamReplies(stream: AsyncIterable<unknown> | ReadableStream<unknown>): AsyncGenerator<ReplyPiece> {
  const source = openStream(stream);
  const replies = assemble(source);
  const leave = replies.return.bind(replies);
  // A generator's own `finally` would not run before its first read, nor while a read hangs.
  replies.return = (value) => {
    source.cancel();
    return leave(value);
  };
  return replies;
}

async function* assemble(source: Source): AsyncGenerator<ReplyPiece> {
  let draft = createDraft();
  let sent = "";
  let sentFrom: unknown;
  const hasRunAway = watchForRunaway();
  for await (const piece of readPieces(source)) {
    if (piece.text && hasRunAway(piece.text)) {
      source.cancel();
      draft.finish = "interrupted";
      break;
    }
    if (piece.newStep) draft = { ...createDraft(), stepUsage: draft.stepUsage };
    const { calls } = addPiece(draft, piece);
    // Several calls are held back until the end, where they become one list.
    if (calls.length > 1) continue;
    const [call] = calls;
    const text = call
      ? piece.calls?.map(({ key, delta }) => (key === call.key && string(delta)) || "").join("")
      : piece.text;
    if (!text) continue;
    const restart = sent && sentFrom !== (call ?? draft);
    sentFrom = call ?? draft;
    sent = restart ? text : sent + text;
    yield restart ? { text, restart: true } : { text };
  }
  const reply = finishDraft(draft);
  const whole = reply.text ?? "";
  yield whole.startsWith(sent)
    ? { ...reply, text: whole.slice(sent.length) }
    : { ...reply, text: whole, restart: true };
}

async function* readPieces(source: Source): AsyncGenerator<Piece> {
  const commentary = new Set<unknown>();
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let fromVendor = false;
  let finished = false;
  try {
    for (let next; !(next = await source.next()).done;) {
      const chunk = next.value ?? "";
      if (typeof chunk === "string") yield { text: chunk };
      else if (ArrayBuffer.isView(chunk)) yield { text: decoder.decode(chunk, { stream: true }) };
      else {
        const event = isFields(chunk) ? readEvent(chunk, commentary) : undefined;
        const piece = event ?? readOwnReply(fields(chunk));
        if (!piece)
          throw new TypeError(`reask: expected text, bytes or a provider's chunk, but received ${shapeOf(chunk)}.`);
        fromVendor ||= !!event;
        finished ||= !!piece.finish;
        yield piece;
      }
    }
  } catch (error) {
    source.cancel();
    // This is how Ollama's client reports a stream without its finish signal.
    if (!string(fields(error).message)?.startsWith("Did not receive done")) throw error;
  }
  if ((fromVendor && !finished) || endsInsideCharacter(decoder)) yield { finish: "interrupted" };
}

function endsInsideCharacter(decoder: TextDecoder): boolean {
  try {
    decoder.decode();
    return false;
  } catch {
    return true;
  }
}
