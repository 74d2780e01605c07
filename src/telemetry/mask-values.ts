import { isPlainObject } from "../primitives/value-kind.ts";
import type { JsonSchema } from "../schema/compiled-schema.ts";

const MASK = "***";
/** Scripts in which words are not set apart, or take their endings with no space. They are masked letter by letter. */
const UNSPACED = /[\p{sc=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmr}\p{sc=Mymr}]\p{M}*/gu;
const WORD = new RegExp(`(?:(?!${UNSPACED.source})[\\p{L}\\p{M}\\p{N}])+`, "gu");
/** From this length on, a text is recognised inside a longer word as well. */
const DISTINCT_CHARS = 4;
/** A longer one is masked unread. */
const LONGEST_WORD = 40;
/** Nearly every prose value holds these, and masking them would leave no message readable. */
const COMMON = /^(an?|and|are|at|be|but|by|for|ha(s|ve)|i[fnst]|must|not|o[fnr]|should|than|that|the|too?|when|with)$/;

/**
 * Gives a function that masks the content of `answers` in a message that someone else wrote. Such a message may quote a
 * value in part, in another case or after arithmetic, so each of the answer's words goes, and so does every number.
 */
export function maskerFor(answers: unknown[], jsonSchema: JsonSchema | undefined): (message: string) => string {
  const values = contentOf(answers, JSON.stringify(jsonSchema ?? true));
  const allText = fold(values.join("\n"));
  const words = new Set(allText.match(WORD));
  const joinedText = allText.replace(/[^\p{L}\p{N}\n]/gu, "");
  const isContent = (word: string): boolean =>
    /\p{N}/u.test(word) ||
    (!COMMON.test(word) &&
      (words.has(word) || (word.length >= DISTINCT_CHARS && (joinedText.includes(word) || isMadeOf(word, words)))));

  return (message) => {
    const lowerCase = message.toLowerCase();
    let masked = message;
    for (const value of values.filter((text) => lowerCase.includes(text)).sort((a, b) => b.length - a.length)) {
      const literal = value.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
      masked = masked.replace(
        new RegExp(value.length < DISTINCT_CHARS ? `(?<!\\w)${literal}(?!\\w)` : literal, "giu"),
        MASK,
      );
    }
    return masked
      .replace(UNSPACED, (letter) => (allText.includes(fold(letter)) ? MASK : letter))
      .replace(WORD, (word) => (isContent(fold(word)) ? MASK : word))
      .replace(/\*{3}(?:[ .,@_-]?\*{3})+/g, MASK);
  };
}

/** Whether a word holds a distinct one of `words`, or joins two of them, as a user name or a slug does. */
function isMadeOf(word: string, words: ReadonlySet<string>): boolean {
  if (word.length > LONGEST_WORD) return true;
  const isOwn = (part: string): boolean => words.has(part) && !COMMON.test(part);
  for (let start = 0; start < word.length; start++) {
    if (isOwn(word.slice(0, start)) && isOwn(word.slice(start))) return true;
    for (let end = start + DISTINCT_CHARS; end <= word.length; end++) if (isOwn(word.slice(start, end))) return true;
  }
  return false;
}

/** Without case, accents or width. By way of upper case, which also makes ß and ss alike. */
function fold(text: string): string {
  // Marks go first, because putting a long run of them in order takes quadratic time.
  const bare = text.replace(/\p{M}/gu, "").normalize("NFKD").replace(/\p{M}/gu, "");
  return bare.normalize().toUpperCase().toLowerCase().replaceAll("ς", "σ");
}

/** Every leaf, and every key that the schema does not name, in lower case. */
function contentOf(answers: unknown[], schemaText: string): string[] {
  const content = new Set<string>();
  const keys = new Set<string>();
  // The loop also visits what it adds, each once: the user's code may have tied the data into a cycle.
  const parts = new Set(answers);
  for (const part of parts) {
    if (typeof part === "string" || typeof part === "boolean") {
      // The second form is how JSON.stringify would quote it.
      content.add(String(part)).add(JSON.stringify(String(part)).slice(1, -1));
    } else if (Array.isArray(part) || isPlainObject(part)) {
      for (const [key, child] of Object.entries(part)) {
        if (!Array.isArray(part)) keys.add(key);
        parts.add(child);
      }
    }
  }
  for (const key of keys) if (!schemaText.includes(`${JSON.stringify(key)}:`)) content.add(key);
  return [...content].map((text) => text.trim().toLowerCase()).filter(Boolean);
}
