import { createContext, runInContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { build, type BuildOptions } from "esbuild";
import { expect, it } from "vitest";

/** What each import weighs now, gzipped and rounded up. Lower it when the entry shrinks. */
const GZIP_BYTES = { "*": 94_500, "{ enforce }": 78_500, "{ parseAI }": 38_500, "{ check }": 17_000 };
const PEERS = ["zod", "zod/*", "@opentelemetry/api"];

/** For the browser, esbuild fails on any `node:` import. */
async function bundle(contents: string, options: BuildOptions) {
  const stdin = { contents, resolveDir: process.cwd() };
  const settings = { bundle: true, minify: true, platform: "browser", logLevel: "silent" } as const;
  const { outputFiles } = await build({ ...settings, ...options, stdin, write: false });
  return outputFiles[0]!.text;
}

it.each(Object.entries(GZIP_BYTES))("bundles %s for the browser, and does not let it grow", async (names, most) => {
  const code = await bundle(`export ${names} from "reask";`, { format: "esm", external: PEERS });
  expect(gzipSync(code, { level: 9 }).length).toBeLessThanOrEqual(most);
});

it("keeps the dialects out of the root entry", async () => {
  const options = { format: "esm", external: [...PEERS, "ai"] } as const satisfies BuildOptions;
  expect(await bundle('export * from "reask/ai";', options)).toMatch(/json_text/);
  expect(await bundle('export * from "reask";', options)).not.toMatch(/json_text|closedObjects/);
});

it("leaves grounding out of a bundle that does not use it", async () => {
  const grounding = /is not in the source|THREE FOUR|million|Uhr/;
  expect(await bundle('export { grounded } from "reask";', { format: "esm", external: PEERS })).toMatch(grounding);
  expect(await bundle('export { enforce } from "reask";', { format: "esm", external: PEERS })).not.toMatch(grounding);
});

it("would notice an entry that needs Node", async () => {
  await expect(bundle('export * from "reask/contracts";', { external: PEERS })).rejects.toThrow(/node:/);
});

it("repairs against Zod and JSON Schema without Node's globals, where code generation is banned", async () => {
  const code = await bundle(
    `import { enforce } from "reask";
     import { z } from "zod";
     const schemas = [
       z.object({ age: z.number().min(0) }),
       { type: "object", properties: { age: { type: "number", minimum: 0 } }, required: ["age"] },
     ];
     const run = ({ number, signal }) => signal && (number === 1 ? '{"age": -5}' : "Sure: {age: '5',}");
     globalThis.results = Promise.all(schemas.map((schema) => enforce(schema, run))).then(JSON.stringify);`,
    { format: "iife" },
  );
  const web = { AbortController, URL, TextDecoder, performance, setTimeout, clearTimeout, structuredClone };
  const sandbox = createContext({ ...web }, { codeGeneration: { strings: false, wasm: false } });
  expect(() => runInContext("new Function('')", sandbox)).toThrow(/Code generation/);
  runInContext(code, sandbox);
  const repaired = { ok: true, attempts: 2, data: { age: 5 } };
  expect(JSON.parse(await sandbox["results"])).toMatchObject([repaired, repaired]);
});
