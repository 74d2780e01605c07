import { appendFileSync, createReadStream, mkdirSync, realpathSync, renameSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { buffer } from "node:stream/consumers";
import { detectEncoding } from "../../files/detect-encoding.ts";
import { FileError } from "../../files/file-error.ts";
import { readLines } from "../../files/read-lines.ts";
import { print, tell } from "../../report/terminal/output.ts";
import { readResults, type Earlier, type Expected } from "./read-results.ts";
import { takeLock } from "./take-lock.ts";

export interface Results {
  /** By the input's index. */
  earlier: Map<number, Earlier>;
  /** Throws if the line cannot be kept. */
  add(line: string): void;
  close(): void;
}

export function printedResults(): Results {
  return { earlier: new Map(), add: print, close: () => {} };
}

/** Opens a results file to go on with it. It changes nothing in one that is refused. */
export async function openResults(file: string, expected: Expected, retryFailed: boolean): Promise<Results> {
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false)
    throw new FileError(file, undefined, "is not a plain file, which --out needs");
  mkdirSync(dirname(file), { recursive: true });
  appendFileSync(file, "");
  const path = realpathSync(file);
  const lock = await takeLock(path);
  try {
    const { byIndex, tornLine, endsInLineBreak, hasUnreadable } = await readResults(file, expected, retryFailed);
    const kept = [...byIndex].filter(([, { ok }]) => ok || !retryFailed);
    if (tornLine) tell(`${file}:${tornLine}: dropping a line that an interrupted run left unfinished.`);
    const isOutdated = hasUnreadable || kept.length < byIndex.size || kept.some(([, { renamed }]) => renamed);
    if (tornLine || !endsInLineBreak || isOutdated || !(await isUtf8(path)))
      await keepOnly(path, new Map(kept.map(([, earlier]) => [earlier.line, earlier])));
    return {
      earlier: new Map(kept),
      add(line) {
        if (!lock.isHeld()) throw new Error(`another run has taken over ${file}`);
        // One synchronous write: nothing waits in a buffer for a kill to lose, and only the last line can tear.
        appendFileSync(path, `${line}\n`);
      },
      close: () => lock.release(),
    };
  } catch (error) {
    lock.release();
    throw error;
  }
}

async function isUtf8(path: string): Promise<boolean> {
  return detectEncoding(await buffer(createReadStream(path, { end: 1023 }))) === "utf-8";
}

/** By a rename, so that a kill leaves either the old file or the new one. */
async function keepOnly(path: string, lines: Map<number, Earlier>): Promise<void> {
  async function* kept(): AsyncGenerator<string> {
    let number = 0;
    for await (const { text } of readLines(path)) {
      const earlier = lines.get(++number);
      if (earlier) yield `${earlier.renamed ? withId(text.trim(), earlier.renamed.id) : text.trim()}\n`;
    }
  }
  const draft = `${path}.rewriting`;
  await writeFile(draft, kept(), { mode: statSync(path).mode, flush: true });
  renameSync(draft, path);
}

/** As text, since parsing the line would round a long number in its data. */
function withId(line: string, id: string | undefined): string {
  const named = id === undefined ? "" : `"id":${JSON.stringify(id)},`;
  return line.replace(
    /^(\{"format":\d+,"index":\d+,"ok":\w+,)(?:"id":"(?:[^"\\]|\\.)*",)?/,
    (_, start) => start + named,
  );
}
