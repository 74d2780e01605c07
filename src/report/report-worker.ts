import { parentPort, workerData } from "node:worker_threads";
import { summarize } from "./figures/summarize.ts";
import type { ReportJob } from "./report-on-files.ts";
import { filterCalls } from "./traces/call-filter.ts";
import { readCalls } from "./traces/read-calls.ts";
import { writeHtmlReport } from "./write-html-report.ts";

const { files, html, filter, by } = workerData as ReportJob;
const traces = filterCalls(readCalls(files), filter);
parentPort?.postMessage(await (html === undefined ? summarize(traces, by) : writeHtmlReport(traces, html, by)));
