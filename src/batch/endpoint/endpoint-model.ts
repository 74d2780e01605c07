import { repairCostOf } from "../../guards/cost/repair-cost.ts";
import { cached } from "../../primitives/cached.ts";
import { fields, type Fields } from "../../primitives/fields.ts";
import { backoffRule } from "../../providers/errors/retry-llm.ts";
import { dialectsAt } from "../../providers/formats/endpoint-dialects.ts";
import { type FormatRequest, Refusals, withFormatFallback } from "../../providers/formats/format-fallback.ts";
import { TOP_LOGPROBS, withLogprobsFallback } from "../../providers/formats/logprobs-fallback.ts";
import type { Reply } from "../../providers/replies/reply.ts";
import { describeSchema, followUpTurns } from "../../request/conversation.ts";
import type { Model, Request } from "../../request/model.ts";
import { DIALECTS } from "../../schema/dialects/dialects.ts";
import { formFor } from "../../schema/dialects/form.ts";
import { type FilePart, type InputMessage, textOfMessage } from "../contract/input-messages.ts";
import { askEndpoint } from "./ask-endpoint.ts";
import type { Endpoint } from "./read-endpoint.ts";

export interface Question {
  model: string;
  /** The system prompt, which describes the whole answer. */
  instructions: string;
  messages: readonly InputMessage[];
}

const MAX_WAIT_MS = 60_000;
const refusals = new WeakMap<Endpoint, Map<string, Refusals>>();

/** One of an endpoint's models, asked about one input. A format in `--param` is the user's to choose. */
export function endpointModel(endpoint: Endpoint, { model, instructions, messages: input }: Question): Model {
  const pinned = fields(endpoint.params.response_format);
  const byModel = cached(refusals, endpoint, () => new Map<string, Refusals>());
  const refused = cached(byModel, model, () => new Refusals());
  // A pinned schema would keep a part from being given.
  const replacesPinned = ({ replacesFormat }: Request): boolean => pinned.type === "json_schema" && !!replacesFormat;
  // Many chat templates take only one system message, so the input's leading ones join the instructions.
  const firstTurn = input.findIndex(({ role }) => role !== "system");
  const ownSystem = input.slice(0, firstTurn).map(textOfMessage).join("\n\n") || undefined;

  return {
    id: model,
    input: {
      system: () => instructions,
      messages: () => ({
        messages: input.map((message) => ({ role: message.role, content: textOfMessage(message) })),
        hasGaps: input.some(
          ({ content }) => typeof content !== "string" && content.some(({ type }) => type === "file"),
        ),
      }),
    },
    retryRule: backoffRule({ maxAttempts: endpoint.retries + 1, maxDelayMs: MAX_WAIT_MS }),
    withFormats(request, send) {
      const { schema } = request;
      if (schema !== undefined && replacesPinned(request)) {
        const dialect = fields(pinned.json_schema).strict ? DIALECTS.openai : DIALECTS.asWritten;
        return send({ format: "json_schema", dialect, form: formFor(schema, dialect) ?? { sent: schema } });
      }
      if (!endpoint.constrain || schema === undefined) return send(undefined);
      const fallbacks = { dialects: dialectsAt(endpoint.url), format: "json_schema", hasJsonMode: true } as const;
      return withFormatFallback(fallbacks, schema, refused, send);
    },
    async send(request, deadline, format) {
      const { system, reminder } = describeSchema(request, {
        system: ownSystem,
        instructions,
        format,
        seesSchema: true,
      });
      const turns = reminder
        ? followUpTurns([...request.messages, { role: "user", content: reminder }])
        : request.messages;
      const messages = [{ role: "system", content: system.sent }, ...input.slice(firstTurn).map(chatMessage), ...turns];
      const sent = format && (replacesPinned(request) ? withSchema(pinned, format) : responseFormat(format));
      const body = {
        model,
        messages,
        ...raisedLimits(endpoint.params, request),
        ...(sent && { response_format: sent }),
      };
      const ask = (logprobs: boolean): Promise<Reply> =>
        askEndpoint(endpoint, logprobs ? { ...body, logprobs, top_logprobs: TOP_LOGPROBS } : body, deadline.signal);
      const wantsLogprobs = request.logprobs && endpoint.params.logprobs === undefined;
      const given = await (wantsLogprobs ? withLogprobsFallback(refused, ask) : ask(false));
      const pinnedFormat = pinned.type === "json_schema" || pinned.type === "json_object" ? pinned.type : "prompt";
      const reply = { ...given, model: given.model ?? model, format: format?.format ?? pinnedFormat };
      return { reply, system, decoder: format?.form?.decoder, isWholeCheaper: repairCostOf(reply) };
    },
  };
}

function chatMessage({ role, content }: InputMessage): object {
  if (typeof content === "string") return { role, content };
  return { role, content: content.map((part) => (part.type === "text" ? part : chatFile(part))) };
}

function chatFile({ data, mediaType, filename, providerOptions }: FilePart): object {
  const [kind, subtype] = mediaType.split("/");
  if (kind === "image")
    return { type: "image_url", image_url: { url: data, detail: providerOptions?.openai.imageDetail } };
  if (kind !== "audio") return { type: "file", file: { filename: filename ?? `file.${subtype}`, file_data: data } };
  const format = subtype === "mpeg" ? "mp3" : subtype;
  return { type: "input_audio", input_audio: { data: data.slice(data.indexOf(",") + 1), format } };
}

function raisedLimits(params: Fields, { outputTokens = 0 }: Request): Fields {
  const low = ["max_tokens", "max_completion_tokens"].filter(
    (key) => (params[key] as number) > 0 && (params[key] as number) < outputTokens,
  );
  return Object.fromEntries(low.map((key) => [key, outputTokens]));
}

function withSchema(pinned: Fields, { form }: FormatRequest): object {
  return { ...pinned, json_schema: { ...fields(pinned.json_schema), schema: form?.sent } };
}

function responseFormat({ format, dialect, form }: FormatRequest): object | undefined {
  if (format !== "json_schema") return format === "prompt" ? undefined : { type: format };
  const strict = dialect?.strict;
  return { type: format, json_schema: { name: "answer", schema: form?.sent, ...(strict && { strict }) } };
}
