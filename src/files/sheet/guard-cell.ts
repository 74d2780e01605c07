/** As `1.234`, whose point is a thousands separator in some countries. */
export const POINT_OR_THOUSANDS = /^-?\d{1,3}\.\d{3}$/;
const FORMULA = /^\s*[-=+@－＝＋＠]/;
export const BOOLEAN = /^(?:true|false|wahr|falsch|vrai|faux|verdadero|vero|falso|waar|onwaar)$/i;
const MONTH =
  "jan|gen|ene|f[eé][bv]|m[aä]r|mrt|a[pvb]r|ma[yig]|mei|ju[nli]|giu|lug|a[ug][go]|ao[uû]|se[pt]|o[cktu]t|d[eéi][cz]|nov";
/** The letters that a spreadsheet accepts in a number, an amount, a date or a time. */
const WORD_OF_VALUE = new RegExp(
  `^(?:(?:${MONTH})\\p{L}{0,7}|[aeptz]|[ap]m|usd|eur|gbp|chf|kr|zł|[年月日時分])$`,
  "iu",
);

/** A spreadsheet would run it, or turn it into a number or a date and save that in another spelling. */
function wouldChange(text: string): boolean {
  if (FORMULA.test(text) || BOOLEAN.test(text)) return true;
  return (
    /^(?![[{]).*\p{Nd}.*$/u.test(text.slice(0, 100)) &&
    (text.match(/\p{L}+/gu) ?? []).every((word) => WORD_OF_VALUE.test(word))
  );
}

/** With an apostrophe before it, a spreadsheet keeps a cell as text. One that begins with an apostrophe gets a second. */
export function guardCell(text: string): string {
  return text.startsWith("'") || wouldChange(text) ? `'${text}` : text;
}

export function unguardCell(cell: string): string {
  return cell.startsWith("'") && guardCell(cell.slice(1)) === cell ? cell.slice(1) : cell;
}
