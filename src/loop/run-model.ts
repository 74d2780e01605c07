import type { ContractError } from "../answer/contract-error.ts";
import { misuse } from "../errors/misuse.ts";
import { fields } from "../primitives/fields.ts";
import { replyInError } from "../providers/replies/odd-answers.ts";
import { toReply } from "../providers/replies/to-reply.ts";
import type { Deadline } from "../request/deadline.ts";
import type { Message } from "../request/message.ts";
import type { Model, Request, Response } from "../request/model.ts";
import type { JsonSchema } from "../schema/compiled-schema.ts";
import type { AttemptContext, Run, RunResult } from "./options.ts";

/** The request of one attempt, with what a user's `run` is told beside it. */
export interface AttemptRequest extends Request {
  number: number;
  fixes: Message[];
  prompt(): string;
  previousError?: (() => ContractError) | undefined;
}

/**
 * A `run` that reask wrote finds its request under this key of the context, and gives its response under it. The
 * function itself has its model's `id` and `input` there.
 */
export const EXCHANGE = Symbol.for("reask.exchange");

/** Thrown where `run` returned something that is no answer, which another call would not fix. */
export class NotAnAnswer extends Error {}

export function modelsOf(run: Run | readonly Run[]): Model<AttemptRequest>[] {
  const runs: readonly Run[] = Array.isArray(run) ? run : [run];
  if (runs.length === 0 || runs.some((item) => typeof item !== "function")) {
    throw misuse("run", "a function, or an array of at least one", run);
  }
  return runs.map((each) => ({
    ...(Reflect.get(each, EXCHANGE) as Pick<Model, "id" | "input"> | undefined),
    send: (request, deadline) => ask(each, new LazyContext(request, deadline)),
  }));
}

async function ask(run: Run, context: LazyContext): Promise<Response> {
  let result: RunResult;
  try {
    result = await run(context);
  } catch (error) {
    result = replyInError(error);
    if (!result) throw error;
  }
  try {
    const reply = toReply(result);
    const own = Reflect.get(fields(result), EXCHANGE) as (Response & { text: string | null }) | undefined;
    // The caller may have changed the text, and the decoder knows only the model's.
    return own && own.text === reply.text ? { ...own, reply: { ...reply, text: own.reply.text } } : { reply };
  } catch (cause) {
    throw cause instanceof TypeError ? new NotAnAnswer(cause.message, { cause }) : cause;
  }
}

/**
 * An error, a signal and a first prompt each cost more than the rest of an attempt, so they are made when read. The
 * getters are own properties, which keeps `{ ...attempt }` whole.
 */
class LazyContext implements AttemptContext {
  declare readonly prompt: string;
  declare readonly signal: AbortSignal;
  declare readonly previousError: ContractError | undefined;
  declare readonly purpose?: "check";
  readonly number: number;
  readonly fixes: Message[];
  readonly jsonSchema: JsonSchema | undefined;
  readonly [EXCHANGE]: AttemptRequest;
  readonly #deadline: Deadline;

  constructor(request: AttemptRequest, deadline: Deadline) {
    this.number = request.number;
    if (request.purpose === "check") this.purpose = "check";
    this.fixes = [...request.fixes];
    this.jsonSchema = request.schema;
    this[EXCHANGE] = request;
    this.#deadline = deadline;
    for (const [key, getter] of LazyContext.#getters) Object.defineProperty(this, key, getter);
  }

  static readonly #getters = Object.entries({
    prompt: (context: LazyContext) => context[EXCHANGE].prompt(),
    signal: (context: LazyContext) => context.#deadline.signal,
    previousError: (context: LazyContext) => context[EXCHANGE].previousError?.(),
  }).map(([key, read]): [string, PropertyDescriptor] => [
    key,
    {
      enumerable: true,
      get(this: LazyContext) {
        return read(this);
      },
    },
  ]);
}
