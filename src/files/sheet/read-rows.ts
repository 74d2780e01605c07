import { pipeline } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { sameValue } from "../../json/same-value.ts";
import { FileError } from "../file-error.ts";
import { MAX_INPUT_BYTES, tooLarge } from "../size-limits.ts";
import { splitLines } from "../stream-text.ts";
import type { Header } from "./find-header.ts";

export interface Row {
  /** Where the row begins. */
  line: number;
  /** One for each of the header's columns. */
  cells: string[];
}

const QUOTE_ADVICE = 'Put the cell between quotes, and write a quote inside it as ""';

/** The rows under the header. Empty ones are passed over, and so is the header where files were joined. */
export async function* readRows(
  pieces: AsyncIterable<string> | Iterable<string>,
  header: Header,
  file: string,
): AsyncGenerator<Row> {
  const { names, delimiter } = header;
  async function* body(): AsyncGenerator<string> {
    let number = 0;
    for await (const text of splitLines(pieces)) if (++number > header.line) yield `${text}\n`;
  }
  const starts: number[] = [];
  let next = header.line + 1;
  // Rows are numbered as they are parsed, so that `next` is the faulty one's line however many still wait in the stream.
  const parser = parse({
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    max_record_size: MAX_INPUT_BYTES,
    // Programs that write tabs mostly quote nothing, and `5" nail` is text under any delimiter.
    relax_quotes: true,
    ltrim: delimiter !== "\t",
    on_record(cells, { lines }) {
      starts.push(next);
      next = header.line + lines + 1;
      return cells;
    },
  });
  try {
    for await (const row of pipeline(body(), parser, () => {}) as AsyncIterable<string[]>) {
      const line = starts.shift() ?? next;
      const cells = row.map((cell) => cell.trim());
      if (!cells.some(Boolean) || (names.length > 1 && sameValue(cells, names))) continue;
      const fault = faultOfWidth(cells, names);
      if (fault) throw new FileError(file, line, fault);
      yield { line, cells: names.map((_, column) => cells[column] ?? "") };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === "CSV_MAX_RECORD_SIZE") {
      const what = `the row, at its cell "${names[Number(error.index)] ?? ""}",`;
      throw tooLarge(what, MAX_INPUT_BYTES, file, next, "Perhaps a quote is never closed");
    }
    const cause = error.code === "CSV_QUOTE_NOT_CLOSED" ? "a quote is never closed" : "a quote is out of place";
    throw new FileError(file, next, `${cause}. ${QUOTE_ADVICE}`, { cause: error });
  }
}

/** Such a row's cells would land in the wrong columns. */
function faultOfWidth(cells: string[], names: string[]): string | undefined {
  const named = names.findLastIndex(Boolean) + 1;
  const counts = `the header has ${named} columns, and this row`;
  if (cells.length < named) return `${counts} only ${cells.length}. Fill the row up, or delete it if it is a note`;
  if (!cells.slice(names.length).some(Boolean)) return undefined;
  return `${counts} ${cells.findLastIndex(Boolean) + 1}. If a cell holds the separator, put it between quotes`;
}
