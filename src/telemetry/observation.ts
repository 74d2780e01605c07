import type { Attributes } from "@opentelemetry/api";
import { tryJson } from "../json/try-json.ts";
import { list } from "../primitives/fields.ts";
import type { EndingSpan } from "./guarded-span.ts";
import {
  ATTEMPT_ATTRIBUTE,
  ATTRIBUTE,
  CALL_ATTRIBUTE,
  CONTENT_ATTRIBUTE,
  INPUT_ATTRIBUTE,
  REVIEW_ATTRIBUTE,
} from "./names.ts";

/** A span as Langfuse shows it. It is made from attributes, which are already private and bounded. */
export interface Observation {
  level?: "WARNING" | "ERROR";
  statusMessage?: string;
  metadata: Record<string, unknown>;
  /** A list of messages, which Langfuse shows as a conversation. */
  input?: unknown[] | undefined;
  output?: unknown;
}

const OWN_PREFIX = /^enforce\.(?:attempt\.|result\.|review\.|step\.)?/;
/** Content, the status message, and a review's lists that must be read side by side. */
const SHOWN_ELSEWHERE =
  /^enforce\.(call\.|input\.(?!altered)|attempt\.(prompt|fixes|answer|reply|issue_summary)$|review\.(summary|path))/;

export function observationOf({ attributes, reason, input, last }: EndingSpan): Observation {
  const outcome = attributes[CALL_ATTRIBUTE.outcome];
  const statusMessage = reason ?? (attributes[REVIEW_ATTRIBUTE.summary] as string | undefined);
  const isError = outcome === "failed" && !attributes[ATTRIBUTE.purpose];
  const isAttempt = ATTEMPT_ATTRIBUTE.number in attributes;
  return {
    ...(statusMessage && { level: isError ? "ERROR" : "WARNING", statusMessage }),
    metadata: metadataOf(attributes),
    ...(isAttempt && { input: messagesOf({ ...input, ...attributes }), output: attributes[CONTENT_ATTRIBUTE.answer] }),
    ...(outcome && {
      input: messagesOf({ ...attributes, [CONTENT_ATTRIBUTE.prompt]: last?.[CONTENT_ATTRIBUTE.prompt] }),
      output: last?.[CONTENT_ATTRIBUTE.answer],
    }),
  };
}

/** Langfuse lists these first, and discards the plain attributes of its own SDK's spans. */
function metadataOf(attributes: Attributes): Observation["metadata"] {
  const own = Object.entries(attributes).filter(([key]) => OWN_PREFIX.test(key) && !SHOWN_ELSEWHERE.test(key));
  const metadata = Object.fromEntries(own.map(([key, value]) => [key.replace(OWN_PREFIX, ""), value]));
  if (typeof metadata.duration_ms === "number") metadata.duration_ms = Math.round(metadata.duration_ms);
  const number = attributes[ATTEMPT_ATTRIBUTE.number];
  // A filter on metadata cannot ask for a number above 1.
  if (number) metadata.turn = number === 1 ? "first" : "retry";
  return metadata;
}

function messagesOf(attributes: Attributes): unknown[] | undefined {
  const message = (role: string, content: unknown): unknown[] => (content === undefined ? [] : [{ role, content }]);
  const listed = (key: string): unknown[] => list(tryJson(String(attributes[key] ?? "[]")));
  const messages = [
    ...message("system", attributes[INPUT_ATTRIBUTE.system] ?? attributes[CONTENT_ATTRIBUTE.prompt]),
    ...message("user", attributes[INPUT_ATTRIBUTE.text]),
    ...listed(INPUT_ATTRIBUTE.messages),
    ...listed(CONTENT_ATTRIBUTE.fixes),
  ];
  return messages.length > 0 ? messages : undefined;
}

/** The same as the attributes that Langfuse's server reads. Keys in camel case become snake case. */
export function langfuseAttributes({ metadata, ...fields }: Observation): Attributes {
  const entries = [
    ...Object.entries(fields).map(([key, value]) => [key.replace(/[A-Z]/g, "_$&").toLowerCase(), value] as const),
    ...Object.entries(metadata).map(([key, value]) => [`metadata.${key}`, value] as const),
  ];
  return Object.fromEntries(
    entries
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [
        `langfuse.observation.${key}`,
        typeof value === "string" ? value : JSON.stringify(value),
      ]),
  );
}
