import { fields, type Fields, list, string } from "../../../primitives/fields.ts";
import type { CallerInput } from "../../../request/model.ts";

interface Prompt {
  system?: unknown;
  instructions?: unknown;
  prompt?: unknown;
  messages?: unknown;
}

/** Of a call's options, or of a provider's request. */
export function callerInput({ system, instructions = system, prompt, messages }: Prompt): CallerInput {
  const turns = (): Fields[] => [...asTurns(instructions, "system"), ...asTurns(prompt ?? messages, "user")];
  return {
    system() {
      const texts = turns().flatMap(({ role, content }) => (role === "system" ? (string(content) ?? []) : []));
      return texts.length > 0 ? texts.join("\n\n") : undefined;
    },
    messages() {
      const own = turns().filter(({ role }) => role !== "system");
      return {
        messages: own.map(({ role, content }) => ({
          role: String(role),
          content: string(content) ?? list(content).map(textOf).join("\n"),
        })),
        hasGaps: own.some(({ content }) => list(content).some(({ type }) => type !== "text")),
      };
    },
  };
}

function asTurns(given: unknown, role: string): Fields[] {
  if (typeof given === "string") return [{ role, content: given }];
  return Array.isArray(given) ? list(given) : given ? [fields(given)] : [];
}

/** Files, reasoning and what tools were given or gave are left out. */
function textOf({ type, text }: Fields): string {
  return type === "text" ? String(text) : `[${String(type)}]`;
}
