import * as ai from "ai";
import type { Review } from "../../answer/review.ts";
import { checkDelivery } from "./loop-options.ts";
import type { AiReviewSetting, SureReview, WithReview } from "./repair-options.ts";
import type { StreamRepairOptions, StreamRepairReport } from "./stream-object.ts";
import { addReport, replaceStreams } from "./text/extend-result.ts";
import type { DataOf, hostStreamText, RuntimeContext } from "./text/signatures.ts";
import { StreamedRun } from "./text/streamed-run.ts";
import { checkTextCall, hostOptions, isEnforced, type TextCall } from "./text/text-call.ts";

/**
 * The AI SDK's streamText, which mends its `output` and the arguments of its tool calls. Partials are live, and what
 * failed is asked for again as long as no text or element of the answer has gone out.
 */
export function streamText<
  TOOLS extends ai.ToolSet,
  CONTEXT extends RuntimeContext = RuntimeContext,
  OUTPUT extends ai.OutputInterface = ai.OutputInterface<string, string, never>,
  REVIEW extends AiReviewSetting = AiReviewSetting,
>(
  options: Parameters<typeof hostStreamText<TOOLS, CONTEXT, OUTPUT>>[0] &
    WithReview<StreamRepairOptions<NoInfer<DataOf<OUTPUT>>>, REVIEW>,
): ReturnType<typeof hostStreamText<TOOLS, CONTEXT, OUTPUT>> &
  SureReview<REVIEW, Promise<Review>> &
  StreamRepairReport {
  const call = options as unknown as TextCall;
  checkTextCall(call);
  checkDelivery(call.delivery ?? "live");
  const streamed = isEnforced(call) ? new StreamedRun(call) : undefined;
  const result = streamed ? streamed.start(ai.streamText) : ai.streamText(hostOptions(call));
  if (streamed) replaceStreams(result, streamed, call);
  addReport(result, () => streamed?.run.report ?? { attempts: 0, history: [] });
  return result as unknown as ReturnType<typeof streamText<TOOLS, CONTEXT, OUTPUT, REVIEW>>;
}
