import { resolve } from "node:path";
import { asUsageError } from "../../errors/usage-error.ts";
import type { CallFigures } from "../../report/figures/figures.ts";
import { formatCount, formatRate, plural } from "../../report/format.ts";
import { reportOnFiles } from "../../report/report-on-files.ts";
import { print, tell, toJson } from "../../report/terminal/output.ts";
import { renderSummary } from "../../report/terminal/render-summary.ts";
import { parseCallFilter } from "../../report/traces/call-filter.ts";
import { defineCommand } from "../define-command.ts";
import { EXIT } from "../exit-code.ts";
import { rateOption } from "../number-option.ts";
import { checkPageName } from "../page-name.ts";
import { traceFiles } from "../trace-files.ts";

export const command = defineCommand({
  name: "report",
  usage: "[FILE...] [OPTIONS]",
  about:
    "Summarises trace files: what changed, how often answers were valid, why they were not, which fields need review, and what that cost. FILE defaults to REASK_TRACE_FILE, else .reask/traces.jsonl. - is standard input.",
  options: {
    html: { value: "OUT", help: "Also write the report as one self-contained page" },
    json: { help: "Print the figures as JSON" },
    since: {
      value: "TIME",
      help: "Only calls from TIME on: ISO 8601, in UTC unless it has a zone, or an age such as 2h or 7d",
    },
    until: { value: "TIME", help: "Only calls before TIME" },
    where: {
      value: "KEY=VALUE",
      multiple: true,
      help: "Only calls with that value. KEY is contract, model, version, fingerprint, prompt_fingerprint, outcome, stop_reason, review, or an attribute of yours. Repeat it for more keys or values",
    },
    by: { value: "KEY", help: "Also give the figures for each value of KEY" },
    "min-first-try": { value: "RATE", help: "Fail if the first-try rate is below RATE, such as 0.9 or 90%" },
  },
  examples: [
    "reask report",
    "reask report monday.jsonl tuesday.jsonl --html report.html",
    "reask report --json | jq .calls.firstTryRate",
    "reask report --since 2h --where model=gpt-4o-mini --by tenant",
    "reask report --min-first-try 90%",
  ],
  exitCodes: "0, or 1 if --min-first-try is not met, or 2 for misuse.",
  async run({ html, json, by, "min-first-try": gate, ...selection }, files) {
    const least = rateOption("min-first-try", gate);
    const filter = parseCallFilter(selection);
    if (html !== undefined) await checkPageName(html);
    const summary = await reportOnFiles({ files: await traceFiles(files), html, filter, by }).catch(
      (error: unknown) => {
        throw error instanceof TypeError ? asUsageError(error) : error;
      },
    );
    print(json ? toJson(summary, 2) : renderSummary(summary));
    if (html !== undefined) tell("", `HTML report: ${resolve(html)}`);
    return least === undefined ? EXIT.ok : judge(summary.calls, least);
  },
});

function judge({ firstTry, firstTryRate, total, aborted }: CallFigures, least: number): number {
  if (firstTryRate === null) {
    // A job that traced nothing must not pass.
    tell("Failed --min-first-try: there are no finished calls to judge.");
    return EXIT.failed;
  }
  const passed = firstTryRate >= least;
  const counts = `${formatCount(firstTry)} of ${plural(total - aborted, "call")}`;
  tell(
    `${passed ? "Passed" : "Failed"} --min-first-try ${formatRate(least)}: ${counts} (${formatRate(firstTryRate)}) were valid on the first try.`,
  );
  return passed ? EXIT.ok : EXIT.failed;
}
