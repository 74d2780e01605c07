import { basename } from "node:path";
import { createCallList } from "./figures/create-call-list.ts";
import { analyze, type Summary } from "./figures/summarize.ts";
import { openHtmlFile } from "./html-file.ts";
import type { PageData } from "./page-data.ts";
import type { Traces } from "./traces/read-calls.ts";
import { describeSkipped, type Skipped } from "./traces/skipped.ts";

/** The page is for sharing, and a path can hold a user's name. */
function withoutFolders(skipped: Skipped): Skipped {
  return {
    ...skipped,
    unreadableAt: skipped.unreadableAt.map((place) => ({ ...place, file: basename(place.file) })),
    repeatedFiles: skipped.repeatedFiles.map((file) => basename(file)),
  };
}

/** Writes the report as one self-contained page. It also returns the summary, so that the traces are read once. */
export async function writeHtmlReport(traces: Traces, out: string, by?: string): Promise<Summary> {
  const write = await openHtmlFile(out, { bundle: "report", sources: traces.files, sourceKind: "trace file" });
  const list = createCallList();
  const { tally, findings, summary } = await analyze(traces, by, (call) => list.add(call));
  const data: PageData = {
    files: [...new Set(traces.files)].map((file) => basename(file)),
    skipped: describeSkipped(withoutFolders(traces.skipped)),
    ...findings,
    tally,
    calls: list.finish(),
  };
  await write(data);
  return summary;
}
