// The examples in examples/frameworks, with the real packages and a scripted model.
import { fork } from "node:child_process";
import { once } from "node:events";
import { cp, mkdir, mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { expectRepair, RIGHT, vendorsAt, WRONG } from "../examples/expect-example.ts";
import { httpBackend } from "../instrumentation/telemetry-rig.ts";
import { runProgram } from "../support/run-program.ts";
import { launchChromium } from "./report-browser.ts";

const NO_REPORTING = { MASTRA_TELEMETRY_DISABLED: "1", MASTRA_OFFLINE: "1", LANGSMITH_TRACING: "false" };
const INSTALLED = {
  node_modules: ["ai", "zod", "@ai-sdk/openai", "@types/node", "@langfuse", "@opentelemetry"],
  "test/e2e/node_modules": ["@ai-sdk/react", "@langchain", "@mastra", "@sentry", "@types/react", "react", "react-dom"],
};

let project: string;

/** A project that has the examples, the built package and the frameworks. */
beforeAll(async () => {
  project = await mkdtemp(join(tmpdir(), "reask-frameworks-"));
  await cp("examples", join(project, "examples"), { recursive: true });
  await writeFile(join(project, "package.json"), JSON.stringify({ type: "module" }));
  const modules = join(project, "node_modules");
  for (const scope of ["@ai-sdk", "@types"]) await mkdir(join(modules, scope), { recursive: true });
  await symlink(resolve("."), join(modules, "reask"), "junction");
  for (const [folder, names] of Object.entries(INSTALLED)) {
    for (const name of names) await symlink(resolve(folder, name), join(modules, name), "junction");
  }
});

afterAll(() => rm(project, { recursive: true, force: true }));

it("compiles them", async () => {
  const settings = { strict: true, module: "nodenext", jsx: "react-jsx", types: ["node"], skipLibCheck: true };
  const compilerOptions = { ...settings, noEmit: true, allowImportingTsExtensions: true };
  await writeFile(
    join(project, "tsconfig.json"),
    JSON.stringify({ compilerOptions, include: ["examples/frameworks"] }),
  );
  const exit = await runProgram(process.execPath, [resolve("node_modules/typescript/bin/tsc")], { cwd: project });
  expect(exit).toMatchObject({ code: 0, stdout: "" });
});

it.each(["langchain", "mastra"])("%s repairs a wrong total", (name) =>
  expectRepair(`frameworks/${name}`, project, NO_REPORTING),
);

it.each(["sentry", "own-sdk"])(
  "beside %s, Langfuse gets the tree, the reason and each request's usage",
  async (name) => {
    const [langfuse, other] = [await httpBackend(), await httpBackend()];
    await expectRepair(`frameworks/${name}`, project, {
      LANGFUSE_BASE_URL: langfuse.url,
      LANGFUSE_PUBLIC_KEY: "pk",
      LANGFUSE_SECRET_KEY: "sk",
      SENTRY_DSN: `${other.url.replace("//", "//key@")}/1`,
      OTEL_EXPORTER_OTLP_ENDPOINT: other.url,
      NODE_OPTIONS: `--require ${resolve("test/support/loopback-only.cjs")}`,
    });
    const nameOf = (id?: string) => langfuse.spans.find(({ spanId }) => spanId === id)?.name;
    expect(langfuse.spans.map((span) => [span.name, nameOf(span.parentSpanId)])).toEqual([
      ["model call", "attempt INVARIANT_ERROR"],
      ["attempt INVARIANT_ERROR", "enforce invoice"],
      ["model call", "attempt OK"],
      ["attempt OK", "enforce invoice"],
      ["enforce invoice", undefined],
    ]);
    expect(langfuse.spans[0].attributes).toHaveProperty(["langfuse.observation.usage_details"]);
    expect(langfuse.spans[1].attributes["langfuse.observation.status_message"]).toMatch(/^subtotal \+ tax is/);
    expect(langfuse.spans[4].attributes["langfuse.internal.is_app_root"]).toBe(true);
    expect(other.spans).toHaveLength(name === "sentry" ? 0 : 5);
  },
);

async function serveApp(env: object): Promise<string> {
  const contents = `import { createRoot } from "react-dom/client"; import Page from "./app/page.tsx";
    createRoot(document.querySelector("div")).render(<Page />);`;
  const stdin = { contents, loader: "tsx", resolveDir: join(project, "examples/frameworks/next") } as const;
  const outfile = join(project, "page.js");
  await build({ stdin, outfile, bundle: true, jsx: "automatic" });
  const server = fork("test/e2e/next-app-server.ts", [outfile], { env: { ...process.env, ...env }, execArgv: [] });
  onTestFinished(() => void server.kill());
  const [port] = await once(server, "message");
  return `http://127.0.0.1:${port}`;
}

it("useObject in a browser shows the repaired invoice, and an error where none is accepted", async () => {
  const { env } = await vendorsAt([WRONG, RIGHT, WRONG, WRONG, WRONG]);
  const url = await serveApp(env);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);

  await page.getByRole("button").click();
  expect(await page.getByRole("status").textContent()).toBe("Harbour Print Works: 480 GBP");
  await page.getByRole("button").click();
  await page.getByRole("alert").waitFor();
  expect(await page.getByRole("status").count()).toBe(0);
});
