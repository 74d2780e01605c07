import { misuse } from "../src/errors/misuse.ts";
import { checkKeys } from "../src/errors/requirements.ts";
import { LONGEST_TIMER_MS } from "../src/primitives/sleep.ts";
import { isContainer, isRecord } from "../src/primitives/value-kind.ts";
import { OTLP_PROTOCOLS, type TelemetryOptions } from "./telemetry-options.ts";

const HIDDEN = "(not shown)";

/** Not a `Requirement`, whose error quotes the value: these options hold keys. */
type Check = (value: unknown, name: string) => void;

function reject(name: string, expected: string, value: unknown): never {
  // An object that is out of place may still hold a key.
  throw misuse(name, expected, isContainer(value) ? HIDDEN : value);
}

function withoutSecrets(address: string): string {
  return address.replace(/^(\w+:\/\/)?.*@/s, "$1").replace(/[?#].*/s, "");
}

function rule(expected: string, holds: (value: unknown) => boolean): Check {
  return (value, name) => {
    if (!holds(value)) reject(name, expected, value);
  };
}

function fields(checks: Record<string, Check>): Check {
  return (value, name) => {
    if (!isRecord(value)) return reject(name, "an object", typeof value === "string" ? withoutSecrets(value) : value);
    checkKeys(name, value, Object.keys(checks));
    for (const [key, field] of Object.entries(value)) {
      const path = name === "options" ? key : `${name}.${key}`;
      if (field !== undefined) checks[key]?.(field, path);
    }
  };
}

function orBoolean(check: Check): Check {
  return (value, name) => {
    if (typeof value !== "boolean") check(value, name);
  };
}

function isIntegerWithin(value: unknown, least: number, most: number): boolean {
  return typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;
}

const text = rule("a non-empty string", (value) => typeof value === "string" && value.trim() !== "");

const flag = rule("true or false", (value) => typeof value === "boolean");

const secret: Check = (value, name) => {
  if (typeof value !== "string") reject(name, "a string", value);
  // gRPC takes nothing else, and its own error would quote the value.
  if (!/^[ -~]+$/.test(value)) reject(name, "one line of ASCII text", HIDDEN);
};

const headers: Check = (value, name) => {
  if (!isRecord(value) || Symbol.iterator in value) return reject(name, "a plain object", HIDDEN);
  for (const [header, content] of Object.entries(value)) {
    if (!/^[\w.-]+$/.test(header)) reject(`each key of ${name}`, "a header's name", HIDDEN);
    secret(content, `${name}.${header}`);
  }
};

const spanProcessors: Check = (value, name) => {
  if (!Array.isArray(value)) return reject(name, "an array", value);
  const methods = ["onStart", "onEnd", "forceFlush", "shutdown"];
  const processor = rule(
    `a span processor, with ${methods.join(", ")}`,
    (item) => isRecord(item) && methods.every((method) => typeof item[method] === "function"),
  );
  value.forEach((item, index) => processor(item, `${name}[${index}]`));
};

export const isPort = (value: unknown): boolean => isIntegerWithin(value, 0, 65_535);

const checkPort = rule("a port from 0 to 65535", isPort);

const checkProtocol = rule(`one of ${OTLP_PROTOCOLS.join(", ")}`, (value) => OTLP_PROTOCOLS.some((it) => it === value));

export function checkAddress(value: string, name: string): URL {
  if (/^https?:\/\//i.test(value) && URL.canParse(value)) return new URL(value);
  return reject(name, "an http:// or https:// address", withoutSecrets(value));
}

const options = fields({
  serviceName: text,
  otlp: orBoolean(fields({ url: text, headers, protocol: checkProtocol })),
  langfuse: orBoolean(
    fields({ publicKey: secret, secretKey: secret, baseUrl: text, environment: text, release: text, scores: flag }),
  ),
  prometheus: orBoolean(fields({ host: text, port: checkPort })),
  file: orBoolean(text),
  spanProcessors,
  flushOnSigterm: flag,
  timeoutMS: rule("a positive whole number of milliseconds", (value) => isIntegerWithin(value, 1, LONGEST_TIMER_MS)),
});

export function checkOptions(value: TelemetryOptions): void {
  options(value, "options");
}
