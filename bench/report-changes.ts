// How often "What changed" names the cause of a seeded incident, and how often it reports something on steady traffic.
import { CAUSES, changesOf, findsIncident, traffic } from "../test/report/incidents.ts";
import { printTable } from "./measure.ts";

const SHARES = [undefined, 0.3, 0.2, 0.1, 0.05];

/** Other seeds than those of the tests. */
function shareOf(runs: number, passes: (seed: number) => boolean): string {
  const passed = Array.from({ length: runs }, (_, run) => 100_000 + run).filter(passes);
  return `${((100 * passed.length) / runs).toFixed(1)}%`;
}

printTable(
  "Field and cause named first, in 200 incidents each",
  ["Cause", "Even share", "30%", "20%", "10%", "5%"],
  CAUSES.map((cause) => [cause, ...SHARES.map((share) => shareOf(200, (seed) => findsIncident(seed, cause, share)))]),
);
console.log(`\nOf 1,000 steady runs, ${shareOf(1000, (seed) => changesOf(traffic(seed)).length > 0)} show a change.`);
