import { tryJson } from "../json/try-json.ts";
import { string } from "../primitives/fields.ts";
import type { TokenLogprob } from "../providers/replies/reply.ts";
import { looseKey } from "../repair/loose-equality.ts";
import type { Response } from "../request/model.ts";
import type { Path } from "../schema/issue.ts";

/** A scalar in a reply's JSON, and the tokens that wrote it. */
export interface WrittenValue {
  value: unknown;
  /** From the value's first token to the one that ends it, where the model chose not to go on. */
  tokens: TokenLogprob[];
}

const JSON_TOKEN = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|[[\]{},]|[^\s[\]{},:"]+/g;

/**
 * The scalars of a reply by their dotted paths, so that a field repair's keys need no case of their own. The text is read
 * from the tokens themselves, since they need not add up to the reply: they may hold reasoning, or half a character.
 */
export function writtenValues(logprobs: readonly TokenLogprob[] = []): Map<string, WrittenValue> {
  const text = logprobs.map(({ token }) => token).join("");
  const owners = logprobs.flatMap(({ token }, index) => Array<number>(token.length).fill(index));
  const tokensOf = (start: number, end: number): TokenLogprob[] =>
    logprobs.slice(owners[start], (owners[Math.min(end, text.length) - 1] as number) + 1);
  const found = new Map<string, WrittenValue>();
  /** For each open container, the index or the key that is being written. Undefined where a key comes next. */
  const steps: (Path[number] | undefined)[] = [];
  const start = text.lastIndexOf("</think>") + 1;
  for (const { 0: piece, index } of text.slice(start).matchAll(JSON_TOKEN)) {
    const [at, last] = [start + index, steps.length - 1];
    const step = steps[last];
    if (piece === "[" || piece === "{") steps.push(piece === "[" ? 0 : undefined);
    else if (last < 0) continue;
    else if (piece === "]" || piece === "}") steps.pop();
    else if (piece === ",") steps[last] = typeof step === "number" ? step + 1 : undefined;
    else if (step === undefined) steps[last] = string(tryJson(piece)) ?? piece;
    else {
      const tokens = tokensOf(at, at + piece.length + (piece.endsWith('"') ? 0 : 1));
      found.set(steps.join("."), { value: tryJson(piece), tokens });
    }
  }
  return found;
}

/**
 * Gives the lowest probability with which any of the `responses` wrote a value at its path: a repair that copies a value
 * is sure of the copy. Where a row has moved since, it goes by the same value in the same column. Where a
 * dialect has changed the paths, it goes by the value alone.
 */
export function probabilitiesOf(
  responses: readonly Response[],
  wrapper: Path = [],
): (path: Path, value: unknown) => number | undefined {
  const lowest = new Map<string, number>();
  const namesOf = (key: string, value: unknown): string[] =>
    [key, key.replace(/(?<=^|\.)\d+(?=\.|$)/g, "*")].map((place) => `${place} ${looseKey(value)}`);
  for (const { reply, decoder } of responses) {
    for (const [key, { value, tokens }] of writtenValues(reply.logprobs)) {
      const probability = tokens.reduce(
        (product, token) => product * shareOf(token, (text) => core(text) === core(token.token)),
        1,
      );
      for (const name of [...namesOf(key, value), ...(decoder?.reshapes ? [looseKey(value)] : [])])
        lowest.set(name, Math.min(probability, lowest.get(name) ?? 1));
    }
  }
  return (path, value) => {
    if (lowest.size === 0) return undefined;
    const [exact = "", column = ""] = namesOf([...wrapper, ...path].join("."), value);
    return lowest.get(exact) ?? lowest.get(column) ?? lowest.get(looseKey(value));
  };
}

/** How likely the model found `true`, where it wrote `answer`. */
export function probabilityOfTrue(written: WrittenValue | undefined, answer: boolean): number {
  const token = written?.value === answer ? written.tokens[0] : undefined;
  if (!token) return Number(answer);
  const [same, other] = [answer, !answer].map((word) => shareOf(token, (text) => core(text) === String(word))) as [
    number,
    number,
  ];
  // The other word is at most as likely as the least that is listed.
  const floor = token.top?.length ? Math.min(1 - same, ...token.top.map(({ logprob }) => Math.exp(logprob))) : 1 - same;
  const sure = same > 0 ? same / (same + (other || floor)) : 1;
  return answer ? sure : 1 - sure;
}

/** Tokens that differ only in spacing and JSON's own marks are one choice of value. */
function core(token: string): string {
  return token.replace(/[\s"[\]{},:]/g, "");
}

/** The probability of a token and its listed alternatives, of those that `counts`. */
function shareOf(token: TokenLogprob, counts: (text: string) => boolean): number {
  const choices = [token, ...(token.top ?? []).filter((other) => other.token !== token.token)];
  return Math.min(
    1,
    choices.reduce((sum, { token: text, logprob }) => sum + (counts(text) ? Math.exp(logprob) || 0 : 0), 0),
  );
}
