import { statSync } from "node:fs";
import { basename } from "node:path";
import { contractOptions } from "../../contracts/contract-options.ts";
import { contractSchema } from "../../contracts/contract-schema.ts";
import { loadContractFolder } from "../../contracts/load-contract-folder.ts";
import { MARKDOWN, SIDECAR } from "../../contracts/read-contract.ts";
import { validJson } from "../../contracts/validate-contract.ts";
import { FileError } from "../../files/file-error.ts";
import type { Contract } from "./contract.ts";
import { defineContract, loadModule, type ContractDefinition } from "./load-module.ts";
import { loadSchemaFile } from "./load-schema-file.ts";

/** What `run` adds to a contract. */
interface Additions {
  instructions?: string | undefined;
  maxAttempts?: number | undefined;
  models?: number | undefined;
}

/** From a contract folder, a JSON Schema file, a module, or what a module would export. */
export async function loadContract(from: string | ContractDefinition, additions: Additions = {}): Promise<Contract> {
  const { options, hashInput, ...rest } =
    typeof from === "string" ? await loadByKind(from, additions) : defineContract(from, "unnamed");
  const { instructions, maxAttempts } = additions;
  const promptSuffix = [options.promptSuffix, instructions].filter(Boolean).join("\n\n");
  return {
    ...rest,
    options: { maxAttempts, ...options, promptSuffix },
    hashInput: { ...hashInput, addedInstructions: instructions },
  };
}

/** Goes by what the path is, so that either option takes any of the three kinds. */
async function loadByKind(path: string, additions: Additions): Promise<Contract> {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new FileError(path, undefined, "no such file or folder");
  if (found.isDirectory() || [MARKDOWN, SIDECAR].includes(basename(path))) return loadFolder(path, additions);
  const stem = basename(path).replace(/(?:\.(?:schema|contract))?\.\w+$/i, "") || "unnamed";
  return /\.[cm]?[jt]s$/.test(path) ? loadModule(path, stem) : loadSchemaFile(path, stem);
}

function loadFolder(path: string, { maxAttempts, models }: Additions): Contract {
  const spec = loadContractFolder(path);
  const { taskId, version, markdown, outputSchema } = spec;
  return {
    schema: contractSchema(spec, "output"),
    options: { ...contractOptions(spec, { maxAttempts }, models), name: taskId },
    nameIsGuessed: false,
    messageFor: (input) => JSON.stringify(validJson(spec, "input", input)),
    hasInputSchema: true,
    hashInput: { name: taskId, version, instructions: markdown, schema: outputSchema },
  };
}
