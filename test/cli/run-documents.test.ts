// The model is scripted. The PDFs hold one made-up invoice, printed by Chromium, LibreOffice Calc and ReportLab.
import { cpSync, readFileSync, symlinkSync, truncateSync } from "node:fs";
import { resolve } from "node:path";
import { deflateSync } from "node:zlib";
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

/** One A4 page with this content. It has no table of its objects, which readers rebuild. */
function pageOf(content: string | Buffer, filter = "", image = "<< /Length 0 >> stream\nendstream"): Buffer {
  const stream = typeof content === "string" ? content : content.toString("latin1");
  const resources = "/Font << /F << /Subtype /Type1 /BaseFont /Helvetica >> >> /XObject << /I 5 0 R >>";
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 4 0 R /Resources << ${resources} >> >>`,
    `<< /Length ${stream.length} ${filter} >> stream\n${stream}\nendstream`,
    image,
  ].map((object, at) => `${at + 1} 0 obj ${object} endobj\n`);
  return Buffer.from(`%PDF-1.4\n${objects.join("")}trailer << /Root 1 0 R >>\n%%EOF\n`, "latin1");
}
const put = (x: number, y: number, text: string, font = "/F 12") => `BT ${font} Tf ${x} ${y} Td (${text}) Tj ET `;
const readBytes = (bytes: Buffer, name = "a.pdf") => readDocument(workspace({ [name]: bytes }).path(name));
const imageOf = (filter: string) =>
  `<< /Subtype /Image /Width 1 /Height 1 /ColorSpace /DeviceGray /BitsPerComponent 8 ${filter} /Length 1 >> stream\nA\nendstream`;

it.each([
  ["cells that are drawn from the right", put(300, 700, "100") + put(200, 700, "2"), "100\t2"],
  ["a footnote mark", put(100, 700, "250") + put(120, 705, "1", "/F 7"), "250 1"],
  ["text that is printed twice", put(100, 700, "125") + put(100.3, 700, "125"), "125"],
  ["text in a missing font", put(100, 700, "Net") + put(100, 680, "Total 9", "/Gone 12"), "Net\nTotal 9"],
])("changes no number with %s", async (_, content, text) => {
  expect(await readBytes(pageOf(content))).toEqual({ value: text });
});

it.each([
  ["a small scan", "q 300 0 0 400 50 50 cm /I Do Q "],
  ["letters in outline", Array.from({ length: 300 }, (_, at) => `${at} 700 1 9 re f `).join("")],
])("gives a picture of %s above a footer", async (_, content) => {
  const { value } = await readBytes(pageOf(content + put(290, 20, "Page 1"), "", imageOf("")));
  expect(value).toMatchObject([{ text: "Page 1" }, { type: "image" }]);
});

it("gives a form's choices once and as they are shown, and no hidden field", async () => {
  expect((await readDocument(fixture("form"))).value).toMatch(
    /gold\nplan: plus\nagree: Off\nnews: Yes\ncountry: France$/,
  );
});

it("takes no damaged file for a whole one", async () => {
  const stream = deflateSync(put(100, 700, "Total 100"));
  stream[stream.length - 1]! ^= 1;
  const read = await Promise.all([
    readBytes(pageOf(stream, "/Filter /FlateDecode")),
    readBytes(Buffer.concat([pageOf(put(100, 700, "Total 100")), Buffer.from("6 0 obj (250) endobj")])),
    readBytes(pageOf("595 0 0 842 0 0 cm /I Do", "", imageOf("/Filter /DCTDecode"))),
    readBytes(Buffer.from(PNG, "base64").subarray(0, 40), "a.png"),
  ]);
  expect(read.map(({ problem }) => problem)).toEqual([
    "the PDF is broken: some of its compressed data is damaged",
    "the PDF is broken: its end is missing",
    "the PDF is broken: an image cannot be decoded",
    "the image's end is missing",
  ]);
  // A baseline pairs cases by their values.
  expect(new Set(read.map(({ value }) => JSON.stringify(value))).size).toBe(4);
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
