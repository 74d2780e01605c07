import type * as ai from "ai";
import { misuse } from "../../../errors/misuse.ts";
import { checkRepairOptions, loopOptions } from "../loop-options.ts";
import type { RepairOptions } from "../repair-options.ts";
import { withNatives } from "../schema/with-natives.ts";
import { kindOf } from "./output-kind.ts";

export type HostCall = Parameters<typeof ai.streamText<ai.ToolSet, Record<string, unknown>, ai.OutputInterface>>[0];

/** The options of generateText and streamText, without the generics that only callers need. */
export type TextCall = HostCall &
  RepairOptions<unknown> & { experimental_output?: ai.OutputInterface; delivery?: "live" | "validated" };

const ADDED = new Set([...Object.keys(loopOptions({}, undefined)), "fallbackModels", "schemaInPrompt", "delivery"]);

/** An `output` of the caller's own making, like `Output.text`, is not known to be JSON and is left to ai. */
export function jsonOutputOf(call: TextCall): ai.OutputInterface | undefined {
  const output = call.output ?? call.experimental_output;
  return output && /^(object|array|choice|json)$/.test(kindOf(output) ?? "") ? output : undefined;
}

export function checkTextCall(call: TextCall): void {
  if (typeof call !== "object" || call === null) throw misuse("options", "an object", call);
  checkRepairOptions(call, call.abortSignal);
  if ((call.invariants?.length || call.review) && !jsonOutputOf(call)) {
    throw misuse(
      "output",
      "Output.object, array, choice or json where there are invariants or a review",
      call.output?.name,
    );
  }
}

/** Whether reask has anything to do in the call. */
export function isEnforced(call: TextCall): boolean {
  const hasTools = Object.keys(call.tools ?? {}).length > 0;
  return hasTools || [jsonOutputOf(call), call.budget, call.timeoutMS, call.tracing].some(Boolean);
}

/** ai's own options, as it would hand those that it does not know to its telemetry. */
export function hostOptions(call: TextCall): HostCall {
  const options = Object.fromEntries(Object.entries(call).filter(([key]) => !ADDED.has(key))) as HostCall;
  return call.tools ? { ...options, tools: withNativeInputs(call.tools) } : options;
}

function withNativeInputs(tools: ai.ToolSet): ai.ToolSet {
  const changed = Object.entries(tools).flatMap(([name, tool]) => {
    const inputSchema = withNatives(tool.inputSchema);
    return inputSchema === tool.inputSchema ? [] : [[name, { ...tool, inputSchema }] as const];
  });
  return changed.length > 0 ? ({ ...tools, ...Object.fromEntries(changed) } as ai.ToolSet) : tools;
}
