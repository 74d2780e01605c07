import * as ai from "ai";
import { generateStep } from "./middleware/generate-step.ts";
import type { AiReviewSetting, RepairOptions, RepairReport, SureReview, WithReview } from "./repair-options.ts";
import type { DataOf, hostGenerateText, RuntimeContext } from "./text/signatures.ts";
import { checkTextCall, hostOptions, isEnforced, type HostCall, type TextCall } from "./text/text-call.ts";
import { TextRun } from "./text/text-run.ts";

/**
 * The AI SDK's generateText, which mends its `output` and the arguments of its tool calls, and asks again for what
 * failed. A re-ask belongs to the step that it mends, whose usage is the sum.
 */
export async function generateText<
  TOOLS extends ai.ToolSet,
  CONTEXT extends RuntimeContext = RuntimeContext,
  OUTPUT extends ai.OutputInterface = ai.OutputInterface<string, string>,
  REVIEW extends AiReviewSetting = AiReviewSetting,
>(
  options: Parameters<typeof hostGenerateText<TOOLS, CONTEXT, OUTPUT>>[0] &
    WithReview<RepairOptions<NoInfer<DataOf<OUTPUT>>>, REVIEW>,
): Promise<Awaited<ReturnType<typeof hostGenerateText<TOOLS, CONTEXT, OUTPUT>>> & RepairReport & SureReview<REVIEW>> {
  const call = options as unknown as TextCall;
  checkTextCall(call);
  const run = new TextRun(call);
  const enforced = isEnforced(call);
  const settings = enforced
    ? run.settings({
        async generate(step) {
          const { outcome, result } = await generateStep(step);
          run.outcome = outcome;
          return result;
        },
      })
    : hostOptions(call);
  const generate = (): Promise<{ steps: object[] }> =>
    (ai.generateText as (settings: HostCall) => Promise<{ steps: object[] }>)(settings);
  const result = await (enforced ? run.trace.start(generate) : generate()).catch((error: unknown) => {
    run.endBy(error);
    run.trace.end(call.abortSignal?.aborted ? "aborted" : "failed");
    throw error;
  });
  run.trace.end();
  // ai parses no answer that is empty and unfinished.
  run.throwFailure(result.steps.at(-1) ?? {});
  return Object.assign(result, run.report) as unknown as Awaited<
    ReturnType<typeof generateText<TOOLS, CONTEXT, OUTPUT, REVIEW>>
  >;
}
