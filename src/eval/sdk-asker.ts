// Loaded only for a model of the AI SDK, since it needs `ai`.
import { generateText, type LanguageModel } from "ai";
import type { Model as ProviderModel, ModelParams } from "../adapters/ai/model/model-types.ts";
import { aiRetryRule, providerModel } from "../adapters/ai/model/provider-model.ts";
import { resolveModels } from "../adapters/ai/model/resolve-models.ts";
import { optionsFor } from "../batch/contract/contract.ts";
import { type InputMessage, messagesFor } from "../batch/contract/input-messages.ts";
import { watched, watching } from "../batch/endpoint/answer-input.ts";
import type { EnforceOptions } from "../loop/options.ts";
import { runLoop } from "../loop/run-loop.ts";
import type { Model } from "../request/model.ts";
import { secondModelOf } from "../review/review-plan.ts";
import { compileSchema } from "../schema/compile-schema.ts";
import { promptFor } from "../schema/describe/prompt.ts";
import type { Asker } from "./answer-case.ts";
import type { EvaluateOptions } from "./options.ts";

/** Asks as the command does, with `params` as the AI SDK's call settings. */
export function sdkAsker(options: EvaluateOptions): Asker {
  const { review, params, constrain = true, retries = 3, timeoutMS = 120_000, repairScope = "fields" } = options;
  const [first, ...fallbacks] = [options.model].flat() as LanguageModel[];
  const models = resolveModels(first as LanguageModel, fallbacks);
  const [second] = [secondModelOf(review) ?? []].flat().flatMap((model) => resolveModels(model as LanguageModel));
  return {
    models: models.map(({ modelId }) => modelId),
    reviewModel: second?.modelId,
    async ask(input, contract, { onReviewError, ...own }, see) {
      const settings = {
        ...optionsFor(contract, input),
        repairScope,
        review,
        timeoutMS,
        ...own,
      } as EnforceOptions<unknown>;
      const schema = compileSchema(contract.schema, settings.jsonSchema);
      const request = {
        ...(await providerRequest(models[0] as ProviderModel, messagesFor(contract, input), params, own.signal)),
        ...(constrain && { responseFormat: { type: "json", schema: schema.jsonSchema } }),
      } as ModelParams;
      const instructions = promptFor(schema.jsonSchema, settings.promptSuffix);
      const sender = (model: ProviderModel): Model =>
        providerModel(model, { params: request, instructions, retryRule: aiRetryRule(retries), steps: [] });
      const senders = models.map(sender);
      return runLoop(schema, senders, settings, {
        ...watching(see, settings),
        retryThrown: false,
        reviewModels: (index) => ({
          own: watched(senders[index] as Model, onReviewError),
          second: second && watched(sender(second), onReviewError),
        }),
      });
    },
  };
}

/** ai alone knows its providers' form of messages and files, so it is run up to the request, which is not sent. */
async function providerRequest(
  { specificationVersion, provider, modelId, supportedUrls }: ProviderModel,
  messages: InputMessage[],
  params: EvaluateOptions["params"],
  abortSignal: AbortSignal | undefined,
): Promise<ModelParams> {
  let request: ModelParams | undefined;
  const doGenerate = ({ tools: _tools, toolChoice: _toolChoice, ...given }: ModelParams): never => {
    request = given;
    throw new Error("not sent");
  };
  const model = { specificationVersion, provider, modelId, supportedUrls, doGenerate };
  const own = {
    model,
    messages,
    abortSignal,
    allowSystemInMessages: true,
    experimental_telemetry: { isEnabled: false },
  };
  await generateText({ ...params, ...own } as unknown as Parameters<typeof generateText>[0]).catch((error: unknown) => {
    if (!request) throw error;
  });
  return request as ModelParams;
}
