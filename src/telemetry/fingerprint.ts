import { fnv1a } from "../primitives/fnv1a.ts";
import type { TracedContract } from "./tracing.ts";

const schemaHashes = new WeakMap<object, number>();

const hex = (hash: number): string => hash.toString(16).padStart(8, "0");

/** Tells apart revisions of a contract. Rules count by name, as their source changes with every bundler. */
export function fingerprint({ schema, rules, promptSuffix }: TracedContract): string {
  let hash = schemaHashes.get(schema);
  if (hash === undefined) schemaHashes.set(schema, (hash = fnv1a(JSON.stringify(schema.jsonSchema ?? null))));
  for (const { name, warns } of rules) hash = fnv1a(`${name}${warns ? "?" : "!"}`, hash);
  return hex(fnv1a(promptSuffix ?? "", hash));
}

export function promptFingerprint({ input }: TracedContract): string | undefined {
  const system = input?.system();
  return system === undefined ? undefined : hex(fnv1a(system));
}
