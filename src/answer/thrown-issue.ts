import { normalizeError } from "../providers/errors/normalize-error.ts";
import type { Issue } from "../schema/issue.ts";

const descriptions = new WeakMap<Issue, string>();

/** An issue for an error that a user's function threw. Its rule is the error's kind unless one is given. */
export function thrownIssue(error: unknown, rule?: string): Issue {
  const { kind, message, status, className } = factsOf(error);
  const issue: Issue = { path: [], rule: rule ?? kind, message: rule ? `${rule} threw: ${message}` : message };
  const thrown = `threw ${className} (${kind}${status === undefined ? "" : `, status ${status}`})`;
  descriptions.set(issue, className === "DOMException" ? (domDescription(error as DOMException) ?? thrown) : thrown);
  return issue;
}

function domDescription({ name }: DOMException): string | undefined {
  return name === "TimeoutError" ? "timed out" : name === "AbortError" ? "aborted" : undefined;
}

/** Anything can be thrown, even a value that throws when it is read. */
function factsOf(error: unknown): { kind: string; message: string; status?: number | undefined; className: string } {
  try {
    // The constructor's name comes from code, while `name` can be copied from a response.
    return { ...normalizeError(error), className: error instanceof Error ? error.constructor.name : typeof error };
  } catch {
    return { kind: "unknown", message: "an error that cannot be read", className: typeof error };
  }
}

/** The class, kind and status of a thrown error: all that telemetry may say, as its message can quote anything. */
export function describeThrown(issue: Issue): string | undefined {
  return issue.rule === "schema_threw" ? "the schema threw" : descriptions.get(issue);
}
