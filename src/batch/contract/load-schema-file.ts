import { FileError } from "../../files/file-error.ts";
import { lineOfKey, parseJsonText } from "../../files/parse-json-file.ts";
import { readText } from "../../files/read-text.ts";
import { compileSchema } from "../../schema/compile-schema.ts";
import type { JsonSchema } from "../../schema/compiled-schema.ts";
import { pointerToPath } from "../../schema/json-value.ts";
import { plainMessage, type Contract } from "./contract.ts";

export function loadSchemaFile(file: string, name: string): Contract {
  const text = readText(file);
  const schema = parseJsonText(text, file, { holdsSchema: true }) as JsonSchema;
  try {
    compileSchema(schema);
  } catch (error) {
    const { cause } = error as Error;
    const reason = cause instanceof Error ? cause.message : 'it must be an object, with its fields under "properties"';
    const pointer = /^#(.*?) must /s.exec(reason)?.[1] ?? "";
    throw new FileError(file, lineOfKey(text, pointerToPath(pointer)), `not a JSON Schema: ${reason}`);
  }
  return { schema, options: { name }, nameIsGuessed: true, messageFor: plainMessage, hashInput: { schema } };
}
