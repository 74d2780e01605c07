import { createReadStream } from "node:fs";
import { detectEncoding } from "./detect-encoding.ts";
import { FileError, lineAt } from "./file-error.ts";
import { badEncoding, normalize, refuseMisread, unreadable, withPlainBreaks } from "./read-text.ts";
import { MAX_LINE_BYTES, tooLarge } from "./size-limits.ts";

/** Gives the same chunks each time that it is called. */
export type OpenBytes = () => AsyncIterable<Uint8Array>;

/** The text of `readText`, piece by piece, and with its errors. A line past the limit is refused before it ends. */
export async function* streamText(
  file: string,
  open: OpenBytes = () => createReadStream(file),
): AsyncGenerator<string> {
  let [encoding, decoded] = ["utf-8", 0];
  try {
    for await (const head of open()) {
      encoding = detectEncoding(head);
      break;
    }
    for await (const piece of decodeChunks(open(), file, encoding)) {
      yield piece;
      decoded++;
    }
  } catch (error) {
    if (!(error instanceof FileError)) throw unreadable(file, error);
    // The decoder tells no position, so a second pass feeds it the faulty chunk byte by byte, and throws with the line.
    if (error.cause) for await (const _ of decodeChunks(withChunkInBytes(open(), decoded), file, encoding));
    throw error;
  }
}

async function* withChunkInBytes(chunks: AsyncIterable<Uint8Array>, index: number): AsyncGenerator<Uint8Array> {
  let at = 0;
  for await (const chunk of chunks) {
    if (at++ !== index) yield chunk;
    else for (const byte of chunk) yield Uint8Array.of(byte);
  }
}

/** A piece for each chunk, and one for the end. */
async function* decodeChunks(
  chunks: AsyncIterable<Uint8Array>,
  file: string,
  encoding: string,
): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  let [held, hasBegun, line, lineBytes] = ["", false, 1, 0];
  function decode(bytes?: Uint8Array): string {
    let text: string;
    try {
      text = held + decoder.decode(bytes, { stream: bytes !== undefined });
    } catch (cause) {
      throw badEncoding(file, held ? line + 1 : line, encoding, cause);
    }
    // A line break may go on in the next piece.
    held = bytes ? (/\r{0,2}$/.exec(text.slice(-2))?.[0] ?? "") : "";
    const piece = (hasBegun ? withPlainBreaks : normalize)(text.slice(0, text.length - held.length));
    hasBegun ||= piece !== "";
    refuseMisread(piece, file, line);
    const [first, last] = [piece.indexOf("\n"), piece.lastIndexOf("\n")];
    lineBytes += Buffer.byteLength(first < 0 ? piece : piece.slice(0, first));
    if (lineBytes > MAX_LINE_BYTES) throw tooLarge("the line", MAX_LINE_BYTES, file, line);
    if (last >= 0) lineBytes = Buffer.byteLength(piece.slice(last + 1));
    line += lineAt(piece, piece.length) - 1;
    return piece;
  }
  for await (const bytes of chunks) yield decode(bytes);
  yield decode();
}

export async function* splitLines(pieces: AsyncIterable<string> | Iterable<string>): AsyncGenerator<string> {
  let begun = "";
  for await (const piece of pieces) {
    const lines = piece.split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? "";
    yield* lines;
  }
  yield begun;
}
