import type { ContractError } from "../../answer/contract-error.ts";
import { string } from "../../primitives/fields.ts";
import { errorFacts } from "../../providers/errors/error-facts.ts";
import { normalizeError } from "../../providers/errors/normalize-error.ts";
import { WrongEndpointError } from "./ask-endpoint.ts";

/**
 * - `final`: the input has had its answer, and that is a failure.
 * - `rejected`: the fault is the input's if the endpoint takes others, and else the settings'.
 * - `passing`: a later run may get an answer.
 * - `fatal`: no input would get one.
 */
export type Assessment = { kind: "final" | "rejected" | "passing" | "fatal"; reason: string };

export function assessFailure({ category, cause, issues }: ContractError, endpointWorks: boolean): Assessment {
  if (category !== "RUN_ERROR") return { kind: "final", reason: `${category}: ${issues[0] ?? ""}` };
  return assessError(cause, endpointWorks, "--model");
}

/** Of what a request threw. `modelOption` is the one that named its model. */
export function assessError(cause: unknown, endpointWorks: boolean, modelOption: string): Assessment {
  const { kind, status, message } = normalizeError(cause);
  // fetch keeps the system's reason at the end of a chain of causes.
  const root = errorFacts(cause).at(-1)?.error;
  const reason = string(root?.message) || string(root?.code) || message;
  const fatal = (advice: string): Assessment => ({ kind: "fatal", reason: `${reason} (${advice})` });

  if (kind === "auth") return fatal("check OPENAI_API_KEY");
  if (kind === "billing") return fatal("check the account's billing");
  if (kind === "context_overflow" || kind === "content_filtered") return { kind: "final", reason };
  if (status === 400 && errorFacts(cause).some(({ codes }) => codes.includes(" model_not_found ")))
    return fatal(`check ${modelOption}`);
  if (cause instanceof WrongEndpointError || status === 404 || status === 405)
    return fatal(`check ${modelOption}, and --base-url, which usually ends in /v1`);
  if (kind === "network" && !endpointWorks) return fatal("check --base-url, and that the server is running");
  return { kind: kind === "bad_request" || kind === "schema_invalid" ? "rejected" : "passing", reason };
}
