import { readAnswer } from "../../answer/read-answer.ts";
import type { Reading, ReadOptions } from "../../answer/reading.ts";
import type { Result } from "../../answer/result.ts";
import type { ReviewSetting } from "../../answer/review.ts";
import type { LoopExtension } from "../../loop/loop-extension.ts";
import type { EnforceOptions } from "../../loop/options.ts";
import { runLoop } from "../../loop/run-loop.ts";
import type { Reply } from "../../providers/replies/reply.ts";
import type { Model } from "../../request/model.ts";
import { secondModelOf } from "../../review/review-plan.ts";
import { compileSchema } from "../../schema/compile-schema.ts";
import { promptFor } from "../../schema/describe/prompt.ts";
import { optionsFor, type Contract } from "../contract/contract.ts";
import { messagesFor } from "../contract/input-messages.ts";
import { endpointModel } from "./endpoint-model.ts";
import type { Endpoint } from "./read-endpoint.ts";

/** Told of each whole answer as it is read. */
export type SeeReading = (reply: Reply, reading: Reading<unknown>) => void;

export interface InputOptions extends Omit<EnforceOptions<unknown>, "review"> {
  /** As `enforce`'s, with the name of one of the endpoint's models for a second model. */
  review?: ReviewSetting<string>;
  /** Told of each try of a review's request that throws, since the review keeps no cause. */
  onReviewError?: ((error: unknown) => void) | undefined;
}

/** Enforces the contract on one input. `options` go over the contract's own. */
export function answerInput(
  input: unknown,
  contract: Contract,
  endpoint: Endpoint,
  { onReviewError, ...options }: InputOptions,
  see?: SeeReading,
): Promise<Result<unknown>> {
  const messages = messagesFor(contract, input);
  const settings = { ...optionsFor(contract, input), ...options };
  const schema = compileSchema(contract.schema, settings.jsonSchema);
  const instructions = promptFor(schema.jsonSchema, settings.promptSuffix);
  const modelNamed = (model: string): Model => endpointModel(endpoint, { model, instructions, messages });
  const models = endpoint.models.map(modelNamed);
  const second = secondModelOf(options.review);
  return runLoop(schema, models, settings as EnforceOptions<unknown>, {
    ...(see && watching(see, settings)),
    // What a model throws has had its transport retries.
    retryThrown: false,
    reviewModels: (index) => ({
      own: watched(models[index] as Model, onReviewError),
      second: second ? watched(modelNamed(second), onReviewError) : undefined,
    }),
    checkTimeoutMS: endpoint.timeoutMS * (endpoint.retries + 1),
  });
}

export function watching(see: SeeReading, options: ReadOptions): LoopExtension<unknown> {
  return {
    async read(reply, schema) {
      const reading = await readAnswer(reply, schema, options);
      see(reply, reading);
      return reading;
    },
  };
}

export function watched(model: Model, onError: InputOptions["onReviewError"]): Model {
  return {
    ...model,
    send: (...request) =>
      model.send(...request).catch((error: unknown) => {
        onError?.(error);
        throw error;
      }),
  };
}
