import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type * as PdfJs from "pdfjs-dist/legacy/build/pdf.mjs";
import { UsageError } from "../../errors/usage-error.ts";
import { fields } from "../../primitives/fields.ts";
import { FileError } from "../file-error.ts";
import { MAX_INPUT_BYTES, tooLarge } from "../size-limits.ts";
import { findDamage } from "./find-damage.ts";
import { addedText, printedText } from "./page-text.ts";

/** A page has its text, its picture as a data URL, or both. A blank one has neither. */
export interface Page {
  text: string;
  image?: string;
}

interface CanvasFactory {
  create(
    width: number,
    height: number,
  ): { canvas: HTMLCanvasElement & { toDataURL(type: string, quality: number): string } };
}

/** A scan with less text than this has only a stamp or a page number, and no text layer. */
const STAMP_CHARS = 200;
/** Of a page with little text: images that cover more of it than a logo does, or the paths of letters drawn in outline. */
const SCAN_SHARE = 0.15;
const OUTLINE_COORDINATES = 3000;
/** About 150 dots an inch on A4. */
const PIXELS = 1240 * 1750;
/** Vendors refuse a longer side. */
const MAX_SIDE_PIXELS = 7999;
const JPEG_QUALITY = 0.85;

/** Throws a FileError where the file is at fault, and a UsageError where the reader is not installed. */
export async function readPdf(bytes: Buffer, file: string): Promise<Page[]> {
  const pdfjs = await loadPdfJs();
  const root = dirname(createRequire(import.meta.url).resolve("pdfjs-dist/package.json"));
  const folder = (name: string): string => `${join(root, name)}/`;
  const task = pdfjs.getDocument({
    data: new Uint8Array(bytes),
    // Not `stopAtErrors`, under which a missing font ends a page's text with no error.
    verbosity: pdfjs.VerbosityLevel.ERRORS,
    cMapUrl: folder("cmaps"),
    standardFontDataUrl: folder("standard_fonts"),
    wasmUrl: folder("wasm"),
  });
  const pages: Page[] = [];
  let size = 0;
  try {
    const pdf = await task.promise;
    const damage = findDamage(bytes);
    if (damage) throw new Error(damage);
    while (pages.length < pdf.numPages) {
      const page = await pdf.getPage(pages.length + 1);
      const read = await readPage(page, pdfjs.OPS, pdf.canvasFactory as CanvasFactory);
      page.cleanup();
      size += Buffer.byteLength(JSON.stringify(read));
      if (size > MAX_INPUT_BYTES) throw tooLarge("what its pages hold", MAX_INPUT_BYTES, file);
      pages.push(read);
    }
    return pages;
  } catch (cause) {
    if (cause instanceof FileError) throw cause;
    const { name, message } = fields(cause);
    const where = pages.length > 0 ? ` at page ${pages.length + 1}` : "";
    const reason =
      name === "PasswordException"
        ? "the PDF is encrypted. Save it without its password"
        : `the PDF is broken${where}: ${String(message)}`;
    throw new FileError(file, undefined, reason, { cause });
  } finally {
    await task.destroy();
  }
}

async function loadPdfJs(): Promise<typeof PdfJs> {
  try {
    return await import("pdfjs-dist/legacy/build/pdf.mjs");
  } catch (error) {
    const { code, message } = fields(error);
    const why = code === "ERR_MODULE_NOT_FOUND" ? "" : `, which failed to load: ${String(message)}`;
    // Version 6 needs Node 22.
    const version = parseInt(process.versions.node) < 22 ? "@5" : "";
    throw new UsageError(`reading a PDF needs pdfjs-dist${why}`, `Install it with: npm install pdfjs-dist${version}`);
  }
}

async function readPage(page: PdfJs.PDFPageProxy, ops: typeof PdfJs.OPS, canvases: CanvasFactory): Promise<Page> {
  const printed = await printedText(page);
  // A font without a table of its characters gives controls and private characters.
  const isLegible = (printed.match(/[^\P{Cc}\t\n]|[\p{Co}\ufffd]/gu)?.length ?? 0) <= printed.length / 5;
  const lines = [isLegible ? printed.replace(/[^\P{Cc}\t\n]/gu, "\ufffd") : "", ...(await addedText(page))];
  const text = lines.join("\n").trim();
  if (isLegible && printed.length >= STAMP_CHARS) return { text };

  const drawing = await page.getOperatorList();
  const [left = 0, bottom = 0, right = 0, top = 0] = page.view;
  const isScan =
    areaOfImages(drawing, ops) > (right - left) * (top - bottom) * SCAN_SHARE ||
    coordinatesOfPaths(drawing, ops) > OUTLINE_COORDINATES;
  const needsPicture = !isLegible || isScan || (printed.trim() === "" && drawsAnything(drawing.fnArray, ops));
  if (!needsPicture) return { text };
  const image = await render(page, canvases);
  // It draws nothing in place of an image that it cannot decode.
  if ([...page.objs].some(([, decoded]) => decoded === null)) throw new Error("an image cannot be decoded");
  return { text, image };
}

type Drawing = Awaited<ReturnType<PdfJs.PDFPageProxy["getOperatorList"]>>;

/** An image fills the unit square, so its area is the determinant of the transforms around it. */
function areaOfImages({ fnArray, argsArray }: Drawing, ops: typeof PdfJs.OPS): number {
  const determinant = (matrix: unknown): number => {
    const [a = 1, b = 0, c = 0, d = 1] = (matrix ?? []) as number[];
    return Math.abs(a * d - b * c);
  };
  const saved: number[] = [];
  let [scale, area] = [1, 0];
  fnArray.forEach((op, at) => {
    const args = argsArray[at] as unknown[];
    if (op === ops.save || op === ops.paintFormXObjectBegin) saved.push(scale);
    if (op === ops.restore || op === ops.paintFormXObjectEnd) scale = saved.pop() ?? 1;
    if (op === ops.transform) scale *= determinant(args);
    if (op === ops.paintFormXObjectBegin) scale *= determinant(args[0]);
    if ([ops.paintImageXObject, ops.paintInlineImageXObject, ops.paintImageMaskXObject].includes(op)) area += scale;
  });
  return area;
}

function coordinatesOfPaths({ fnArray, argsArray }: Drawing, ops: typeof PdfJs.OPS): number {
  return fnArray.reduce((sum, op, at) => {
    const path = op === ops.constructPath ? (argsArray[at] as [number, unknown[]])[1][0] : undefined;
    return sum + (path instanceof Float32Array ? path.length : 0);
  }, 0);
}

function drawsAnything(operators: readonly number[], ops: typeof PdfJs.OPS): boolean {
  const drawing = Object.entries(ops).flatMap(([name, op]) =>
    /^(?:paint.*Image|constructPath|showText)/.test(name) ? op : [],
  );
  return operators.some((op) => drawing.includes(op));
}

async function render(page: PdfJs.PDFPageProxy, canvases: CanvasFactory): Promise<string> {
  const { width, height } = page.getViewport({ scale: 1 });
  const viewport = page.getViewport({
    scale: Math.min(Math.sqrt(PIXELS / (width * height)), MAX_SIDE_PIXELS / Math.max(width, height)),
  });
  const { canvas } = canvases.create(Math.ceil(viewport.width), Math.ceil(viewport.height));
  await page.render({ canvas, viewport }).promise;
  return canvas.toDataURL("image/jpeg", JPEG_QUALITY);
}
