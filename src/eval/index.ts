export type { ContractDefinition } from "../batch/contract/load-module.ts";
export type { Case } from "./cases/read-cases.ts";
export { evaluate } from "./evaluate.ts";
export type { Evaluation } from "./evaluation.ts";
export type { EvaluateOptions, SdkModel } from "./options.ts";
