import { UsageError } from "../../errors/usage-error.ts";
import { tryJson } from "../../json/try-json.ts";
import { type Fields, fields, list, string } from "../../primitives/fields.ts";
import type { Contract } from "./contract.ts";

export interface FilePart {
  type: "file";
  /** A `data:` URL or, for an image, an http(s) address. */
  data: string;
  /** `image/*` where only the kind is known. */
  mediaType: string;
  filename?: string;
  providerOptions?: { openai: { imageDetail: string } };
}

type Part = { type: "text"; text: string } | FilePart;

/** A subset of the AI SDK's `ModelMessage`. */
export type InputMessage =
  | { role: "system"; content: string }
  | { role: "assistant"; content: string }
  | { role: "user"; content: string | Part[] };

const ROLES: unknown[] = ["system", "developer", "user", "assistant"];
/** By a part's type, the keys that may hold its file. */
const FILE_KEYS = new Map<unknown, string[]>([
  ["image_url", ["image_url"]],
  ["input_image", ["image_url"]],
  ["image", ["image"]],
  ["file", ["data", "file"]],
  ["input_audio", ["input_audio"]],
]);
const FILE_PART_KEYS = ["type", ...[...FILE_KEYS.values()].flat(), "mediaType", "mimeType", "filename", "detail"];
/** Hints for a vendor's cache, which say nothing to the model. */
const HINT_KEYS = ["providerOptions", "cache_control"];
const BASE64_STARTS = {
  iVBOR: "image/png",
  "/9j/": "image/jpeg",
  R0lG: "image/gif",
  UklG: "image/webp",
  JVBER: "application/pdf",
};

/**
 * What a model is sent for an input. Chat messages and content parts stay what they are, and any other input is one
 * user message of text or JSON. Throws where the contract does not take the input, or a file in it cannot be sent.
 */
export function messagesFor(contract: Pick<Contract, "messageFor" | "hasInputSchema">, input: unknown): InputMessage[] {
  const messages = contract.hasInputSchema ? undefined : readMessages(input);
  return messages ?? [{ role: "user", content: contract.messageFor(input) }];
}

/** For telemetry and pages: a file has only a placeholder. */
export function textOfMessage({ content }: InputMessage): string {
  if (typeof content === "string") return content;
  return content.map((part) => (part.type === "text" ? part.text : `[${part.mediaType}]`)).join("\n");
}

/** An input as a person reads it, with a placeholder for each file. */
export function inputText(input: unknown): string {
  let messages: InputMessage[] | undefined;
  try {
    messages = readMessages(input);
  } catch {
    // A contract with an input schema sends it as JSON, whatever parts it seems to have.
  }
  const labelled = (each: InputMessage): string => (messages?.[1] ? `${each.role}: ` : "") + textOfMessage(each);
  const text = messages?.map(labelled).join("\n\n") ?? string(input) ?? JSON.stringify(input, null, 2);
  return text.replace(/\bdata:([\w.+/-]{1,100});base64,[\w+/=-]+/g, "[$1]");
}

