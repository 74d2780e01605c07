import { readFileSync, statSync } from "node:fs";
import { FileError } from "../../files/file-error.ts";
import { type Page, readPdf } from "../../files/pdf/read-pdf.ts";
import { unreadable } from "../../files/read-text.ts";
import { MAX_INPUT_BYTES, tooLarge } from "../../files/size-limits.ts";
import { mediaTypeOf } from "../contract/input-messages.ts";
import type { Item } from "./item.ts";

/** The form feed is the usual mark between pages. */
const PAGE_BREAK = "\n\f";
/** Base64 takes a third more. */
const MAX_IMAGE_BYTES = 20_000_000;
const IMAGE_ENDS: Record<string, string | undefined> = { "image/png": "IEND", "image/jpeg": "\u00ff\u00d9" };

export function isPdfOrImage(file: string): boolean {
  return /\.(?:pdf|png|jpe?g|gif|webp)$/i.test(file);
}

/** Text, or content parts where there is a picture. A file that cannot be read has a `problem`, and fails by itself. */
export async function readDocument(file: string): Promise<Pick<Item, "value" | "problem">> {
  try {
    return { value: await contentOf(file) };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    // Each has a value of its own, since a baseline pairs cases by their inputs.
    return { value: { file }, problem: error.reason };
  }
}

async function contentOf(file: string): Promise<unknown> {
  const isPdf = /\.pdf$/i.test(file);
  const bytes = readBytes(file, isPdf ? MAX_INPUT_BYTES : MAX_IMAGE_BYTES);
  const pages = isPdf ? await readPdf(bytes, file) : [imagePage(bytes, file)];
  if (pages.some(({ image }) => image))
    return pages.flatMap(({ text, image }) => [
      ...(text ? [{ type: "text", text }] : []),
      ...(image ? [{ type: "image", image }] : []),
    ]);
  if (pages.every(({ text }) => text === "")) throw new FileError(file, undefined, "the PDF has only blank pages");
  return pages.map(({ text }) => text).join(PAGE_BREAK);
}

function readBytes(file: string, maxBytes: number): Buffer {
  try {
    if (statSync(file).size <= maxBytes) return readFileSync(file);
  } catch (cause) {
    throw unreadable(file, cause);
  }
  throw tooLarge("the file", maxBytes, file);
}

/** By its content, since vendors refuse a JPEG that is called a PNG. */
function imagePage(bytes: Buffer, file: string): Page {
  const base64 = bytes.toString("base64");
  const mediaType = mediaTypeOf(base64);
  if (!mediaType?.startsWith("image/")) throw new FileError(file, undefined, "the file is no PNG, JPEG, GIF or WebP");
  const end = IMAGE_ENDS[mediaType];
  if (end && !bytes.includes(end, 0, "latin1")) throw new FileError(file, undefined, "the image's end is missing");
  return { text: "", image: `data:${mediaType};base64,${base64}` };
}
