import { tryJson } from "../../../json/try-json.ts";
import { fields, type Fields, list, string } from "../../../primitives/fields.ts";
import type { FormatRequest } from "../../../providers/formats/format-fallback.ts";
import { describeSchema, OMITTED_ANSWER } from "../../../request/conversation.ts";
import type { Request } from "../../../request/model.ts";
import type { Model, ModelParams } from "./model-types.ts";
import { dropsSchema } from "./provider-formats.ts";
import type { Step } from "./step.ts";

export interface Conversation {
  /** The caller's own request. */
  params: ModelParams;
  /** Format instructions for the system prompt. */
  instructions?: string | undefined;
  steps: readonly Step[];
}

/** A message of a provider's prompt, whose exact type differs between the majors of ai. */
type Turn = { role: string; content: string | Fields[] };

/** The caller's request, extended by a follow-up's turns and put in `format`. */
export function buildParams(
  model: Model,
  { params, instructions, steps }: Conversation,
  request: Request,
  format: FormatRequest | undefined,
  toolsAsText: boolean,
): Pick<Step, "system" | "toolsAsText"> & { params: ModelParams } {
  const { responseFormat, ...rest } = params;
  const previous = request.previous as Step | undefined;
  let prompt = [...params.prompt] as Turn[];
  const firstTurn = prompt.findIndex(({ role }) => role !== "system");
  const last = (firstTurn < 0 ? prompt.length : firstTurn) - 1;
  const own = string(prompt[last]?.content);
  const seesSchema = fields(responseFormat).schema !== undefined && !dropsSchema(model, previous?.result?.warnings);
  const { system, reminder } = describeSchema(request, { system: own, instructions, format, seesSchema });
  if (system.sent !== undefined && system.sent !== own) {
    prompt.splice(Math.max(last, 0), last < 0 ? 0 : 1, { ...prompt[last], role: "system", content: system.sent });
  }

  const added: Turn[] = request.messages.map(({ role, content }) => ({ role, content: [text(content)] }));
  if (added[0]?.role === "assistant") added.unshift({ role: "assistant", content: providerResults(model, steps) });
  // Some vendors refuse a user's turn right after a tool's.
  if (reminder && added.length === 0 && prompt.at(-1)?.role === "tool")
    added.push({ role: "assistant", content: [text(OMITTED_ANSWER.content)] });
  if (reminder) added.push({ role: "user", content: [text(reminder)] });
  prompt = appended(prompt, added);

  const hasTools = Boolean(params.tools?.length);
  const isOff = request.purpose !== "answer" || params.toolChoice?.type === "none";
  // Bedrock has no tool choice of "none": its provider leaves out the tools, and every call and result with them.
  const dropsHistory = model.provider === "amazon-bedrock" && (isOff || !hasTools);
  // Some servers ignore that choice.
  const wasIgnored = previous?.toolsAsText || (previous?.callsTools && previous.request.purpose !== "answer");
  const usesTools = hasTools || prompt.some(({ role }) => role === "tool");
  toolsAsText = usesTools && (toolsAsText || dropsHistory || (isOff && wasIgnored === true));
  const sent = { ...rest, prompt: toolsAsText ? appended([], prompt.map(withoutToolParts)) : prompt } as ModelParams;
  if (request.outputTokens && sent.maxOutputTokens)
    sent.maxOutputTokens = Math.max(sent.maxOutputTokens, request.outputTokens);
  if (toolsAsText) {
    delete sent.tools;
    delete sent.toolChoice;
  } else if (isOff && hasTools) sent.toolChoice = { type: "none" };

  if (!format) Object.assign(sent, responseFormat && { responseFormat });
  else if (format.dialect)
    sent.responseFormat = { ...responseFormat, ...(format.form && { schema: format.form.sent }) } as never;
  else if (format.format === "json_object") sent.responseFormat = { type: "json" };
  return { params: sent, system, toolsAsText };
}

const text = (content: string): Fields => ({ type: "text", text: content });

/** A turn in the role of the one before it joins that one, as some vendors insist that roles alternate. */
function appended(prompt: Turn[], turns: Turn[]): Turn[] {
  const joined = [...prompt];
  for (const turn of turns.filter(({ content }) => content.length > 0)) {
    const last = joined.at(-1);
    if (last?.role !== turn.role || turn.role === "system") joined.push(turn);
    else joined[joined.length - 1] = { ...last, ...turn, content: [...list(last.content), ...list(turn.content)] };
  }
  return joined;
}

/** What the provider's own tools, such as a web search, found for earlier answers. They are not run again. */
function providerResults(model: Model, steps: readonly Step[]): Fields[] {
  return steps.flatMap((step) => {
    const all = list(step.parts);
    const parts = all
      .slice(0, all.findLastIndex(({ type }) => type === "tool-result") + 1)
      .flatMap((part): Fields[] => {
        const { type, toolCallId, toolName, providerExecuted, providerMetadata: providerOptions } = part;
        const named = { type, toolCallId, toolName, providerOptions };
        if (type === "tool-call" && providerExecuted)
          return [{ ...named, providerExecuted, input: tryJson(String(part.input)) ?? {} }];
        if (type === "tool-result")
          return [{ ...named, output: { type: part.isError ? "error-json" : "json", value: part.result } }];
        // OpenAI refuses a call without the reasoning that led to it, and Claude a thinking block in a changed turn.
        const isNeeded = (type === "reasoning" || type === "reasoning-end") && !/anthropic/.test(model.provider);
        return isNeeded ? [{ type: "reasoning", text: part.text ?? "", providerOptions }] : [];
      });
    return step.model.provider === model.provider
      ? parts
      : list(withoutToolParts({ role: "assistant", content: parts }).content);
  });
}

/** Tool calls and results as text. Thinking blocks go, as their signatures hold only beside the tools. */
function withoutToolParts(turn: Turn): Turn {
  if (typeof turn.content === "string") return turn;
  const content = turn.content.flatMap((part): Fields[] => {
    const tool = `the tool ${JSON.stringify(part.toolName)} (call ${String(part.toolCallId)})`;
    if (part.type === "tool-call") return [text(`I called ${tool} with ${JSON.stringify(part.input)}`)];
    if (part.type !== "tool-result") return /^(reasoning|tool-)/.test(String(part.type)) ? [] : [part];
    const { type, value, reason } = fields(part.output);
    const lead = `The ${/error|denied/.test(String(type)) ? "error" : "result"} of ${tool}:`;
    if (type === "content") return [text(lead), ...list(value).map(asPromptPart)];
    return [text(`${lead} ${string(value) ?? JSON.stringify(value ?? reason ?? "denied")}`)];
  });
  return { ...turn, role: turn.role === "tool" ? "user" : turn.role, content };
}

/** In ai 6, a tool's images and files have types of their own. */
function asPromptPart(part: Fields): Fields {
  if (part.type === "text" || part.type === "file") return part;
  const { data = string(part.url) && new URL(String(part.url)), mediaType = "image/*", filename } = part;
  return data ? { type: "file", data, mediaType, filename } : text(JSON.stringify(part));
}