/** Undefined where the input is data, such as a transcript whose turns have times, or blocks of text with positions. */
function readMessages(input: unknown): InputMessage[] | undefined {
  // A sheet's cell is always text, and a file in it would be of no use as text.
  const isCell = typeof input === "string";
  const items = list(isCell && /^\[\s*\{/.test(input) ? tryJson(input) : input);
  const turns = items.some((item) => "role" in item) ? items : [{ role: "user", content: items }];
  const hasFile = turns.some(({ content }) => list(content).some(isFile));
  if (!hasFile && (isCell || !turns.some(({ role }) => role === "user") || turns.some(faultOfTurn))) return undefined;
  return turns.map((turn, at): InputMessage => {
    const fault = faultOfTurn(turn);
    if (fault)
      throw new UsageError(`the input has a file, but ${turns === items ? `message ${at + 1}` : "it"} ${fault}`);
    const content = string(turn.content) ?? list(turn.content).map(readPart);
    if (turn.role === "user") return { role: "user", content };
    const text = textOfMessage({ role: "user", content });
    return { role: turn.role === "assistant" ? "assistant" : "system", content: text };
  });
}

/** A record such as `{ "type": "image", "image": "cat.png" }` is data, as it only names its file. So is one with a caption. */
function isFile(part: Fields): boolean {
  const given = FILE_KEYS.get(part.type)?.map((key) => part[key]) ?? [];
  const source = given.find((value) => value !== undefined);
  if (otherKey(part, ...FILE_PART_KEYS) !== undefined && !/"data:/.test(JSON.stringify(source ?? ""))) return false;
  if (part.type !== "image" && part.type !== "file") return source !== undefined;
  if (typeof source !== "string") return "file_data" in fields(source) || "file_id" in fields(source);
  return "mediaType" in part || /^(?:data|https?):/.test(source) || mediaTypeOf(source) !== undefined;
}

function isText(part: Fields): boolean {
  const isNamed = part.type === "text" || part.type === "input_text";
  return isNamed && typeof part.text === "string" && otherKey(part, "type", "text") === undefined;
}

function otherKey(record: Fields, ...known: string[]): string | undefined {
  return Object.keys(record).find((key) => !known.includes(key) && !HINT_KEYS.includes(key));
}

/** What would be lost or refused if the turn were sent as a message. */
function faultOfTurn(turn: Fields): string | undefined {
  const { role, content } = turn;
  if (!ROLES.includes(role)) return `has a role other than ${ROLES.join(", ")}`;
  const key = otherKey(turn, "role", "content");
  if (key !== undefined) return `has the key "${key}", which cannot be sent`;
  if (typeof content === "string") return undefined;
  const parts = list(content);
  if (parts.length === 0) return "has no content";
  const lost = parts.filter(isFile).flatMap((part) => otherKey(part, ...FILE_PART_KEYS) ?? []);
  if (lost.length > 0) return `has a part with the key "${lost[0]}", which cannot be sent`;
  const at = parts.findIndex((part) => !isText(part) && !(role === "user" && isFile(part)));
  return at < 0 ? undefined : `has a part, number ${at + 1}, that is neither plain text nor a user's image or file`;
}

/** Of a data URL, or of base64 by its first bytes. */
export function mediaTypeOf(source: string): string | undefined {
  if (source.startsWith("data:")) return /^data:([\w.+-]+\/[\w.+-]+)[;,]/.exec(source)?.[1];
  return Object.entries(BASE64_STARTS).find(([start]) => source.startsWith(start))?.[1];
}

function readPart(part: Fields, at: number): Part {
  if (isText(part)) return { type: "text", text: String(part.text) };
  const [image, file, audio] = [fields(part.image_url), fields(part.file), fields(part.input_audio)];
  const source = string(image.url ?? part.image_url ?? part.image ?? part.data ?? file.file_data ?? audio.data) ?? "";
  const isAddress = /^https?:\/\//.test(source);
  const mediaType =
    string(part.mediaType ?? part.mimeType) ??
    (string(audio.format) && `audio/${String(audio.format)}`) ??
    mediaTypeOf(source) ??
    (isAddress && String(part.type).includes("image") ? "image/*" : "");
  const refuse = (fault: string): UsageError =>
    new UsageError(
      `part ${at + 1} of the input ${fault}`,
      'Give it as a data URL, as in "data:image/png;base64,…". An image may also be an http(s) address',
    );
  const isBase64 = source !== "" && !/[^A-Za-z0-9+/=]/.test(source);
  if (!isAddress && !isBase64 && !source.startsWith("data:")) throw refuse("does not hold its file");
  if (isAddress && !/^image\b/.test(mediaType)) throw refuse("has only the address of a file that is no image");
  if (mediaType === "") throw refuse("has a file of unknown type");
  const filename = string(part.filename ?? file.filename);
  const imageDetail = string(image.detail ?? part.detail ?? fields(fields(part.providerOptions).openai).imageDetail);
  return {
    type: "file",
    data: isBase64 ? `data:${mediaTypeOf(source) ?? mediaType};base64,${source}` : source,
    mediaType,
    ...(filename && { filename }),
    ...(imageDetail && { providerOptions: { openai: { imageDetail } } }),
  };
}
