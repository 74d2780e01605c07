import { readLines, type Line } from "../../files/read-lines.ts";
import { MAX_LINE_BYTES } from "../../files/size-limits.ts";
import { tryJson } from "../../json/try-json.ts";
import { fields, type Fields } from "../../primitives/fields.ts";
import { SCOPE } from "../../telemetry/names.ts";
import { listOf } from "./otlp.ts";
import type { Skipped } from "./skipped.ts";

const OWN_SCOPES: unknown[] = [SCOPE, "langfuse-sdk"];
const MAX_PLACES = 5;
// Inside a JSON string the quote would be escaped, so this matches only where a batch begins.
const BATCH_START = /(?=\{\s*"resource(?:Spans|Metrics|Logs)"\s*:)/;

function parse(text: string): unknown {
  // trim also drops the byte-order marks that joining files leaves in the middle.
  return tryJson(text.trim());
}

/** A writer that is killed leaves no line break, so the next writer's batch may follow on the torn line. */
function batchesOn({ text, damaged }: Line): unknown[] {
  const whole = damaged ? undefined : parse(text);
  if (whole !== undefined) return Array.isArray(whole) ? whole : [whole];
  const pieces = text.trim().split(BATCH_START);
  return pieces.map((piece) => (damaged && piece.includes("\ufffd") ? undefined : parse(piece)));
}

function causeOf({ text, damaged }: Line, batch: unknown): string {
  const line = text.trim();
  if (batch !== undefined) return "JSON, but not an OTLP batch (no resourceSpans)";
  if (line.startsWith("\x1f\ufffd")) return "compressed with gzip (unpack the file first)";
  if (line === "{") return "JSON over several lines, where one batch a line is needed (try jq -c)";
  if (line === "[") return "a JSON array over several lines, where one batch a line is needed (try jq -c '.[]')";
  if (Buffer.byteLength(text) >= MAX_LINE_BYTES) return `longer than ${MAX_LINE_BYTES / 1e6} MB`;
  if (damaged && parse(line) !== undefined) return "neither UTF-8 nor UTF-16 (save the file as UTF-8)";
  return line.startsWith("{") ? "torn or broken JSON" : "not JSON";
}

function* spansIn(resourceSpans: unknown, skipped: Skipped): Generator<Fields> {
  for (const resource of listOf(resourceSpans)) {
    for (const { scope, spans } of listOf(fields(resource).scopeSpans).map(fields)) {
      if (OWN_SCOPES.includes(fields(scope).name)) yield* listOf(spans).map(fields);
      else skipped.otherSpans += listOf(spans).length;
    }
  }
}

/** The spans that may be ours, a batch at a time. Everything else is counted in `skipped`. */
export async function* readSpans(file: string, skipped: Skipped): AsyncGenerator<Iterable<Fields>> {
  let number = 0;
  for await (const line of readLines(file)) {
    number += 1;
    if (line.text.trim() === "") continue;
    let cause: string | undefined;
    for (const batch of batchesOn(line)) {
      const { resourceSpans, resourceMetrics, resourceLogs } = fields(batch);
      if (Array.isArray(resourceSpans)) yield spansIn(resourceSpans, skipped);
      else if (resourceMetrics ?? resourceLogs) skipped.otherSignals += 1;
      else cause ??= causeOf(line, batch);
    }
    if (cause === undefined) continue;
    skipped.unreadableLines += 1;
    if (skipped.unreadableAt.length < MAX_PLACES) skipped.unreadableAt.push({ file, line: number, cause });
  }
}
