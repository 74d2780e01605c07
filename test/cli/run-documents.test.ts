// The model is scripted. The PDFs hold one made-up invoice, printed by Chromium, LibreOffice Calc and ReportLab.
import { cpSync, readFileSync, symlinkSync, truncateSync } from "node:fs";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import { readDocument } from "../../src/batch/inputs/read-document.ts";
import { model, workspace } from "./workspace.ts";

const fixture = (name: string) => `test/fixtures/pdfs/${name}.pdf`;
const pdf = (name: string) => readFileSync(fixture(name));
const PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
const ANSWER = '{"vendor":"Acme","total":5}';

it.each(["chromium", "libreoffice", "reportlab"])(
  "reads each row of a table across the pages, from %s",
  async (name) => {
    const text = (await readDocument(fixture(name))).value as string;
    const rows = Array.from({ length: 70 }, (_, at) => [
      `Part ${at + 1} größe`,
      `${((at + 1) % 7) + 1}`,
      `${101 + at}.50`,
    ]);
    // Calc sets the last two cells no further apart than words.
    const between = name === "libreoffice" ? /\t|(?<=\t\d) / : "\t";
    const lines = text.split(/[\n\f]+/).map((line) => line.split(between));
    expect(lines.filter(([first]) => first!.startsWith("Part"))).toEqual(rows);
    expect(lines).toContainEqual(["Invoice 2026-17 from Zoë & Sons, office fittings"]);
    expect(text.split("\f").at(-1)).toContain("Total due: 1,234.50 €");
    expect(text.split("\f")[0]).not.toContain("Part 70");
  },
);

it("gives a picture of each scan, also with a stamp, none of a logo or a blank page, and a form's values", async () => {
  const picture = { type: "image", image: expect.stringMatching(/^data:image\/jpeg;base64,\/9j\//) };
  const text = (each: string) => ({ type: "text", text: each });
  expect((await readDocument(fixture("mixed"))).value).toEqual([
    text("Cover letter"),
    picture,
    text("Received 3 May"),
    picture,
    text("Order form\nBuyer: Acme Ltd"),
  ]);
});

it("fails each file that cannot be read, goes on, and reads it again once it is replaced", async () => {
  const { run, asked } = await model(() => ANSWER);
  const { reask, results, write, path } = workspace({
    "in/a.pdf": pdf("encrypted"),
    "in/b.pdf": pdf("chromium").subarray(0, 40_000),
    "in/c.pdf": "",
    "in/d.png": "not a picture",
    "in/e.pdf": pdf("no-copying"),
    "in/f.JPG": Buffer.from(PNG, "base64"),
  });
  truncateSync(path("in/c.pdf"), 33e6);
  const command = `${run.replace("in.jsonl", "in")} --concurrency 1`;
  expect(await reask(command)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a.pdf: the PDF is encrypted"),
  });
  expect(results().map(({ ok, issues }) => ok || issues.join())).toEqual([
    expect.stringContaining("the PDF is encrypted"),
    expect.stringContaining("the PDF is broken"),
    expect.stringContaining("larger than the limit of 32 MB"),
    expect.stringContaining("no PNG, JPEG, GIF or WebP"),
    true,
    true,
  ]);
  expect(asked()).toEqual(["Total 5", [{ type: "image_url", image_url: { url: `data:image/png;base64,${PNG}` } }]]);

  write("in/a.pdf", pdf("no-copying"));
  await reask(command);
  expect([results().map(({ ok }) => ok), asked().length]).toEqual([[true, false, false, false, true, true], 3]);
}, 60_000);

it("runs and resumes one scanned PDF, and evaluates a folder with an unreadable one", async () => {
  const { run, endpoint, asked } = await model(() => ANSWER);
  const { reask } = workspace({
    "in/a.pdf": pdf("mixed"),
    "in/a.json": ANSWER,
    "in/b.pdf": pdf("encrypted"),
    "in/b.json": ANSWER,
  });
  const one = run.replace("in.jsonl", "in/a.pdf");
  expect([(await reask(one)).code, (await reask(one)).code, asked().length]).toEqual([0, 0, 1]);
  const { stdout } = await reask(`eval in --schema invoice.schema.json ${endpoint} --no-trace --json --html e.html`);
  expect(JSON.parse(stdout)).toMatchObject({ cases: 2, right: 1, failed: 1 });
}, 60_000);

it("says what to install where the reader is absent", async () => {
  const { run, asked } = await model();
  const { reask, path, write } = workspace({ "a.pdf": pdf("reportlab") });
  const manifest = readFileSync("package.json", "utf8");
  write("copy/package.json", manifest);
  cpSync("dist", path("copy/dist"), { recursive: true });
  for (const name of [...Object.keys(JSON.parse(manifest).dependencies), "zod", "@opentelemetry/api"]) {
    write(`copy/node_modules/${name}.keep`, "");
    symlinkSync(resolve("node_modules", name), path(`copy/node_modules/${name}`));
  }
  const { code, stderr } = await reask(run.replace("in.jsonl", "a.pdf"), { main: path("copy/dist/src/cli/main.js") });
  expect([code, stderr, asked()]).toEqual([2, expect.stringContaining("npm install pdfjs-dist"), []]);
}, 60_000);
