import { constants, inflateSync } from "node:zlib";
import { fields } from "../../primitives/fields.ts";

const MAX_INFLATED_BYTES = 64_000_000;

/** Damage that pdf.js passes over: it gives a cut file's earlier revision, and garbled text for a stream with a wrong checksum. */
export function findDamage(bytes: Buffer): string | undefined {
  const text = bytes.toString("latin1");
  if (text.lastIndexOf("%%EOF") < text.lastIndexOf("endobj")) return "its end is missing";
  if (text.includes("/Encrypt")) return undefined;
  // Streams that begin with a header of zlib's.
  for (const { index, 0: start } of text.matchAll(/>>\s*stream\r?\n(?=x[\u009c\u00da^])/g)) {
    try {
      const stream = bytes.subarray(index + start.length, text.indexOf("endstream", index));
      inflateSync(stream, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: MAX_INFLATED_BYTES });
    } catch (error) {
      if (fields(error).code === "Z_DATA_ERROR") return "some of its compressed data is damaged";
    }
  }
  return undefined;
}
