import { loadContract } from "../../batch/contract/load-contract.ts";
import { answerInput } from "../../batch/endpoint/answer-input.ts";
import { readEndpoint } from "../../batch/endpoint/read-endpoint.ts";
import { listInputs } from "../../batch/inputs/inputs.ts";
import { outputsFor } from "../../batch/results/results-sheet.ts";
import { reviewSettings } from "../../batch/review-settings.ts";
import { runBudget } from "../../batch/run-budget.ts";
import { runJob } from "../../batch/run-job.ts";
import { tell } from "../../report/terminal/output.ts";
import { secondModelOf } from "../../review/review-plan.ts";
import { defineCommand } from "../define-command.ts";
import { EXIT } from "../exit-code.ts";
import { describeEnding } from "../run/describe-ending.ts";
import { JOB_OPTIONS, readJobOptions } from "../run/job-options.ts";
import { limitHeapGrowth } from "../run/limit-heap-growth.ts";
import { INPUT_OPTIONS, readItems } from "../run/read-items.ts";
import { startTracing } from "../run/start-tracing.ts";
import { watchForStop } from "../run/watch-for-stop.ts";

export const command = defineCommand({
  name: "run",
  usage: "[FILE] (--contract PATH | --schema FILE) [OPTIONS]",
  about:
    "Runs a contract against an OpenAI-compatible endpoint, with the key in OPENAI_API_KEY. FILE, or standard input, is JSON Lines, one JSON value, a CSV or TSV sheet, a PDF, an image, or a folder of documents. Each result is a line of JSON, written as it comes.",
  options: { ...INPUT_OPTIONS, ...JOB_OPTIONS },
  maxPositionals: 1,
  examples: [
    'reask run --contract invoice.mjs --model gpt-4o-mini --input "Acme, 12 EUR"',
    "reask run in.jsonl --contract contracts/llm_enum_route/v1 \\",
    "  --model gpt-4o-mini --model gpt-4o --budget 2 --out out.jsonl",
    "reask run mails/ --contract ticket.mjs --model gpt-4o-mini --out tickets.csv",
    "reask run mail.txt --text --schema ticket.schema.json \\",
    "  --model llama3.2 --base-url http://localhost:11434/v1",
  ],
  exitCodes: "0 if every input has valid data, 1 if some failed, 2 for misuse, or 3 if some are still unanswered.",
  async run(values, [file]) {
    limitHeapGrowth();
    const options = await readJobOptions(values, file);
    const { instructions, maxAttempts, repairScope = "fields", out, review } = options;
    const endpoint = readEndpoint(options);
    const contract = await loadContract(options.contract, {
      instructions,
      maxAttempts,
      models: endpoint.models.length,
    });
    const budget = runBudget(endpoint.models.concat(secondModelOf(review) ?? []), options);
    const stop = watchForStop();
    const ending = await runJob({
      ...options,
      contract,
      budget,
      reviewSettings: reviewSettings(review, contract),
      inputs: await listInputs(await readItems(file, values), contract),
      outputs: out === undefined ? undefined : outputsFor(out),
      async answer({ value }, { tracing }, signal) {
        const reviewErrors: unknown[] = [];
        const onReviewError = (error: unknown): void => void reviewErrors.push(error);
        const own = { repairScope, budget, tracing, signal, review, onReviewError };
        return { result: await answerInput(value, contract, endpoint, own), reviewErrors };
      },
      startTracing: (isNeeded) => startTracing(isNeeded ? values : { "no-trace": true }),
      watchForStop: stop.watch,
    });
    tell(...describeEnding(ending, out));
    if (ending.valid + ending.failed < ending.total) return stop.exitCode ?? EXIT.unfinished;
    return ending.failed > 0 ? EXIT.failed : EXIT.ok;
  },
});
