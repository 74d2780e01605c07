// Runs every benchmark, or those named, each in a process of its own: npm run bench -- [NAME...]
import { spawnSync } from "node:child_process";
import { cpus } from "node:os";
import { join } from "node:path";

const NAMES = [
  "repair-cost",
  "reading",
  "grounding",
  "prompt-size",
  "ai",
  "loop",
  "guards",
  "report",
  "report-changes",
  "eval",
  "bundle",
];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : NAMES;

const unknown = chosen.find((name) => !NAMES.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark ${JSON.stringify(unknown)}. Choose from: ${NAMES.join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const name of chosen) {
  const script = join(import.meta.dirname, `${name}.ts`);
  if (spawnSync(process.execPath, ["--expose-gc", script], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
