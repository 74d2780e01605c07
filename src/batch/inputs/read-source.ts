import { createReadStream, statSync } from "node:fs";
import { MAX_INPUT_BYTES, MAX_LINE_BYTES, tooLarge } from "../../files/size-limits.ts";
import { type OpenBytes, streamText } from "../../files/stream-text.ts";
import { tell } from "../../report/terminal/output.ts";

const HEAD_CHARS = 65_536;

export interface WholeSource {
  /** What a message calls it. */
  name: string;
  text: string;
}

/** The decoded text of a file, or of standard input for `-`. */
export async function readSource(file: string): Promise<WholeSource> {
  const source = await openSource(file);
  return { name: source.name, text: await wholeText(source, "the text", MAX_INPUT_BYTES) };
}

/** A text that can be gone through more than once. */
export interface Source {
  name: string;
  /** Its start, to tell the format by. */
  head: string;
  pieces: () => AsyncIterable<string>;
}

/** A plain file is read anew each time, so that its size costs no memory. A pipe can be read only once, and is kept. */
export async function openSource(file: string): Promise<Source> {
  const name = file === "-" ? "stdin" : file;
  if (file === "-" && process.stdin.isTTY) tell("Reading standard input. End it with Ctrl-D.");
  const isPlain = file !== "-" && !file.startsWith("/dev/") && statSync(file, { throwIfNoEntry: false })?.isFile();
  const open = isPlain ? undefined : keptBytes(file === "-" ? process.stdin : createReadStream(file));
  const pieces = (): AsyncIterable<string> => streamText(name, open);
  let [head, counted] = ["", 0];
  for await (const piece of pieces()) {
    head += piece;
    counted += (counted > 0 ? piece : piece.trimStart()).length;
    if (counted >= HEAD_CHARS) break;
    if (head.length > MAX_LINE_BYTES) throw tooLarge("the blank space at its start", MAX_LINE_BYTES, name);
  }
  return { name, head, pieces };
}

/** Reads no further than it is asked to, so that an endless line can be refused. */
function keptBytes(stream: AsyncIterable<Buffer>): OpenBytes {
  async function* inLargeChunks(): AsyncGenerator<Buffer, undefined> {
    // The first chunk must be long enough to tell the encoding by, however little a pipe gives at once.
    let pending: Buffer = Buffer.alloc(0);
    for await (const bytes of stream) {
      pending = Buffer.concat([pending, bytes]);
      if (pending.length < HEAD_CHARS) continue;
      yield pending;
      pending = Buffer.alloc(0);
    }
    yield pending;
  }
  const source = inLargeChunks();
  const kept: Promise<IteratorResult<Buffer, undefined>>[] = [];
  return async function* () {
    for (let at = 0; ; at++) {
      const { done, value } = await (kept[at] ??= source.next());
      if (done) return;
      yield value;
    }
  };
}

/** `what` names the text in the error for one past the limit. */
export async function wholeText(
  { name, pieces }: Source,
  what = "the file, which is read as one JSON value and not line by line,",
  maxBytes = MAX_LINE_BYTES,
): Promise<string> {
  let [text, bytes] = ["", 0];
  for await (const piece of pieces()) {
    if ((bytes += Buffer.byteLength(piece)) > maxBytes) throw tooLarge(what, maxBytes, name);
    text += piece;
  }
  return text;
}
