// Exact tests on counts of failed calls. A probability is given as its natural logarithm, since many would underflow.

export interface Counts {
  calls: number;
  failures: number;
}

export function plus(a: Counts, b: Counts): Counts {
  return { calls: a.calls + b.calls, failures: a.failures + b.failures };
}

export function minus(a: Counts, b: Counts): Counts {
  return { calls: a.calls - b.calls, failures: a.failures - b.failures };
}

const SMALL_FACTORIALS = [0];
for (let n = 1; n < 1024; n++) SMALL_FACTORIALS.push((SMALL_FACTORIALS[n - 1] ?? 0) + Math.log(n));

/** From a table, or else by Stirling's series. */
function logFactorial(n: number): number {
  return SMALL_FACTORIALS[n] ?? (n + 0.5) * Math.log(n) - n + Math.log(2 * Math.PI) / 2 + 1 / (12 * n);
}

function logChoose(n: number, k: number): number {
  return k < 0 || k > n ? -Infinity : logFactorial(n) - logFactorial(k) - logFactorial(n - k);
}

/** The hypergeometric probability that `calls` drawn at random from `all` hold exactly that many failures. */
export function logProbability({ calls, failures }: Counts, all: Counts): number {
  const ways = logChoose(all.failures, failures) + logChoose(all.calls - all.failures, calls - failures);
  return ways - logChoose(all.calls, calls);
}

function isAbove(part: Counts, all: Counts): boolean {
  return part.failures * all.calls > all.failures * part.calls;
}

/** Fisher's exact test that `part` fails more often than the rest of `all`. Where it does not, p is taken as 1. */
export function logFisher(part: Counts, all: Counts): number {
  if (!isAbove(part, all)) return 0;
  let [tail, term] = [0, 1];
  for (let failures = part.failures; term > tail * 1e-9; failures++) {
    tail += term;
    term *= (all.failures - failures) * (part.calls - failures);
    term /= (failures + 1) * (all.calls - all.failures - part.calls + failures + 1);
  }
  return logProbability(part, all) + Math.log(tail);
}

function logLikelihood(calls: number, failures: number): number {
  if (failures === 0 || failures === calls) return 0;
  return failures * Math.log(failures / calls) + (calls - failures) * Math.log1p(-failures / calls);
}

/** The log-likelihood ratio of a higher rate in `part` than in the rest of `all`, against one rate for both. */
export function logLikelihoodRatio(part: Counts, all: Counts): number {
  if (!isAbove(part, all)) return 0;
  const rest = logLikelihood(all.calls - part.calls, all.failures - part.failures);
  return logLikelihood(part.calls, part.failures) + rest - logLikelihood(all.calls, all.failures);
}

/** The one-sided Cochran-Mantel-Haenszel test, with continuity correction, and an upper bound on the normal tail. */
export function logMantelHaenszel(strata: Iterable<{ part: Counts; all: Counts }>): number {
  let [excess, variance] = [0, 0];
  for (const { part, all } of strata) {
    if (all.calls < 2) continue;
    const rate = all.failures / all.calls;
    excess += part.failures - part.calls * rate;
    variance += (part.calls * rate * (1 - rate) * (all.calls - part.calls)) / (all.calls - 1);
  }
  const z = (excess - 0.5) / Math.sqrt(variance);
  return variance > 0 && z > 1 ? (-z * z) / 2 - Math.log(z * Math.sqrt(2 * Math.PI)) : 0;
}
