import type { Result } from "../answer/result.ts";
import { optionsFor, type Contract } from "../batch/contract/contract.ts";
import { answerInput, type InputOptions, type SeeReading, watching } from "../batch/endpoint/answer-input.ts";
import { readEndpoint } from "../batch/endpoint/read-endpoint.ts";
import type { AttemptContext, EnforceOptions } from "../loop/options.ts";
import { runLoop } from "../loop/run-loop.ts";
import { modelsOf } from "../loop/run-model.ts";
import { secondModelOf } from "../review/review-plan.ts";
import { compileSchema } from "../schema/compile-schema.ts";
import { type EvaluateOptions, isSdkModel } from "./options.ts";

export interface Asker {
  models: readonly string[];
  /** The review's second model, where it has a name. */
  reviewModel?: string | undefined;
  ask(input: unknown, contract: Contract, options: InputOptions, see: SeeReading): Promise<Result<unknown>>;
}

export async function askerFor(options: EvaluateOptions): Promise<Asker> {
  if ([options.model].flat().some(isSdkModel)) return (await import("./sdk-asker.ts")).sdkAsker(options);
  const names = options.model as string | readonly string[] | undefined;
  const { run, review, repairScope = run ? "whole" : "fields" } = options;
  if (!run) {
    const endpoint = readEndpoint({ ...options, model: names });
    const named = review as InputOptions["review"];
    return {
      models: endpoint.models,
      reviewModel: secondModelOf(named),
      ask: (input, contract, own, see) =>
        answerInput(input, contract, endpoint, { repairScope, review: named, ...own }, see),
    };
  }
  return {
    models: [names ?? []].flat(),
    ask(input, contract, own, see) {
      const second = secondModelOf(review);
      const model = typeof second === "function" ? (attempt: AttemptContext) => second(input, attempt) : undefined;
      const reviewed = typeof review === "object" ? { ...review, model } : review;
      const settings = {
        ...optionsFor(contract, input),
        repairScope,
        review: reviewed,
        ...own,
      } as EnforceOptions<unknown>;
      const models = modelsOf((attempt) => run(input, attempt));
      return runLoop(compileSchema(contract.schema, settings.jsonSchema), models, settings, watching(see, settings));
    },
  };
}
