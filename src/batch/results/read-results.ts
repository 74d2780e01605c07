import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { readLines } from "../../files/read-lines.ts";
import { tryJson } from "../../json/try-json.ts";
import { isRecord } from "../../primitives/value-kind.ts";
import { hashInput, type Listed } from "../inputs/inputs.ts";
import { FORMAT, isResultLine, LINE_START, type ResultLine } from "./result-line.ts";

export interface Expected {
  inputs: readonly Listed[];
  /** The contract's hash, or undefined to take the results of any. */
  contract: string | undefined;
  /** Sees each earlier result that would be kept, and throws to refuse the file. */
  check?: ((result: ResultLine, line: number) => void) | undefined;
}

/** All that is kept in memory of an earlier result. */
export interface Earlier extends Pick<ResultLine, "ok" | "reviewSettings"> {
  line: number;
  /** Set where the input now has another id than the line: the new one, if any. */
  renamed?: { id: string | undefined };
  /** Undefined where it has no review. */
  needsReview: boolean | undefined;
}

export interface EarlierResults {
  byIndex: Map<number, Earlier>;
  /** The last line, if a kill cut it short. */
  tornLine: number | undefined;
  endsInLineBreak: boolean;
  /** Whether a line is of a file that could not be read. It is not in `byIndex`. */
  hasUnreadable: boolean;
}

/** A crash of the machine can leave zeros in place of what was written last. */
function isTorn(text: string): boolean {
  const written = text.replaceAll("\0", "");
  return written.startsWith(LINE_START) || LINE_START.startsWith(written);
}

function checkAgainst({ inputs, contract }: Expected, result: ResultLine, place: string): void {
  const input = inputs[result.index - 1];
  const advice = "Give another --out to start afresh";
  if (input?.hash !== hashInput(result.input)) {
    const now = input ? `it differs from ${input.place}` : `the inputs now end at ${inputs.length}`;
    throw new UsageError(
      `${place}: the inputs have changed. This result is for input ${result.index}, but ${now}`,
      `${advice}, or restore the inputs. New ones may be added at their end.`,
    );
  }
  if (contract !== undefined && result.contract !== contract) {
    throw new UsageError(
      `${place}: the contract or its instructions have changed since this result`,
      `${advice}, or keep the earlier results with --allow-changed-contract.`,
    );
  }
}

/** Reads what earlier runs wrote, and throws unless all of it belongs to these inputs and this contract. */
export async function readResults(file: string, expected: Expected, retryFailed: boolean): Promise<EarlierResults> {
  const found: EarlierResults = {
    byIndex: new Map(),
    tornLine: undefined,
    endsInLineBreak: true,
    hasUnreadable: false,
  };
  let line = 0;
  for await (const { text: raw, damaged } of readLines(file)) {
    line++;
    found.endsInLineBreak = raw === "";
    const text = raw.trim();
    if (text === "") continue;
    if (found.tornLine)
      throw new FileError(file, found.tornLine, "broken JSON. Delete the line to ask its input again");
    const result = tryJson(text);
    if (result === undefined && isTorn(text)) {
      found.tornLine = line;
      continue;
    }
    if (damaged) throw new FileError(file, line, "not valid UTF-8. Save the file as UTF-8");
    if (isRecord(result) && "index" in result && Number(result.format) > FORMAT)
      throw new FileError(file, line, "written by a later release of reask. Update to resume it");
    if (result === undefined) throw new FileError(file, line, "not JSON, so the file is left alone");
    if (!isResultLine(result)) throw new FileError(file, line, "not a result of reask run, so the file is left alone");
    found.hasUnreadable ||= result.unreadable === true;
    if (result.unreadable) continue;
    checkAgainst(expected, result, `${file}:${line}`);
    const twin = found.byIndex.get(result.index);
    if (twin) throw new FileError(file, line, `line ${twin.line} also answers input ${result.index}. Delete one`);
    const { index, ok, review, reviewSettings } = result;
    if (ok || !retryFailed) expected.check?.(result, line);
    const { id } = expected.inputs[index - 1] as Listed;
    const earlier = { ok, line, needsReview: review?.needed, ...(reviewSettings && { reviewSettings }) };
    found.byIndex.set(index, id === result.id ? earlier : { ...earlier, renamed: { id } });
  }
  return found;
}
