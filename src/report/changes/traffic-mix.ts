import { cached } from "../../primitives/cached.ts";
import { type Attribute, has, increment } from "./attributes.ts";
import type { Candidate } from "./scan.ts";
import { type Counts, logFisher, logMantelHaenszel } from "./statistics.ts";

/** An attribute is held constant if its shares shifted at this level. A needless one costs only a little power. */
const SHIFT_LEVEL = 0.05;

const strataByAttribute = new WeakMap<Attribute, Uint8Array>();

/**
 * The attribute's codes, but a new value has no earlier calls to be compared with. So each of its calls takes the code
 * of another call: of a value that has ended, which it will have replaced, or else of any older one.
 */
function strataOf({ name, codes, values }: Attribute): Uint8Array {
  // In older traces a provider's error is the reason why a call names no model, and not the other way round.
  const isNew = (code: number): boolean => (code === 0 ? name === "model" : values[code - 1]?.isNew === true);
  const older = codes.filter((code) => !isNew(code));
  const replaced = older.filter((code) => values[code - 1]?.hasEnded);
  const donors = replaced.length > 0 ? replaced : older;
  // Multiples of the golden ratio spread evenly over the donors.
  return codes.map((code, call) =>
    isNew(code) ? (donors[Math.floor(((call * 0.618034) % 1) * donors.length)] ?? 0) : code,
  );
}

function sharesDiffer(strata: Uint8Array, inside: readonly number[], outside: readonly number[]): boolean {
  const [within, overall] = [new Int32Array(256), new Int32Array(256)];
  for (const call of inside) increment(within, strata[call] ?? 0);
  overall.set(within);
  for (const call of outside) increment(overall, strata[call] ?? 0);
  const logLevel = Math.log(SHIFT_LEVEL / overall.filter(Boolean).length);
  const all = { calls: inside.length + outside.length, failures: inside.length };
  return overall.some((calls, code) => logFisher({ calls, failures: within[code] ?? 0 }, all) <= logLevel);
}

/**
 * More traffic of a kind that has always failed more is no change. This tests the rise again among like calls: those
 * that agree in every attribute whose shares shifted. Undefined where none shifted.
 */
export function logPAmongLikeCalls(
  { values, baseline, window }: Candidate,
  attributes: readonly Attribute[],
  failed: readonly boolean[],
): number | undefined {
  const [inside, outside]: [number[], number[]] = [[], []];
  for (let call = 0; call < failed.length; call++) {
    const isInWindow = call >= window.from && call < window.to;
    if (has(call, isInWindow ? values : baseline)) (isInWindow ? inside : outside).push(call);
  }
  const [failing, passing] = [outside.filter((call) => failed[call]), outside.filter((call) => !failed[call])];
  const shifted = attributes.flatMap((attribute) => {
    const own = values.find((value) => value.attribute === attribute);
    if (own?.isNew === false) return [];
    const strata = cached(strataByAttribute, attribute, () => strataOf(attribute));
    // A new value is compared with only the one that it replaced where the older values differed in their rates.
    return sharesDiffer(strata, inside, outside) && (!own || sharesDiffer(strata, failing, passing)) ? [strata] : [];
  });
  if (shifted.length === 0) return undefined;

  const groups = new Map<string, Record<"part" | "all", Counts>>();
  const empty = (): Record<"part" | "all", Counts> => ({
    part: { calls: 0, failures: 0 },
    all: { calls: 0, failures: 0 },
  });
  [...inside, ...outside].forEach((call, index) => {
    const { part, all } = cached(groups, shifted.map((strata) => strata[call]).join(), empty);
    for (const counts of index < inside.length ? [part, all] : [all]) {
      counts.calls += 1;
      if (failed[call]) counts.failures += 1;
    }
  });
  return logMantelHaenszel(groups.values());
}
