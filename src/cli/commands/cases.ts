import { loadContract } from "../../batch/contract/load-contract.ts";
import { asUsageError, UsageError } from "../../errors/usage-error.ts";
import { collectCases, type Collected } from "../../eval/cases/collect-cases.ts";
import { fitsInCell, isSheetName, MAX_CELL_CHARS, writeCases } from "../../eval/cases/write-cases.ts";
import { exists } from "../../files/exists.ts";
import { shorten } from "../../primitives/shorten.ts";
import { formatCount, plural } from "../../report/format.ts";
import { tell } from "../../report/terminal/output.ts";
import { filterCalls, parseCallFilter } from "../../report/traces/call-filter.ts";
import { readCalls } from "../../report/traces/read-calls.ts";
import { describeSkipped } from "../../report/traces/skipped.ts";
import { compileSchema } from "../../schema/compile-schema.ts";
import { CONTRACT_OPTIONS, contractPath } from "../contract-options.ts";
import { defineCommand } from "../define-command.ts";
import { EXIT } from "../exit-code.ts";
import { traceFiles } from "../trace-files.ts";

export const command = defineCommand({
  name: "cases",
  usage: "[FILE...] --out OUT [OPTIONS]",
  about:
    'Turns the captured calls in trace files into cases for eval. Correct the values, and write yes under "confirmed": eval scores only those rows. With the contract, each of its fields gets a column. FILE defaults to REASK_TRACE_FILE, else .reask/traces.jsonl. - is standard input.',
  options: {
    out: { value: "OUT", help: "A new .csv, .tsv or .jsonl file" },
    since: { value: "TIME", help: "Only calls from TIME on, such as 2026-10-19 or 7d" },
    until: { value: "TIME", help: "Only calls before TIME" },
    where: { value: "KEY=VALUE", multiple: true, help: "Only calls with that value, as in reask report. Repeatable" },
    ...CONTRACT_OPTIONS,
  },
  examples: [
    "reask cases --out cases.csv --contract invoice.mjs",
    "reask cases traces.jsonl --where outcome=failed --since 7d --out failed.csv",
    "reask cases --where contract=invoice --where review=needed --out a.csv",
  ],
  exitCodes: "0, or 2 for misuse and when no call gives a case.",
  async run(values, files) {
    const { out } = values;
    if (out === undefined || !(isSheetName(out) || /\.jsonl$/i.test(out)))
      throw new UsageError("--out is needed, with a name that ends in .csv, .tsv or .jsonl");
    if (exists(out))
      throw new UsageError(`${out} exists, and may hold corrections. It is left alone`, "Give another --out");
    const filter = parseCallFilter(values);
    const contract = (values.contract ?? values.schema) ? await loadContract(contractPath(values)) : undefined;
    const traces = filterCalls(readCalls(await traceFiles(files)), filter);
    const collected = await collectCases(traces.calls, contract).catch((error: unknown) => {
      throw error instanceof TypeError ? asUsageError(error) : error;
    });
    tell(...describeSkipped(traces.skipped).map((phrase) => `Skipped ${phrase}`));
    const named = shorten([...collected.contracts].sort().join(", "), 500);
    if (collected.contracts.size > 1 && !filter?.where.some(([key]) => key === "contract"))
      throw new UsageError(`the calls are of several contracts: ${named}`, "Choose with --where contract=NAME");

    const cases = isSheetName(out) ? collected.cases.filter(fitsInCell) : collected.cases;
    tell(...describeLeftOut(collected, collected.cases.length - cases.length));
    if (cases.length === 0) throw new UsageError("no call gives a case, so nothing was written");
    await writeCases(out, cases, contract && compileSchema(contract.schema, contract.options.jsonSchema).jsonSchema);
    const { size: schemas } = collected.fingerprints;
    const doubtful = cases.filter(({ doubts }) => doubts.length > 0).length;
    const empty = cases.filter(({ answer }) => answer === undefined).length;
    tell(
      `Wrote ${plural(cases.length, "case")} of ${named} to ${out}, ${formatCount(doubtful)} with values to check first.`,
      ...(schemas > 1
        ? [`They were made under ${schemas} different contracts. --where fingerprint=… chooses one.`]
        : []),
      ...(empty > 0
        ? [
            `No values in ${plural(empty, "case")}: the answer was unreadable, redacted, or not captured (captureContent, or --capture).`,
          ]
        : []),
      `Correct the values, and set "confirmed" to ${isSheetName(out) ? "yes" : "true"} in each case that is then right. Eval scores only those.`,
    );
    return EXIT.ok;
  },
});

function describeLeftOut({ leftOut: { noInput, altered, duplicate } }: Collected, tooLong: number): string[] {
  const reasons: [count: number, reason: string][] = [
    [noInput, 'without a captured input. Capture it with captureInput, or "reask run --capture-input"'],
    [altered, "whose input was redacted or shortened, or had a file"],
    [duplicate, "with the same input as another"],
    [
      tooLong,
      `whose input is longer than a spreadsheet's cell (${formatCount(MAX_CELL_CHARS)} characters). A .jsonl file takes it`,
    ],
  ];
  return reasons.flatMap(([count, reason]) => (count > 0 ? `Left out: ${plural(count, "call")} ${reason}.` : []));
}
