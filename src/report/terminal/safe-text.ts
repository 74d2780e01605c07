// Controls (C0, DEL, C1), line and paragraph separators, whatever reorders text, and halves of surrogate pairs.
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Cs}]/gu;
// A match for each line break would take several times the memory of a long text.
const UNSAFE_IN_LINES = new RegExp(`(?![\\n\\t])${UNSAFE.source}`, "gu");

/**
 * Spells out, as `\u001b`, every character that could drive a terminal or make text read as something else.
 * Line breaks and tabs are spelled out too, so that a name cannot fake a row, unless `multiline` keeps them.
 * JSON stays the same JSON under `multiline`.
 */
export function safeText(text: string, { multiline = false }: { multiline?: boolean } = {}): string {
  return (multiline ? text.replaceAll("\r\n", "\n") : text).replace(
    multiline ? UNSAFE_IN_LINES : UNSAFE,
    (character) => {
      if (character === "\n") return "\\n";
      if (character === "\t") return "\\t";
      return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
    },
  );
}
