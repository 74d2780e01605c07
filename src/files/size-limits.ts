import { FileError } from "./file-error.ts";

/** Of an input, a row or a document. Its result, which repeats it, must still fit in a line. */
export const MAX_INPUT_BYTES = 32_000_000;
/** Of a line, and of a file that is read as one JSON value. Far above any batch of spans. */
export const MAX_LINE_BYTES = 64_000_000;

export function tooLarge(what: string, maxBytes: number, file: string, line?: number, advice?: string): FileError {
  return new FileError(
    file,
    line,
    `${what} is larger than the limit of ${maxBytes / 1e6} MB${advice ? `. ${advice}` : ""}`,
  );
}
