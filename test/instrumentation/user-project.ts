import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { runProgram } from "../support/run-program.ts";
import { temporaryFolder } from "./telemetry-rig.ts";

export const REPAIRED_CALL = `
  import { enforce } from "reask";
  import { z } from "zod";
  const answers = ['{"total": 50}', '{"total": 48}'];
  const call = () => enforce(z.object({ total: z.number() }), async ({ number }) => answers[number - 1], {
    name: "bill",
    invariants: [({ total }) => total === 48 || "wrong total"],
  });
  await call();
`;

/** A folder with the built package installed. With `only`, reask finds no peers but those, zod and the API. */
export function userProject(only?: string[]) {
  const folder = temporaryFolder();
  const place = (name: string) => {
    const path = join(folder, "node_modules", name);
    mkdirSync(dirname(path), { recursive: true });
    return path;
  };
  for (const name of ["zod", "@opentelemetry/api", ...Object.keys(manifest.dependencies), ...(only ?? [])]) {
    symlinkSync(resolve("node_modules", name), place(name), "junction");
  }
  if (!only) symlinkSync(resolve(), place("reask"), "junction");
  else for (const part of ["dist", "package.json"]) cpSync(part, place(`reask/${part}`), { recursive: true });

  let scripts = 0;
  return {
    folder,
    /** Runs the source under `node --import reask/register`. */
    run(source: string, env: Record<string, string> = {}, flags = ["--import", "reask/register"]) {
      const script = `script-${++scripts}.mjs`;
      writeFileSync(join(folder, script), source);
      return runProgram(process.execPath, [...flags, script, "--password=hunter2"], {
        cwd: folder,
        env: { OTEL_EXPORTER_OTLP_TIMEOUT: "30000", ...env },
      });
    },
  };
}
