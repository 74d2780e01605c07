import { safely } from "../../../errors/safely.ts";
import { tracedContract } from "../../../loop/plan.ts";
import { tracerOf } from "../../../loop/run-loop.ts";
import type { Model as RequestModel } from "../../../request/model.ts";
import type { Sent } from "../../../request/send-request.ts";
import { loopOptions } from "../loop-options.ts";
import type { Step } from "../model/step.ts";
import { ANY_JSON } from "../schema/shape.ts";
import type { Enforcement } from "./enforce-step.ts";

/** Records a request that is no attempt: under its call, or by itself where there is none. */
export function traceStep(
  sent: Sent<Step>,
  { id, input }: Pick<RequestModel, "id" | "input">,
  held: Enforcement,
): void {
  const { response, durationMS, costUSD } = sent;
  const { options, params, shape, parent } = held;
  // A name that the model made up would be content.
  const tools = (response?.toolCalls ?? [])
    .map(({ toolName }) => toolName)
    .filter((called) => params.tools?.some(({ name }) => name === called));
  const { model, usage } = response?.reply ?? {};
  const error = "error" in sent ? sent.error : undefined;
  const step = { ok: response !== undefined, model, requestedModel: id, usage, costUSD, durationMS, tools, error };
  if (parent) return safely(() => parent.recordStep?.(step));
  const contract = tracedContract((shape ?? ANY_JSON).schema, loopOptions(options, undefined), {}, input);
  safely(() => tracerOf(options)?.recordStep?.(contract, step));
}
