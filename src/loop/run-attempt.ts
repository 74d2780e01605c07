import type { AttemptDetail } from "../answer/attempt-detail.ts";
import { thrownIssue } from "../answer/thrown-issue.ts";
import { safely } from "../errors/safely.ts";
import { fields, string } from "../primitives/fields.ts";
import type { Reply } from "../providers/replies/reply.ts";
import { keyOf, type Part } from "../repair/part.ts";
import { Deadline } from "../request/deadline.ts";
import type { Model, Response } from "../request/model.ts";
import { type Limits, sendRequest, type Sent } from "../request/send-request.ts";
import { formatIssue } from "../schema/issue.ts";
import type { AttemptTrace, CallTrace, Retry, TracedAnswer } from "../telemetry/tracing.ts";
import { checkInvariants, type Judgement, readResponse } from "./judge.ts";
import type { Plan } from "./plan.ts";
import type { AttemptRequest } from "./run-model.ts";

/** What the next attempt is to be. */
export interface Turn {
  model: Model<AttemptRequest>;
  request: AttemptRequest;
  limits: Limits;
  /** The outcome of the request, where it was sent before. */
  sent?: Sent | undefined;
  retry?: Retry;
}

export interface Attempt<T> extends TracedAnswer, Pick<Judgement<T>, "merged" | "cut" | "movedLists"> {
  /** Present on success. */
  accepted?: { data: T };
  /** What the invariants saw, in the same wrapper as `value`. */
  data?: unknown;
  response: Response | undefined;
  /** What was thrown, or the schema library's own error. */
  cause?: unknown;
  timedOut: boolean;
}

/** Sends the turn's request and judges the response. Whatever is thrown once it has begun is a RUN_ERROR. */
export async function runAttempt<T>(
  plan: Plan<T>,
  { model, request, limits, sent: earlier, retry }: Turn,
  call: CallTrace | undefined,
): Promise<Attempt<T> | { refusal: unknown }> {
  let trace: AttemptTrace | undefined;
  const { traceStep } = plan.extension;
  const inSpan = <R>(work: () => Promise<R>): Promise<R> => {
    trace = call?.startAttempt(request.number);
    return trace ? trace.activate(work) : work();
  };
  const sent = earlier ?? (await sendRequest(model, request, limits, traceStep ? undefined : inSpan));
  if ("refusal" in sent) return sent;
  if (earlier || !traceStep?.(sent, model)) trace ??= call?.startAttempt(request.number, sent.durationMS);

  const started = performance.now() - sent.durationMS;
  const response = sent.response && withPrefill(sent.response, plan.options.prefill);
  const deadline = new Deadline(limits.signal, limits.timeoutMS, sent.durationMS);
  const work = async (): Promise<Judgement<T>> =>
    response ? judge(response, plan, retry?.part, deadline) : runError("error" in sent && sent.error, plan);
  const judgement = await (trace ? trace.activate(work, true) : work());
  deadline.clear();

  const detail = describe(request.number, retry, judgement, response?.reply, performance.now() - started);
  if (sent.costUSD !== undefined) detail.costUSD = sent.costUSD;
  const { value, seen: data, merged, cut, movedLists } = judgement;
  const finishReason = (merged ?? response)?.reply.finishReason;
  const isSent = earlier ? earlier.durationMS > 0 : plan.options.initial === undefined || request.number > 1;
  const requestedModel = model.id ?? ("error" in sent ? modelNamedBy(sent.error) : undefined);
  trace?.end({ detail, value, data, finishReason, retry, requestedModel, isSent });
  const timedOut = sent.response ? deadline.timedOut : sent.timedOut;
  const attempt: Attempt<T> = { detail, value, data, merged, cut, response: sent.response, timedOut };
  if (movedLists) attempt.movedLists = movedLists;
  if (judgement.ok) attempt.accepted = judgement;
  else attempt.cause = judgement.cause;
  return attempt;
}

/** The AI SDK's errors carry the request's body. */
function modelNamedBy(error: unknown): string | undefined {
  return safely(() => string(fields(fields(fields(error).lastError ?? error).requestBodyValues).model));
}

async function judge<T>(
  response: Response,
  plan: Plan<T>,
  part: Part | undefined,
  deadline: Deadline,
): Promise<Judgement<T>> {
  let reading: Judgement<T> | undefined;
  try {
    reading = await deadline.race(readResponse(response, plan, part));
    return reading.ok && plan.rules.length > 0 ? await deadline.race(checkInvariants(reading, plan)) : reading;
  } catch (cause) {
    // An answer whose invariants did not finish was still paid for.
    return { ...reading, ...runError(cause, plan), cleanups: reading?.cleanups ?? [] };
  }
}

function runError<T>(cause: unknown, { options }: Plan<T>): Judgement<T> & { ok: false } {
  const issue = thrownIssue(cause);
  // An abort's reason can be any value, so only the signal tells.
  if (issue.rule === "unknown" && options.signal?.aborted) issue.rule = "aborted";
  return { ok: false, category: "RUN_ERROR", details: [issue], cleanups: [], cause };
}

export function withPrefill(response: Response, prefill: string | undefined): Response {
  const { reply } = response;
  if (!prefill || !reply.text?.trim()) return response;
  // No JSON goes on from "{" with its own beginning, so such a reply has started over.
  const restarted = prefill.trimEnd().endsWith("{") && /^\s*(?:[{[]|```)/.test(reply.text);
  return restarted ? response : { ...response, reply: { ...reply, text: prefill + reply.text } };
}

function describe<T>(
  number: number,
  retry: Retry | undefined,
  judgement: Judgement<T>,
  reply: Reply | undefined,
  durationMS: number,
): AttemptDetail {
  const { ok, cleanups, warnings = [] } = judgement;
  const details = judgement.ok ? [] : judgement.details;
  const given = judgement.merged?.reply ?? reply;
  const raw = judgement.decoded ?? given?.text ?? "";
  const detail: AttemptDetail = {
    number,
    ok,
    issues: details.map(formatIssue),
    details,
    warnings,
    raw,
    cleanups,
    durationMS,
  };
  if (!judgement.ok) detail.category = judgement.category;
  if (given !== reply || judgement.decoded) detail.reply = reply?.text ?? "";
  if (retry) detail.strategy = retry.strategy;
  if (retry?.part) detail.asked = retry.part.asked.map(keyOf);
  if (reply?.model) detail.model = reply.model;
  if (reply?.format) detail.format = reply.format;
  if (reply?.usage) detail.usage = reply.usage;
  return detail;
}
