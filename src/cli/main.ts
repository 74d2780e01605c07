#!/usr/bin/env node
import { createRequire } from "node:module";
import { inspect } from "node:util";
import { UsageError } from "../errors/usage-error.ts";
import { FileError } from "../files/file-error.ts";
import { fileProblem } from "../files/file-problem.ts";
import { print, tell } from "../report/terminal/output.ts";
import type { Command } from "./define-command.ts";
import { EXIT } from "./exit-code.ts";
import { renderColumns } from "./render-help.ts";

const COMMANDS: Record<string, { about: string; load(): Promise<{ command: Command }> }> = {
  check: { about: "Read one answer against a contract", load: () => import("./commands/check.ts") },
  run: { about: "Run a contract over inputs, resumably", load: () => import("./commands/run.ts") },
  eval: { about: "Score a contract on cases whose right data is known", load: () => import("./commands/eval.ts") },
  cases: { about: "Turn captured calls into cases to correct", load: () => import("./commands/cases.ts") },
  report: { about: "Summarise trace files, in the terminal or as a page", load: () => import("./commands/report.ts") },
  replay: { about: "Try a changed contract on captured answers", load: () => import("./commands/replay.ts") },
  dashboards: { about: "List, write or push the dashboards", load: () => import("./commands/dashboards.ts") },
};

const HELP = `Usage: reask COMMAND [OPTIONS]

Valid, typed data from language models, and the reasons when it is not.

Commands:
${renderColumns(Object.entries(COMMANDS).map(([name, { about }]) => [name, about]))}

Examples:
  reask check answer.txt --schema invoice.schema.json
  reask run in.jsonl --contract invoice.mjs --model gpt-4o-mini --out out.jsonl
  reask eval cases.csv --contract invoice.mjs --model gpt-4o-mini
  reask cases --where outcome=failed --out cases.csv
  reask report --html report.html
  reask replay --schema stricter.schema.json
  reask dashboards grafana prometheus --out monitoring

"reask COMMAND --help" shows a command's options, and "reask --version" the
version.`;

async function dispatch([name, ...args]: string[]): Promise<number> {
  if (name === undefined) {
    tell(...HELP.split("\n"));
    return EXIT.misuse;
  }
  if (name === "help" && args[0] !== undefined) return dispatch([args[0], "--help"]);
  if (["help", "--help", "-h"].includes(name)) {
    print(HELP);
    return EXIT.ok;
  }
  if (["--version", "-v"].includes(name)) {
    print((createRequire(import.meta.url)("reask/package.json") as { version: string }).version);
    return EXIT.ok;
  }
  const entry = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!entry) {
    const problem = name.startsWith("-") ? `a command must come before ${name}` : `there is no command "${name}"`;
    throw new UsageError(problem, `The commands are: ${Object.keys(COMMANDS).join(", ")}`);
  }
  return (await entry.load()).command(args);
}

function explain(error: unknown): number {
  if (error instanceof UsageError) {
    tell(...error.findings, `reask: ${error.message}`, ...(error.hint === undefined ? [] : [error.hint]));
    return EXIT.misuse;
  }
  if (error instanceof FileError) return explain(new UsageError(error.message));
  const missing = /Cannot find package '([^']+)'/.exec(String(error))?.[1];
  const problem = missing ? `this needs ${missing}. Install it with: npm install ${missing}` : fileProblem(error);
  if (problem !== undefined) return explain(new UsageError(problem));
  tell("reask: an unexpected error, which is a fault of reask:", ...inspect(error).split("\n"));
  return EXIT.fault;
}

// A reader that has seen enough, such as head, changes no verdict. Any other failure to write has lost data.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  tell(`reask: cannot write to standard output: ${fileProblem(error) ?? error.message}`);
  process.exit(EXIT.misuse);
});
process.stderr.on("error", () => {});

const code = await dispatch(process.argv.slice(2)).catch(explain);
// A contract module may hold a timer or a connection open, so the exit is explicit, once the pipes have drained.
for (const stream of [process.stdout, process.stderr]) await new Promise((drained) => stream.write("", drained));
await new Promise((reported) => setImmediate(reported));
process.exit(code);
