import { contractOf, type TracedCall } from "../traces/traced-call.ts";
import { kindsOf } from "./filter.ts";
import { addCount } from "./tally.ts";

const MAX_CALLS = 2000;
const MAX_CHARS = 6_000_000;

interface Entry {
  /** The call, which takes less memory as text. */
  json: string;
  startMS: number;
  /** Calls of one sort match the same filters. */
  sort: string;
}

function entryOf(call: TracedCall): Entry {
  const tools = call.toolLoops.filter(({ outcome }) => outcome !== "first_try").map(({ name }) => name);
  const broken = call.attempts[0]?.issueKeys[0];
  const sort = JSON.stringify([contractOf(call), call.outcome, kindsOf(call), call.review?.outcome, broken, tools[0]]);
  return { json: JSON.stringify(call), startMS: call.startMS, sort };
}

function newestFirst(a: Entry, b: Entry): number {
  return b.startMS - a.startMS;
}

/** Takes the newest of every sort, then the second newest, and so on, so that common calls cannot crowd out rare ones. */
function choose(entries: Entry[]): Entry[] {
  const seen = new Map<string, number>();
  const ranked = entries.sort(newestFirst).map((entry) => {
    addCount(seen, entry.sort);
    return { entry, rank: seen.get(entry.sort) ?? 0 };
  });
  let chars = 0;
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MAX_CALLS)
    .map(({ entry }) => entry)
    .filter((entry) => {
      const fits = chars + entry.json.length <= MAX_CHARS;
      if (fits) chars += entry.json.length;
      return fits;
    });
}

/** Keeps as many calls as a page can hold and stay quick. */
export function createCallList(): { add(call: TracedCall): void; finish(): TracedCall[] } {
  let entries: Entry[] = [];
  let addedChars = 0;
  return {
    add(call) {
      const entry = entryOf(call);
      entries.push(entry);
      addedChars += entry.json.length;
      if (entries.length < 2 * MAX_CALLS && addedChars < MAX_CHARS) return;
      entries = choose(entries);
      addedChars = 0;
    },
    finish: () =>
      choose(entries)
        .sort(newestFirst)
        .map((entry) => JSON.parse(entry.json) as TracedCall),
  };
}
