import { shorten } from "../../primitives/shorten.ts";
import { ATTEMPT_ATTRIBUTE, ATTRIBUTE, CALL_ATTRIBUTE } from "../../telemetry/names.ts";
import { contractOf, loopsOf, requestedModelOf, requestsOf, type TracedCall } from "./traced-call.ts";

// The attributes by which calls are filtered, grouped and compared.

const MAX_LISTED = 30;
const LIST_CHARS = 1000;

const BY_SHORT_NAME = new Map<string, (call: TracedCall) => string | undefined>([
  ["contract", contractOf],
  ["model", (call) => [...new Set(requestsOf(call).map(requestedModelOf))].join(", ") || undefined],
  ["version", (call) => call.version],
  ["fingerprint", (call) => call.fingerprint],
  ["prompt_fingerprint", (call) => call.promptFingerprint],
  ["outcome", (call) => call.outcome],
  ["stop_reason", (call) => call.stopReason],
  ["review", (call) => call.review?.outcome],
]);

const SHORT_NAMES = new Map<string, string>([
  [ATTRIBUTE.name, "contract"],
  [ATTEMPT_ATTRIBUTE.model, "model"],
  [ATTEMPT_ATTRIBUTE.requestedModel, "model"],
  [ATTRIBUTE.version, "version"],
  [ATTRIBUTE.fingerprint, "fingerprint"],
  [ATTRIBUTE.promptFingerprint, "prompt_fingerprint"],
  [CALL_ATTRIBUTE.outcome, "outcome"],
  [CALL_ATTRIBUTE.stopReason, "stop_reason"],
  [CALL_ATTRIBUTE.review, "review"],
]);

const OF_CONTRACT = new Set(["version", "fingerprint", "prompt_fingerprint"]);

/** The key of a user's attribute, which must not be taken for one of the short names. */
export function userKey(name: string): string {
  return BY_SHORT_NAME.has(name) ? `attributes.${name}` : name;
}

/** Under `model`, a call that asked several has them all, as in `small, large`. */
export function valueOf(call: TracedCall, key: string): string | undefined {
  const read = BY_SHORT_NAME.get(SHORT_NAMES.get(key) ?? key);
  return read ? read(call) : call.attributes.find(([name]) => name === key)?.[1];
}

/** Every value that selects the call: each name of each model that it asked, and its own and its tools' values. */
export function valuesOf(call: TracedCall, key: string): string[] {
  const name = SHORT_NAMES.get(key) ?? key;
  const loops = loopsOf(call);
  if (name === "contract") return loops.flatMap((loop) => [loop.name, contractOf(loop)]);
  if (name === "model")
    return [
      ...loops.flatMap(requestsOf).flatMap((request) => [requestedModelOf(request), request.model]),
      ...(call.review?.checks.map(({ model }) => model) ?? []),
    ];
  // A tool's loop has an outcome too, but `outcome=failed` asks for calls that failed.
  return (OF_CONTRACT.has(name) ? loops : [call]).flatMap((loop) => valueOf(loop, key) ?? []);
}

/** Collects distinct texts for a message, in bounded memory. */
export function createListing(): { add(text: string): void; print(): string } {
  const texts = new Set<string>();
  return {
    add(text) {
      if (texts.size <= MAX_LISTED) texts.add(text);
    },
    print: () =>
      shorten([...texts].slice(0, MAX_LISTED).sort().join(", "), LIST_CHARS) +
      (texts.size > MAX_LISTED ? " and more" : ""),
  };
}

/** `check` throws a TypeError if `key` is not one of reask's and none of the added calls has it. */
export function createKeyCheck(key: string): { add(call: TracedCall): void; check(): void } {
  let isKnown = BY_SHORT_NAME.has(key) || SHORT_NAMES.has(key);
  const keys = createListing();
  for (const name of BY_SHORT_NAME.keys()) keys.add(name);
  return {
    add({ attributes }) {
      if (isKnown) return;
      for (const [name] of attributes) keys.add(name);
      isKnown = attributes.some(([name]) => name === key);
    },
    check() {
      if (!isKnown) throw new TypeError(`no call has the attribute "${key}". There are: ${keys.print()}`);
    },
  };
}
