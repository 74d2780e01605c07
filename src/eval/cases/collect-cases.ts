import { readAnswer } from "../../answer/read-answer.ts";
import { type Contract, plainMessage } from "../../batch/contract/contract.ts";
import { messagesFor } from "../../batch/contract/input-messages.ts";
import { hashInput } from "../../batch/inputs/inputs.ts";
import { withPlainBreaks } from "../../files/read-text.ts";
import { sameValue } from "../../json/same-value.ts";
import { tryJson } from "../../json/try-json.ts";
import { formatPath } from "../../report/format.ts";
import { toJson } from "../../report/terminal/output.ts";
import { contractOf, RUN_ERROR, type CapturedInput, type TracedCall } from "../../report/traces/traced-call.ts";
import { compileSchema } from "../../schema/compile-schema.ts";
import type { CompiledSchema } from "../../schema/compiled-schema.ts";

/** A captured call, as a case that nobody has confirmed yet. */
export interface DraftCase {
  id: string;
  traceId: string;
  input: unknown;
  hash: string;
  /** The model's last answer. Undefined where the trace has no whole one. */
  answer: unknown;
  wasAccepted: boolean;
  /** The values that were flagged or broke a rule. */
  doubts: string[];
}

export interface Collected {
  cases: DraftCase[];
  /** Calls, by the reason. */
  leftOut: { noInput: number; altered: number; duplicate: number };
  /** Of the calls that had a whole input: each `name@version`, and the fingerprints of their schemas. */
  contracts: Set<string>;
  fingerprints: Set<string | undefined>;
}

/** One case for each distinct input. With a contract, inputs and answers are read as it would read them. */
export async function collectCases(calls: AsyncIterable<TracedCall>, contract?: Contract): Promise<Collected> {
  const schema = compileSchema(contract?.schema ?? {}, contract?.options.jsonSchema);
  const byHash = new Map<string, DraftCase>();
  const leftOut = { noInput: 0, altered: 0, duplicate: 0 };
  const contracts = new Set<string>();
  const fingerprints = new Set<string | undefined>();
  const worth = ({ answer, doubts }: DraftCase): number => (answer === undefined ? 0 : 2) + Math.min(doubts.length, 1);
  for await (const call of calls) {
    if (call.purpose) continue;
    const input = call.input && !call.input.altered ? inputOf(call.input, contract) : undefined;
    if (input === undefined) {
      leftOut[call.input?.altered ? "altered" : "noInput"]++;
      continue;
    }
    contracts.add(contractOf(call));
    fingerprints.add(call.fingerprint);
    const draft = {
      id: `call-${call.spanId}`,
      traceId: call.traceId,
      input,
      hash: hashInput(input),
      answer: await answerOf(call, schema),
      wasAccepted: call.attempts.at(-1)?.ok === true,
      doubts: doubtsOf(call),
    };
    const twin = byHash.get(draft.hash);
    if (twin) leftOut.duplicate++;
    if (!twin || worth(draft) > worth(twin)) byHash.set(draft.hash, draft);
  }
  return { cases: [...byHash.values()], leftOut, contracts, fingerprints };
}

function inputOf({ text = "", messages }: CapturedInput, contract: Contract | undefined): unknown {
  if (messages !== undefined) {
    const turns = tryJson(messages);
    return isSentAs(turns, turns) ? turns : undefined;
  }
  // An input that is no text was sent as JSON, and a contract may take only the value.
  const asSent = [{ role: "user", content: text }];
  const value = contract && !isSentAs(text, asSent, contract) ? tryJson(text) : undefined;
  if (value !== undefined && isSentAs(value, asSent, contract)) return value;
  // As a sheet's cell is read.
  return withPlainBreaks(text).trim() || undefined;
}

function isSentAs(input: unknown, messages: unknown, contract?: Contract): boolean {
  try {
    contract?.invariantsFor?.(input);
    return sameValue(messagesFor(contract ?? { messageFor: plainMessage }, input), messages);
  } catch {
    return false;
  }
}

async function answerOf({ attempts }: TracedCall, schema: CompiledSchema<unknown>): Promise<unknown> {
  const { answer, answerAltered, finishReason } =
    attempts.findLast(({ category }) => category !== RUN_ERROR)?.content ?? {};
  // A mask in place of an e-mail address could be confirmed by mistake.
  if (answer === undefined || answerAltered) return undefined;
  const reading = await readAnswer({ text: answer, ...(finishReason && { finishReason }) }, schema);
  const data = reading.ok ? reading.data : reading.value;
  return data === undefined ? undefined : JSON.parse(toJson(data));
}

function doubtsOf({ attempts, review, steps }: TracedCall): string[] {
  const { ok = true, category, issues = [], warnings = [] } = attempts.at(-1) ?? {};
  const paths = (review?.paths ?? []).filter(({ flagged, unchecked }) => flagged + unchecked > 0);
  return [
    ...(ok ? [] : [`failed: ${issues.join("; ") || category}`]),
    ...paths.map(({ path, flagged }) => `${formatPath(path)} (${flagged > 0 ? "flagged" : "unchecked"})`),
    ...warnings.map((warning) => `warning: ${warning}`),
    ...(steps.some(({ tools }) => tools.length > 0) ? ["the call used tools, which the case lacks"] : []),
  ];
}
