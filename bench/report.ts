// Time and peak memory of the report as the trace file grows, and how quickly its page answers in Chromium.
// It needs `npm run build`, `npm ci --prefix test/e2e`, chromium on PATH and 600 MB of temporary disk.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { rotatedFiles } from "../src/files/rotated-files.ts";
import { launchChromium } from "../test/e2e/report-browser.ts";
import { median, printTable } from "./measure.ts";

const [SMALL, LARGE] = [10_000, 100_000];
const ROUNDS = 3;
const MAX_MB = 256;
const MAX_TIME_RATIO = 12;

const BUILT = new URL("../dist/src/report/report-on-files.js", import.meta.url);
// A process for each run, since peak memory is the whole process's. Its start-up is not timed.
const REPORT = `
  import { reportOnFiles } from ${JSON.stringify(BUILT)};
  const started = performance.now();
  const { calls } = await reportOnFiles({ html: process.argv[1], files: process.argv.slice(2) });
  const peakMB = (process.resourceUsage().maxRSS * 1024) / 1e6;
  console.log(JSON.stringify({ calls: calls.total, ms: performance.now() - started, peakMB }));`;

const node = (...args: string[]) => execFileSync(process.execPath, args, { encoding: "utf8" });
const sizeOf = (...files: string[]) =>
  `${(files.reduce((sum, file) => sum + statSync(file).size, 0) / 1e6).toFixed(1)} MB`;

function measureReports(folder: string, capture: boolean) {
  const sizes = [SMALL, LARGE].map((calls) => {
    const file = join(folder, `${calls}-${capture}.jsonl`);
    node(join(import.meta.dirname, "../test/report/write-traces.ts"), file, String(calls), capture ? "--capture" : "");
    return {
      calls,
      capture,
      files: [...rotatedFiles(file), file],
      page: `${file}.html`,
      times: [] as number[],
      peakMB: 0,
    };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const size of sizes) {
      const { calls, ms, peakMB } = JSON.parse(node("--input-type=module", "--eval", REPORT, size.page, ...size.files));
      if (calls !== size.calls) throw new Error(`The report counted ${calls} of ${size.calls} calls.`);
      size.times.push(ms);
      size.peakMB = Math.max(size.peakMB, peakMB);
    }
  }
  return sizes.map((size) => ({ ...size, ratio: median(size.times) / median(sizes[0]!.times) }));
}

async function measurePage(file: string): Promise<{ openMS: number; filterMS: number }> {
  const browser = await launchChromium();
  const [opening, filtering] = [[] as number[], [] as number[]];
  try {
    for (let round = 0; round < ROUNDS; round++) {
      const page = await browser.newPage({ offline: true });
      await page.goto(pathToFileURL(file).href);
      const { openMS, filterMS } = await page.evaluate(async () => {
        const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        await painted();
        const openMS = performance.now();
        document.querySelector<HTMLElement>(".category")!.click();
        await painted();
        return { openMS, filterMS: performance.now() - openMS };
      });
      opening.push(openMS);
      filtering.push(filterMS);
      await page.close();
    }
  } finally {
    await browser.close();
  }
  return { openMS: median(opening), filterMS: median(filtering) };
}

const folder = mkdtempSync(join(tmpdir(), "reask-bench-"));
try {
  const results = [false, true].flatMap((capture) => measureReports(folder, capture));
  const rows = [];
  for (const { calls, capture, files, page, times, ratio, peakMB } of results) {
    const { openMS, filterMS } = await measurePage(page);
    const report = [`${(median(times) / 1000).toFixed(1)} s`, `${ratio.toFixed(1)}x`, `${peakMB.toFixed(0)} MB`];
    const inBrowser = [sizeOf(page), `${openMS.toFixed(0)} ms`, `${filterMS.toFixed(0)} ms`];
    rows.push([calls.toLocaleString("en-US"), capture ? "yes" : "no", sizeOf(...files), ...report, ...inBrowser]);
  }
  const header = ["Calls", "Content", "Traces", "Time", "Ratio", "Peak memory", "Page", "Opens in", "Filters in"];
  printTable("The HTML report", header, rows);
  if (results.some(({ peakMB, ratio }) => peakMB >= MAX_MB || ratio > MAX_TIME_RATIO)) {
    console.error(
      `The report must stay under ${MAX_MB} MB, and within ${MAX_TIME_RATIO} times the smaller file's time.`,
    );
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
