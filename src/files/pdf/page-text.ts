import type { PDFPageProxy } from "pdfjs-dist/legacy/build/pdf.mjs";
import { fields, list, string } from "../../primitives/fields.ts";

type TextItem = Extract<Awaited<ReturnType<PDFPageProxy["getTextContent"]>>["items"][number], { str: string }>;

/** In the order in which the page draws it. */
export async function printedText(page: PDFPageProxy): Promise<string> {
  let [text, between] = ["", ""];
  let last: TextItem | undefined;
  for (const item of (await page.getTextContent()).items) {
    if (!("str" in item)) continue;
    if (item.str.trim() === "") between ||= item.str;
    else {
      text += last ? continuation(last, item, between) : item.str;
      [last, between] = [item, ""];
    }
    if (item.hasEOL) between = "\n";
  }
  return text;
}

/** What `item` adds to the text. It goes by where the two stand, so that the cells `2` and `100` never read as one number. */
function continuation(last: TextItem, item: TextItem, between: string): string {
  const [a = 1, b = 0, c = 0, d = 1, x = 0, y = 0] = last.transform as number[];
  const [, , , , nextX = 0, nextY = 0] = item.transform as number[];
  // In ems, along the line and across it.
  const [em, unit] = [Math.hypot(c, d), Math.hypot(a, b)];
  const along = ((nextX - x) * a + (nextY - y) * b) / unit / em;
  const across = Math.abs((nextY - y) * a - (nextX - x) * b) / unit / em;
  const gap = along - last.width / em;
  const { str } = item;
  // Some programs make text bold by printing it, or each letter, twice.
  if (across < 0.1 && Math.abs(along) < 0.1 && str === last.str) return "";
  if (across < 0.1 && gap < -0.2 && gap > -1 && last.str.endsWith(str.charAt(0))) return str.slice(1);
  if (between === "\n" || last.dir !== "ltr" || item.dir !== "ltr") return between + str;
  if (across > 0.7) return `\n${str}`;
  if (Math.abs(gap) > 0.5) return `\t${str}`;
  // A raised footnote mark is no further digit.
  return (across > 0.15 ? " " : between) + str;
}

/** A form's values, typed notes and stamps, which are no part of the page's text. */
export async function addedText(page: PDFPageProxy): Promise<string[]> {
  return (await page.getAnnotations()).map(fields).flatMap((annotation) => {
    const { subtype, hidden, radioButton, buttonValue, fieldValue } = annotation;
    if (hidden === true || (radioButton === true && buttonValue !== fieldValue)) return [];
    const given = subtype === "FreeText" || subtype === "Stamp" ? fields(annotation.contentsObj).str : fieldValue;
    const shown = (value: unknown): unknown =>
      list(annotation.options).find(({ exportValue }) => exportValue === value)?.displayValue ?? value;
    const values = [given].flat().flatMap((value) => string(shown(value)) || []);
    const label = string(annotation.alternativeText) || string(annotation.fieldName);
    return values.length === 0 ? [] : (label ? `${label}: ` : "") + values.join(", ");
  });
}
