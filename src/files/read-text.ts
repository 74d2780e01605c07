import { readFileSync, statSync } from "node:fs";
import { detectEncoding, type Encoding } from "./detect-encoding.ts";
import { FileError, lineAt } from "./file-error.ts";
import { tooLarge } from "./size-limits.ts";

const ADVICE = "Save the file as UTF-8";
/** No text holds a zero, or U+0A00, which is a line feed read in the wrong byte order. */
const MISREAD = ["\0", "\u0a00"];
const SYSTEM_REASONS: Record<string, string | undefined> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EISDIR: "is a folder, not a file",
  EACCES: "permission denied",
};

/** A file's text, as `decodeText` gives it. Throws a FileError, also if the file cannot be opened or is too large. */
export function readText(file: string, maxBytes = Infinity): string {
  let bytes: Uint8Array | undefined;
  try {
    if (statSync(file).size <= maxBytes) bytes = readFileSync(file);
  } catch (cause) {
    throw unreadable(file, cause);
  }
  if (!bytes) throw tooLarge("the file", maxBytes, file);
  return decodeText(bytes, file);
}

export function unreadable(file: string, cause: unknown): FileError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new FileError(file, undefined, SYSTEM_REASONS[code] ?? message, { cause });
}

/**
 * UTF-8 or UTF-16 as text with no byte-order mark, whose lines end in `\n`. A legacy code page cannot be told from
 * another, so it throws a FileError. `file` only names the source.
 */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes);
  let text: string;
  try {
    text = normalize(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "ERR_ENCODING_INVALID_ENCODED_DATA") throw cause;
    const valid = normalize(validStart(bytes, encoding));
    throw badEncoding(file, lineAt(valid, valid.length), encoding, cause);
  }
  refuseMisread(text, file);
  return text;
}

export function badEncoding(file: string, line: number, encoding: string, cause: unknown): FileError {
  const reason = `not valid ${encoding.toUpperCase()}, so it is in another encoding or damaged. ${ADVICE}`;
  return new FileError(file, line, reason, { cause });
}

export function refuseMisread(text: string, file: string, firstLine = 1): void {
  const misread = MISREAD.map((char) => text.indexOf(char)).find((at) => at >= 0);
  if (misread === undefined) return;
  const reason = `holds zero bytes, so it is damaged, binary, UTF-32, or UTF-16 of unclear byte order. ${ADVICE}`;
  throw new FileError(file, firstLine - 1 + lineAt(text, misread), reason);
}

/** Converting a file twice can leave a second mark, or a second carriage return. */
export function normalize(text: string): string {
  return withPlainBreaks(text.replace(/^\ufeff+/, ""));
}

export function withPlainBreaks(text: string): string {
  return text.replace(/\r\r?\n|\r/g, "\n");
}

/** The text before the first bad byte. The decoder tells no position, hence the search. */
function validStart(bytes: Uint8Array, encoding: Encoding): string {
  let [low, high, text] = [0, bytes.length, ""];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    try {
      text = new TextDecoder(encoding, { fatal: true }).decode(bytes.subarray(0, middle), { stream: true });
      low = middle;
    } catch {
      high = middle - 1;
    }
  }
  return text;
}
