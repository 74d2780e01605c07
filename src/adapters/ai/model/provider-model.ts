import * as ai from "ai";
import { fields, string } from "../../../primitives/fields.ts";
import { normalizeError } from "../../../providers/errors/normalize-error.ts";
import { retryDelayFromError } from "../../../providers/errors/retry-delay.ts";
import type { RetryRule } from "../../../providers/errors/with-retries.ts";
import { withFormatFallback } from "../../../providers/formats/format-fallback.ts";
import { withLogprobsFallback } from "../../../providers/formats/logprobs-fallback.ts";
import type { Model as RequestModel, Request } from "../../../request/model.ts";
import type { JsonSchema, SchemaDecoder } from "../../../schema/compiled-schema.ts";
import { logprobOptions, withoutLogprobs } from "./ask-logprobs.ts";
import { callerInput } from "./caller-input.ts";
import type { Model, ModelParams, ModelStream } from "./model-types.ts";
import { fallbacksOf, refusalsOf } from "./provider-formats.ts";
import { type OnPart, readModelStream } from "./read-model-stream.ts";
import { generateAnswer, streamAnswer } from "./recover-answer.ts";
import { buildParams, type Conversation } from "./request-params.ts";
import { originalOf } from "./resolve-models.ts";
import { mayCallTools, type Step, stepOf } from "./step.ts";

/** The caller's request, and how it and its follow-ups are to be made. */
export interface ProviderCall extends Conversation {
  /** Each response is added as it comes. */
  steps: Step[];
  retryRule?: RetryRule | undefined;
  /** Makes each request a stream. It is called as one opens, and gives the listener for its parts. */
  stream?: ((opened: OpenedStream) => OnPart) | undefined;
}

export interface OpenedStream {
  request: Request;
  params: ModelParams;
  decoder: SchemaDecoder | undefined;
  response: ModelStream;
}

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_AFTER_MS = 60_000;
/** Claude's refusal of thinking blocks that it signed under other tools, which some of its providers leave out. */
const SIGNED_ELSEWHERE = /bound to a different conversation/i;

/** A model of the AI SDK, for `sendRequest`. */
export function providerModel(model: Model, call: ProviderCall): RequestModel<Request, Step> {
  const { responseFormat, providerOptions } = call.params;
  const wantsJson = responseFormat?.type === "json";
  return {
    id: model.modelId,
    input: callerInput(call.params),
    retryRule: call.retryRule,
    withFormats(request, send) {
      if (!wantsJson) return send(undefined);
      const own = originalOf(model);
      // A request without a schema has none to replace.
      const schema = responseFormat.schema && (request.replacesFormat ? request.schema : responseFormat.schema);
      return withFormatFallback(
        fallbacksOf(own, providerOptions),
        schema as JsonSchema,
        refusalsOf(own, call.params),
        send,
      );
    },
    async send(request, { signalIfLimited: signal }, format) {
      const decoder = format?.form?.decoder;
      async function send(toolsAsText: boolean, asking?: ModelParams["providerOptions"]): Promise<Step> {
        const { params: built, ...sent } = buildParams(model, call, request, format, toolsAsText);
        const params = { ...built, ...(signal && { abortSignal: signal }), ...(asking && { providerOptions: asking }) };
        const facts = {
          ...sent,
          params,
          model,
          request,
          decoder,
          format: format?.format,
          flags: { onlyReasoning: false },
        };
        if (!call.stream) {
          const result = await (wantsJson ? generateAnswer(model, params, facts.flags) : model.doGenerate(params));
          return stepOf({ result, parts: result.content }, facts);
        }
        const response = await (wantsJson ? streamAnswer(model, params, facts.flags) : model.doStream(params));
        const onPart = signal?.aborted ? undefined : call.stream({ request, params, decoder, response });
        return stepOf(await readModelStream(response, signal, onPart), facts);
      }
      const asking = request.logprobs ? logprobOptions(model, providerOptions) : undefined;
      async function withLogprobs(toolsAsText: boolean): Promise<Step> {
        if (!asking) return send(toolsAsText);
        let failed: Step | undefined;
        return withLogprobsFallback(refusalsOf(originalOf(model), call.params), async (logprobs) => {
          const step = logprobs ? withoutLogprobs(await send(toolsAsText, asking)) : await send(toolsAsText);
          // A stream refuses with an error event. While nothing has come, it can still be asked for again.
          if (!step.failure || step.result.content.some((part) => part.type !== "text" || part.text)) return step;
          throw (failed = step).failure?.error;
        }).catch((error: unknown) => (failed && failed.failure?.error === error ? failed : Promise.reject(error)));
      }
      const step = await withLogprobs(false).catch((error: unknown) => {
        const areToolsOff = request.purpose !== "answer" || !mayCallTools(call.params);
        if (areToolsOff && SIGNED_ELSEWHERE.test(normalizeError(error).message)) return withLogprobs(true);
        throw error;
      });
      // A request that has timed out may still end, while the next one is running.
      signal?.throwIfAborted();
      call.steps.push(step);
      return step;
    },
  };
}

/** The waits and the errors of ai's own `maxRetries`, which it does not export. */
export function aiRetryRule(maxRetries = 2): RetryRule {
  return (errors) => {
    const [error, tries] = [errors.at(-1), errors.length];
    const { isRetryable, name, message } = fields(error);
    const isAbort = /^(AbortError|ResponseAborted|TimeoutError)$/.test(string(name) ?? "");
    if (isAbort || maxRetries === 0 || (tries === 1 && isRetryable !== true)) throw error;
    // ai 7, which alone has this export, quotes the error's name too.
    const said = ("registerTelemetry" in ai ? undefined : string(message)) ?? String(error);
    if (tries > maxRetries || isRetryable !== true) {
      const [reason, ending] =
        tries > maxRetries
          ? (["maxRetriesExceeded", `. Last error: ${said}`] as const)
          : (["errorNotRetryable", ` with non-retryable error: '${said}'`] as const);
      throw new ai.RetryError({ message: `Failed after ${tries} attempts${ending}`, reason, errors: [...errors] });
    }
    const asked = retryDelayFromError(error);
    return asked !== undefined && asked < LONGEST_RETRY_AFTER_MS ? asked : FIRST_RETRY_MS * 2 ** (tries - 1);
  };
}
