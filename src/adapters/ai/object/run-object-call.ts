import { createIdGenerator } from "ai";
import { runLoop } from "../../../loop/run-loop.ts";
import type { AttemptRequest } from "../../../loop/run-model.ts";
import type { Deadline } from "../../../request/deadline.ts";
import { transmit } from "../../../request/send-request.ts";
import { instructionsFor, loopOptions, reportOf } from "../loop-options.ts";
import { cacheDownloads } from "../model/cache-downloads.ts";
import { callerInput } from "../model/caller-input.ts";
import type { Model, ModelParams } from "../model/model-types.ts";
import { aiRetryRule, type OpenedStream, providerModel } from "../model/provider-model.ts";
import type { OnPart } from "../model/read-model-stream.ts";
import { reviewModels } from "../model/review-models.ts";
import { reportedUsage, type Step, sumUsage } from "../model/step.ts";
import { ObjectContractError } from "../object-contract-error.ts";
import type { RepairReport } from "../repair-options.ts";
import { shapeOf } from "../schema/shape.ts";
import type { AnswerLog } from "../stream/answer-log.ts";
import { askModel, type Answer, type CallState } from "./ask-model.ts";
import { notify } from "./notify.ts";
import type { ObjectCall } from "./object-call.ts";
import { errorFields, readObject, type ObjectReading } from "./read-object.ts";

export interface Streaming {
  log: AnswerLog;
  /** Takes the callbacks that are still running. They may await the result's promises, so the loop must not wait. */
  running: Promise<void>[];
}

/** `fields` are the last answer's, with the usage of all. `value` is the object's JSON, before any transform. */
export type Outcome = { callId: string; report: RepairReport } & (
  | { ok: true; object: unknown; value: unknown; fields: Answer["fields"] }
  | { ok: false; error: unknown; fields: Answer["fields"] | undefined; broken?: boolean }
);

let defaultGenerateId: (() => string) | undefined;

/** The whole of generateObject and streamObject, apart from how results are handed out. Rejects on misuse and abort. */
export async function runObjectCall(call: ObjectCall, models: Model[], streaming?: Streaming): Promise<Outcome> {
  const shape = await shapeOf(call);
  const telemetry = call.telemetry ?? call.experimental_telemetry;
  const options = loopOptions(call, call.abortSignal);
  options.repairScope ??= "fields";
  options.name ??= telemetry?.functionId || undefined;
  if (telemetry?.isEnabled === false) options.tracing ??= false;
  const generateId =
    call._internal?.generateId ?? (defaultGenerateId ??= createIdGenerator({ prefix: "aiobj", size: 24 }));
  const callId = generateId();
  const downloads = cacheDownloads(call.experimental_download);
  const state: CallState = { call, callId, generateId, downloads, streams: streaming !== undefined };
  const onStepEnd = call.onStepEnd ?? call.onStepFinish;
  const repairText = call.repairText ?? call.experimental_repairText;

  const now = call._internal?.now ?? (() => performance.now());
  const shared = { instructions: instructionsFor(call, shape), retryRule: aiRetryRule(call.maxRetries) };
  const answers: Answer[] = [];
  const checks: Step[] = [];
  /** The caller's own request, as ai has converted it. */
  let sent: ModelParams;
  let latest: Answer | undefined;
  let read: ObjectReading | undefined;

  async function ask(model: Model, request: AttemptRequest, deadline: Deadline): Promise<Step> {
    latest = undefined;
    let started = 0;
    let msToFirstChunk: number | undefined;
    // The text is taken straight from the provider, and generateText gets it whole: streamText costs far more a chunk.
    const listen = (log: AnswerLog, { decoder }: OpenedStream): OnPart => {
      const attempt = log.begin({ ...shape, decoder });
      return (part, text) => {
        if (part.type !== "stream-start") msToFirstChunk ??= now() - started;
        if (text && !request.isPartial) log.append(attempt, text);
      };
    };
    const send = (params: ModelParams): Promise<Step> => {
      sent = params;
      if (streaming) started = now();
      const stream = streaming && ((opened: OpenedStream) => listen(streaming.log, opened));
      return transmit(providerModel(model, { ...shared, params, stream, steps: [] }), request, deadline);
    };
    const signal = deadline.signalIfLimited;
    const answer = await askModel(state, { model, shape, request, signal, send });
    // A request that has timed out may still end, while the next one is running.
    signal?.throwIfAborted();
    answers.push((latest = answer));
    const { text } = answer.step.reply;
    if (onStepEnd && (text !== null || streaming)) {
      const step = { callId, provider: model.provider, modelId: model.modelId, objectText: text ?? "", msToFirstChunk };
      const notified = notify(onStepEnd, { ...step, stepNumber: 0, ...answer.fields });
      if (streaming) streaming.running.push(notified);
      else await notified;
    }
    return answer.step;
  }

  const input = callerInput(call);
  const senders = models.map((model) => ({ id: model.modelId, input, send: ask.bind(undefined, model) }));
  const result = await runLoop(shape.schema, senders, options, {
    read: async (reply, schema) =>
      (read = await readObject(reply, schema, options, latest?.step.reopened ? undefined : repairText)).reading,
    veto: () => streaming?.log.discard(),
    reviewModels: (index) => reviewModels(models[index] as Model, call, { ...shared, params: sent, steps: [] }, checks),
    retryThrown: false,
    recordInputs: telemetry?.recordInputs,
    recordOutputs: telemetry?.recordOutputs,
  });

  const usages = [
    ...answers.map((answer) => answer.fields.usage),
    ...checks.map((step) => reportedUsage(step.result.usage)),
  ];
  const fields = latest && { ...latest.fields, usage: sumUsage(usages) };
  const report = reportOf(result);
  if (result.ok) {
    return {
      ok: true,
      object: result.data,
      value: read?.reading.value,
      fields: fields as Answer["fields"],
      callId,
      report,
    };
  }
  const failure = result.error;
  // What a provider, `repairText` or a spent budget threw passes through unchanged.
  if (failure.category === "RUN_ERROR" || !fields || !read)
    return { ok: false, error: failure.cause, fields, callId, report, broken: latest?.step.failure?.broken === true };
  const { response, usage, finishReason } = fields;
  const error = new ObjectContractError({ response, usage, finishReason, ...errorFields(read, failure) }, failure);
  return { ok: false, error, fields, callId, report };
}
