// What each Grafana panel should show for one run of the known workload with reviews, worked out from its script.
// A row's key is its labels, in the order of the panel's `by`.
import { AGENT_WORKLOAD } from "../support/agent-workload.ts";
import { KNOWN_FAILURES } from "../support/known-workload.ts";

export type Rows = Record<string, number>;

/** These grow with each run. */
export const COUNTS: Record<string, Rows> = {
  Calls: { "": 17 },
  "Failed calls": { "": 2 },
  "Failures by category": KNOWN_FAILURES,
  "Top failing rules and fields": {
    "invoice total_matches": 4,
    "invoice too_small items.*.price": 2,
    "invoice no_json": 1,
    "invoice cut_off": 1,
    "invoice syntax": 1,
    "ticket empty": 1,
    "ticket refusal": 2,
    "ticket unknown": 1,
    "ticket aborted": 1,
  },
  "Failures by contract": {
    "invoice NO_JSON": 1,
    "invoice TRUNCATED": 1,
    "invoice PARSE_ERROR": 1,
    "invoice VALIDATION_ERROR": 2,
    "invoice INVARIANT_ERROR": 4,
    "ticket EMPTY_RESPONSE": 1,
    "ticket REFUSAL": 2,
    "ticket RUN_ERROR": 2,
  },
  "Failures by model": {
    "small NO_JSON": 1,
    "small TRUNCATED": 1,
    "small PARSE_ERROR": 1,
    "small VALIDATION_ERROR": 2,
    "small INVARIANT_ERROR": 4,
    "large EMPTY_RESPONSE": 1,
    "large REFUSAL": 2,
    "unknown RUN_ERROR": 2,
  },
  // Retries after an unreadable answer are not measured. One drops the row whose price had failed.
  "Side effects of repairs": { "targeted none": 2, "fresh none": 1, "fresh dropped": 1, "escalated unknown": 1 },
  "Response formats": { "small json_object": 19, "large json_schema": 7 },
  "Local clean-ups": { fence: 1, string_to_number: 1 },
  "Tokens spent on failed attempts": {
    "small input": 900,
    "small output": 180,
    "large input": 300,
    "large output": 60,
  },
  "Cost of failed attempts": {
    "invoice NO_JSON": 0.001,
    "invoice TRUNCATED": 0.001,
    "invoice PARSE_ERROR": 0.001,
    "invoice VALIDATION_ERROR": 0.002,
    "invoice INVARIANT_ERROR": 0.004,
    "ticket EMPTY_RESPONSE": 0.01,
    "ticket REFUSAL": 0.02,
  },
};

/** These stay the same however often it runs. */
export const RATIOS: Record<string, Rows> = {
  "First-try rate": { "": 8 / 16 },
  "Success rate": { "": 14 / 16 },
  "Attempts per call": { "": 28 / 17 },
  // Checks cost $0.007 from "small" and $0.03 from "large".
  "Wasted share of spend": { "": 0.039 / (0.089 + 0.037) },
  "First-try rate by contract": { invoice: 7 / 12, ticket: 1 / 4 },
  "Success rate by contract": { invoice: 11 / 12, ticket: 3 / 4 },
  // The zeros have no series of fixed repairs at all.
  "Repair success": {
    "NO_JSON targeted": 1,
    "TRUNCATED targeted": 0,
    "PARSE_ERROR targeted": 1,
    "VALIDATION_ERROR targeted": 0,
    "VALIDATION_ERROR fresh": 1,
    "INVARIANT_ERROR targeted": 0,
    "INVARIANT_ERROR fresh": 0,
    "INVARIANT_ERROR escalated": 1,
    "EMPTY_RESPONSE blind": 1,
    "RUN_ERROR targeted": 1,
    "REFUSAL targeted": 0,
  },
  // An unknown effect gives no row, rather than 0.
  "Repairs that touched other fields": { targeted: 0, fresh: 1 / 2 },
  "First-try rate by version": { "invoice v1": 4 / 8, "invoice v2": 3 / 4, ticket: 1 / 4 },
  // The three unchecked fields are in neither part of these two.
  "Fields that need review": { invoice: 3 / 12, ticket: 0 },
  "Fields that need review, by path": {
    "invoice total": 2 / 4,
    "invoice items": 0,
    "invoice items.*.price": 1 / 4,
    "ticket priority": 0,
  },
  "Calls that need review": { invoice: 4 / 5, ticket: 0 },
  "Unchecked fields": { invoice: 3 / 15, ticket: 0 },
};

/** The rows above 0 for the agent's workload. Its tool has three loops, which are no calls, and one of them a repair. */
export const AGENT: Record<string, Rows> = {
  Calls: { "": AGENT_WORKLOAD.calls },
  "Failed calls": { "": 2 },
  "First-try rate": { "": 1 / 4 },
  "Success rate": { "": 2 / 4 },
  "Attempts per call": { "": 6 / 4 },
  "First-try rate by contract": { agent: 1 / 4 },
  "Success rate by contract": { agent: 2 / 4 },
  "First-try rate by version": { "agent v2": 1 / 4 },
  "Wasted share of spend": { "": AGENT_WORKLOAD.wastedUSD / AGENT_WORKLOAD.costUSD },
  "Failures by contract": { "agent VALIDATION_ERROR": 3, "agent RUN_ERROR": 1, "lookUp VALIDATION_ERROR": 1 },
  "Failures by model": { "gpt-4o-mini VALIDATION_ERROR": 4, "gpt-4o-mini RUN_ERROR": 1 },
  "Top failing rules and fields": { "agent too_small tax": 3, "agent server_error": 1, "lookUp too_big order": 1 },
  // The tool's first arguments came in a step's response, and are paid for there.
  "Tokens spent on failed attempts": { "gpt-4o-mini input": 3000, "gpt-4o-mini output": 300 },
  "Cost of failed attempts": { "agent VALIDATION_ERROR": AGENT_WORKLOAD.wastedUSD },
};
