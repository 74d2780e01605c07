import { plural } from "../format.ts";

/** What the trace files held that is not in the figures. */
export interface Skipped {
  /** Lines that were torn, or were not OTLP/JSON. */
  unreadableLines: number;
  /** The first few of those. */
  unreadableAt: { file: string; line: number; cause: string }[];
  /** Lines of metrics or logs. */
  otherSignals: number;
  /** Spans of other libraries. */
  otherSpans: number;
  /** Spans of ours that lack an id, a time or an attribute that the report needs. */
  invalidSpans: number;
  /** Spans that had been read before. */
  duplicateSpans: number;
  /** Files that were named more than once. */
  repeatedFiles: string[];
  /** Attempts whose call is in none of the files. */
  orphanAttempts: number;
  /** Attempts that a call made but that are in none of the files. The call itself is counted. */
  missingAttempts: number;
  /** The same two for reviews, steps and tools' loops. */
  orphanReviews: number;
  missingReviews: number;
  orphanSteps: number;
  missingSteps: number;
  orphanToolLoops: number;
  missingToolLoops: number;
}

export function nothingSkipped(): Skipped {
  return {
    unreadableLines: 0,
    unreadableAt: [],
    otherSignals: 0,
    otherSpans: 0,
    invalidSpans: 0,
    duplicateSpans: 0,
    repeatedFiles: [],
    orphanAttempts: 0,
    missingAttempts: 0,
    orphanReviews: 0,
    missingReviews: 0,
    orphanSteps: 0,
    missingSteps: 0,
    orphanToolLoops: 0,
    missingToolLoops: 0,
  };
}

/** One phrase for each thing that was skipped. File names are as given: pass the phrases through `safeText`. */
export function describeSkipped(skipped: Skipped): string[] {
  const counted = (count: number, noun: string, rest: string): string[] =>
    count > 0 ? [`${plural(count, noun)} ${rest}`] : [];
  const unplaced = skipped.unreadableLines - skipped.unreadableAt.length;
  return [
    ...skipped.unreadableAt.map(({ file, line, cause }) => `${file}:${line}: ${cause}`),
    ...counted(unplaced, "more line", "that could not be read"),
    ...skipped.repeatedFiles.map((file) => `${file}: named more than once, read once`),
    ...counted(skipped.duplicateSpans, "span", "that had been read before"),
    ...counted(skipped.invalidSpans, "span", "without a needed id, time or attribute"),
    ...counted(skipped.orphanAttempts, "attempt", "without a call (still running, killed, or in another file)"),
    ...counted(skipped.missingAttempts, "attempt", "of counted calls, not found in the files"),
    ...counted(skipped.orphanReviews, "review", "without a call"),
    ...counted(skipped.missingReviews, "review", "of counted calls, not found in the files"),
    ...counted(skipped.orphanSteps, "step", "without a call"),
    ...counted(skipped.missingSteps, "step", "of counted calls, not found in the files"),
    ...counted(skipped.orphanToolLoops, "tool loop", "without a call"),
    ...counted(skipped.missingToolLoops, "tool loop", "of counted calls, not found in the files"),
    ...counted(skipped.otherSpans, "span", "of other libraries"),
    ...counted(skipped.otherSignals, "line", "of metrics or logs"),
  ];
}
