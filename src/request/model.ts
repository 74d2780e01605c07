import type { RetryRule } from "../providers/errors/with-retries.ts";
import type { FormatRequest } from "../providers/formats/format-fallback.ts";
import type { Reply } from "../providers/replies/reply.ts";
import type { JsonSchema, SchemaDecoder } from "../schema/compiled-schema.ts";
import type { Deadline } from "./deadline.ts";
import type { Message } from "./message.ts";

/** What is asked of a model, beyond the caller's own conversation and settings. */
export interface Request {
  /**
   * `answer` is the caller's own request. A `repair` follows an answer, `tool` asks again for a call's arguments, and
   * `check` is a review's.
   */
  purpose: "answer" | "repair" | "tool" | "check";
  /** Whether to ask for log-probabilities, where the endpoint has them. */
  logprobs?: boolean;
  /** The schema of the reply. */
  schema: JsonSchema | undefined;
  /** Whether `schema` takes the place of the caller's response format. */
  replacesFormat?: boolean;
  /** Whether the reply will be merged into an earlier answer, so that it must not be streamed as one. */
  isPartial?: boolean;
  /** The tokens that the reply needs. A lower limit of the caller's, which was meant for the answer, is raised. */
  outputTokens?: number;
  /** The turns that follow the caller's conversation. */
  messages: readonly Message[];
  /** This model's last response in the call, whose request this one extends. */
  previous?: Response | undefined;
}

/** A reply with all that is needed to read it, so that requests can run side by side. */
export interface Response {
  reply: Reply;
  /** Present where the schema was sent in a dialect whose answers differ from the schema's own. */
  decoder?: SchemaDecoder | undefined;
  /** The caller's system prompt with its format instructions, and what was sent for it. */
  system?: { given: string | undefined; sent: string | undefined } | undefined;
  /** Set where a stream failed after it began. It is not retried, since its parts may have gone out. */
  failure?: { error: unknown } | undefined;
  /**
   * Present where the vendor's prompt cache includes the response format. Tells whether a repair that needs `share` of
   * the answer costs less as a whole answer in the same format.
   */
  isWholeCheaper?: ((share: number) => Promise<boolean>) | undefined;
}

/** The caller's own prompt, for telemetry. Each part is made only when it is recorded. */
export interface CallerInput {
  /** True where the caller has said that it must not be recorded. */
  isWithheld?: boolean;
  system(): string | undefined;
  /** `hasGaps` is true where a file or the like has only a placeholder. */
  messages(): { messages: { role: string; content: string }[]; hasGaps: boolean };
}

/** An AI SDK model, an endpoint or a user's `run`. Use it through `sendRequest`. */
export interface Model<In extends Request = Request, Out extends Response = Response> {
  /** The model that is requested, which a failed request has no reply to name. */
  id?: string | undefined;
  input?: CallerInput | undefined;
  /** Makes one try. `format` is given where the model has `withFormats`. */
  send(request: In, deadline: Deadline, format: FormatRequest | undefined): Promise<Out>;
  /** Calls `send` with each way to ask for JSON until one is accepted. Absent where the caller sets the format. */
  withFormats?<R>(request: In, send: (format: FormatRequest | undefined) => Promise<R>): Promise<R>;
  /** Absent where transport errors are the caller's to retry. */
  retryRule?: RetryRule | undefined;
}

export function textInput(content: string, system?: string): CallerInput {
  return { system: () => system, messages: () => ({ messages: [{ role: "user", content }], hasGaps: false }) };
}
