import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { requireProgram } from "./backends/prometheus.ts";

/** Runs `promtool test rules` on this file. Gives "passed", or else what it printed. */
export function promtoolTest(file: object): string {
  requireProgram("promtool");
  const folder = mkdtempSync(join(tmpdir(), "reask-promtool-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "test.yml");
  writeFileSync(path, stringify(file, { aliasDuplicateObjects: false }));
  const { status, stdout, stderr } = spawnSync("promtool", ["test", "rules", path], { encoding: "utf8" });
  return status === 0 ? "passed" : stdout + stderr;
}
