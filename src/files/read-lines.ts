import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { detectEncoding } from "./detect-encoding.ts";
import { MAX_LINE_BYTES } from "./size-limits.ts";

const [LF, CR] = [0x0a, 0x0d];

export interface Line {
  text: string;
  /** Whether U+FFFD in `text` may stand for bytes that are not UTF-8. */
  damaged: boolean;
}

async function openBytes(file: string): Promise<AsyncIterable<Buffer>> {
  try {
    return (await open(file)).createReadStream();
  } catch (error) {
    // That name does not open on Windows, or on a socket. Elsewhere it is the better way, as it always blocks.
    if (file === "/dev/stdin") return createReadStream(file, { fd: 0, autoClose: false });
    throw error;
  }
}

async function* readAsUtf8(file: string): AsyncGenerator<Buffer> {
  let decoder: TextDecoder | undefined;
  for await (const bytes of await openBytes(file)) {
    decoder ??= new TextDecoder(detectEncoding(bytes));
    yield decoder.encoding === "utf-8" ? bytes : Buffer.from(decoder.decode(bytes, { stream: true }));
  }
}

/** Every line is gathered in the same bytes, since copies of long lines are most of a big file's garbage. */
function createLineBuffer(): { add(piece: Buffer): void; take(): Line } {
  let [bytes, length] = [Buffer.alloc(0), 0];
  return {
    add(piece) {
      if (length >= MAX_LINE_BYTES) return;
      if (length + piece.length > bytes.length) bytes = Buffer.concat([bytes], 2 * (length + piece.length));
      length += piece.copy(bytes, length);
    },
    take() {
      const line = bytes.subarray(0, length);
      length = 0;
      return { text: line.toString(), damaged: !isUtf8(line) };
    },
  };
}

function* breaksIn(chunk: Buffer): Generator<number> {
  const next = (byte: number, from: number): number => {
    const at = chunk.indexOf(byte, from);
    return at < 0 ? Infinity : at;
  };
  for (let [lf, cr] = [next(LF, 0), next(CR, 0)]; Math.min(lf, cr) < chunk.length;) {
    yield Math.min(lf, cr);
    if (lf < cr) lf = next(LF, lf + 1);
    else cr = next(CR, cr + 1);
  }
}

/** Not node:readline, which also breaks lines at U+2028 and U+2029. JSON strings hold those unescaped. */
export async function* readLines(file: string): AsyncGenerator<Line> {
  const line = createLineBuffer();
  let lastByte: number | undefined;
  for await (const chunk of readAsUtf8(file)) {
    let start = 0;
    for (const at of breaksIn(chunk)) {
      line.add(chunk.subarray(start, at));
      start = at + 1;
      if (chunk[at] === CR || (chunk[at - 1] ?? lastByte) !== CR) yield line.take();
    }
    line.add(chunk.subarray(start));
    lastByte = chunk.at(-1) ?? lastByte;
  }
  yield line.take();
}
