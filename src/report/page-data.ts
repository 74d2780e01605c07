import type { Findings } from "./figures/figures.ts";
import type { Tally } from "./figures/tally.ts";
import type { TracedCall } from "./traces/traced-call.ts";

export const PAGE_DATA_ID = "report-data";

/** What the HTML file holds for its script. */
export interface PageData extends Findings {
  /** Without their folders. */
  files: string[];
  skipped: string[];
  /** Covers every call. */
  tally: Tally;
  /** Newest first, and perhaps only some. */
  calls: TracedCall[];
}
