import { withoutFormulaGuard } from "../../batch/results/results-sheet.ts";
import { UsageError } from "../../errors/usage-error.ts";
import { parseJsonText } from "../../files/parse-json-file.ts";
import { BOOLEAN, POINT_OR_THOUSANDS, unguardCell } from "../../files/sheet/guard-cell.ts";
import { shorten } from "../../primitives/shorten.ts";
import { isoReading } from "../../schema/fit/fit-date.ts";
import { typesOf, valuesOf, type SchemaNode } from "../../schema/json-schema/schema-node.ts";
import { numberReadings } from "../../text/find-numbers.ts";
import { plainDigits } from "../../text/plain-digits.ts";
import { unquoteCell } from "./quote-cell.ts";
import type { Readings } from "./sheet-habits.ts";

/** `place` names the cell in an error. */
export type CellReader = (text: string, place: string) => Readings;

const TRUE = /^(?:true|yes|y|1|wahr|vrai|verdadero|vero|waar|ja|oui|s[ií])$/i;
const FALSE = /^(?:false|no|n|0|falsch|faux|falso|onwaar|nein|nee|non)$/i;
const CURRENCY = /[A-Z]{0,3}\p{Sc}|\b[A-Z]{3}\b/gu;
const DAY_AND_MONTH = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(.*)$/;

/** As a spreadsheet saves a number of twelve digits or more, with only the first of them. */
const ROUNDED = /^-?\d(?:[.,]\d{1,14})?E\+(?:1[1-9]|[2-9]\d|\d{3})$/;

/**
 * Reads a cell as what the schema wants there. An empty one says that there must be no value. `isGuarded` is for a
 * sheet whose cells went through `guardCell`.
 */
export function cellReader(nodes: SchemaNode[], isGuarded: boolean): CellReader {
  const types = new Set(nodes.flatMap((node) => valuesOf(node)?.map((value) => typeof value) ?? typesOf(node)));
  const format = nodes.map((node) => node.format).find((name) => name === "date" || name === "date-time");
  const takes = (...names: string[]): boolean => names.some((name) => types.has(name));
  return (cell, place) => {
    if (isGuarded && ROUNDED.test(cell))
      throw new UsageError(
        `${place}: a spreadsheet has rounded this to ${cell}`,
        "Write it in full, after an apostrophe",
      );
    const text = isGuarded ? unguardCell(cell) : cell;
    // Numbers that are still as reask wrote them say nothing of how the person writes theirs.
    const isAsWritten =
      isGuarded &&
      String(Number(text)) === text &&
      /\d/.test(text) &&
      (text !== cell || !POINT_OR_THOUSANDS.test(text));
    const quoted = isGuarded ? unquoteCell(text) : undefined;
    if (quoted !== undefined) return { value: quoted };
    // Text that looks like a number or a flag has an apostrophe, or quotation marks where a number has an apostrophe too.
    const mayBeText = takes("string") || types.size === 0;
    const isText = isGuarded && mayBeText && text !== cell && !POINT_OR_THOUSANDS.test(text);
    if (isAsWritten && !isText && (takes("number", "integer") || types.size === 0)) return { value: Number(text) };
    if (text === "") return { value: null };
    if ((takes("array", "object") || types.size === 0) && /^[[{]/.test(text))
      return { value: parseJsonText(text, place) };
    const mayBeFlag =
      isGuarded && mayBeText
        ? (takes("boolean") || types.size === 0) && !isText && BOOLEAN.test(text)
        : takes("boolean");
    const flag = mayBeFlag ? readFlag(text) : undefined;
    const readings =
      (format && readDate(text, format)) ||
      (flag !== undefined && { value: flag }) ||
      (!format && mayBeText && { value: isGuarded ? text : withoutFormulaGuard(text) }) ||
      (takes("number", "integer") && readNumber(plainDigits(text)));
    if (readings) return readings;
    const wanted = format ? "a date with its day, month and whole year" : `of the type ${[...types].join(" or ")}`;
    const hint = takes("array", "object")
      ? 'Write it as JSON, as in ["a", "b"]'
      : "Leave it empty where there is no value";
    throw new UsageError(`${place}: "${shorten(text, 40)}" is not ${wanted}`, hint);
  };
}

export function readFlag(text: string): boolean | undefined {
  return TRUE.test(text) || FALSE.test(text) ? TRUE.test(text) : undefined;
}

/** `-1.085,50 €`, `($12.00)`, `1E+05`. A percentage is refused: the field may hold 19 or 0.19. */
function readNumber(text: string): Readings | undefined {
  if (/^[-+]?\d(?:[.,]\d+)?e[-+]?\d+$/i.test(text)) return { value: Number(text.replace(",", ".")) };
  const bare = text.replace(CURRENCY, "").replaceAll("’", "'").trim();
  const [, minus, bracket, written = "", after] =
    /^(?:([-−–])|(\()|\+)?\s*(.*?)\s*([-)])?$/s.exec(bare.slice(0, 100)) ?? [];
  if (Boolean(bracket) !== (after === ")")) return undefined;
  const digits = written.replace(/^[.,]/, "0$&");
  const sign = (minus ?? after) ? -1 : 1;
  const [first, second] = [...new Set(numberReadings(digits))].map((reading) => sign * Number(reading));
  if (first === undefined) return undefined;
  if (second !== undefined) return { text, under: { point: first, comma: second } };
  const mark = digits.match(/[.,]/g)?.at(-1);
  if (!mark) return { value: first };
  // A mark that comes twice separates thousands, so the other one is decimal.
  const isDecimal = digits.indexOf(mark) === digits.lastIndexOf(mark);
  return { text, under: { [(mark === ".") === isDecimal ? "point" : "comma"]: first } };
}

function readDate(text: string, format: string): Readings | undefined {
  const iso = (date: string): string | undefined => isoReading(date, "date") ?? isoReading(date, format);
  const [, first = "", separator, second = "", year, time] = DAY_AND_MONTH.exec(text) ?? [];
  if (!year) {
    const value = iso(text);
    return value === undefined ? undefined : { value };
  }
  const on = (month: string, day: string): string | undefined =>
    iso(`${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}${time}`);
  // Nobody writes the month first with points.
  const [dayFirst, monthFirst] = [on(second, first), separator === "." ? undefined : on(first, second)];
  if (dayFirst === monthFirst) return dayFirst === undefined ? undefined : { value: dayFirst };
  return { text, under: { ...(dayFirst && { dayFirst }), ...(monthFirst && { monthFirst }) } };
}
