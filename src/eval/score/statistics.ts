export type Interval = [low: number, high: number];

/** Of the normal distribution, for 95%. */
const Z = 1.959964;

/** Wilson's 95% interval for a share, which stays sound for few cases and near 0 or 1. */
export function interval(count: number, of: number): Interval {
  if (of === 0) return [0, 1];
  const centre = count + Z ** 2 / 2;
  const reach = Z * Math.sqrt((count * (of - count)) / of + Z ** 2 / 4);
  const scale = of + Z ** 2;
  return [count === 0 ? 0 : (centre - reach) / scale, count === of ? 1 : (centre + reach) / scale];
}

/** The exact sign test, two-sided: the chance that tosses of a coin split at least this unevenly. */
export function signTest(up: number, down: number): number {
  const tosses = up + down;
  // In logarithms, since 2 ** -tosses is 0 from about 1,075 tosses on.
  let logTerm = -tosses * Math.LN2;
  let tail = 0;
  for (let heads = 0; heads <= Math.min(up, down); heads++) {
    tail += Math.exp(logTerm);
    logTerm += Math.log((tosses - heads) / (heads + 1));
  }
  return Math.min(1, 2 * tail);
}

/** How many of the paired cases went each way. */
export interface Moves {
  improved: number;
  worsened: number;
}

/** The chance that a sign test with this many moves is significant at `level`, which few moves keep well below it. */
export function actualLevel({ improved, worsened }: Moves, level: number): number {
  const tosses = improved + worsened;
  let logTerm = -tosses * Math.LN2;
  let tail = 0;
  for (let heads = 0; 2 * (tail + Math.exp(logTerm)) < level; heads++) {
    tail += Math.exp(logTerm);
    logTerm += Math.log((tosses - heads) / (heads + 1));
  }
  return 2 * tail;
}

/**
 * The highest level, up to `most`, at which chance makes any of several sign tests significant with at most `total`.
 * This is Bonferroni's correction, by each test's actual level.
 */
export function correctedLevel(tests: readonly Moves[], total: number, most: number): number {
  const holds = (level: number): boolean => tests.reduce((sum, each) => sum + actualLevel(each, level), 0) <= total;
  if (holds(most)) return most;
  let [low, high] = [total / tests.length, most];
  for (let step = 0; step < 12; step++) {
    const middle = Math.sqrt(low * high);
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** How many cases must get worse, beside those that improved, for the sign test to be significant. */
export function worsenedNeeded(improved: number, level: number): number {
  let worsened = improved + 1;
  while (signTest(improved, worsened) >= level) worsened++;
  return worsened;
}
