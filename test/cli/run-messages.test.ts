import { createOpenAI } from "@ai-sdk/openai";
import { generateText, type ModelMessage } from "ai";
import { expect, it } from "vitest";
import { plainMessage } from "../../src/batch/contract/contract.ts";
import { inputText, messagesFor } from "../../src/batch/contract/input-messages.ts";
import { hashInput } from "../../src/batch/inputs/inputs.ts";
import { echo, jsonLines, model, workspace } from "./workspace.ts";

const PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
const URL = `data:image/png;base64,${PNG}`;
const PDF = "data:application/pdf;base64,JVBERi0xLjQ=";
const TEXT = { type: "text", text: "Read it" };
const IMAGE = { type: "image_url", image_url: { url: URL } };
const PLAIN = { messageFor: plainMessage };
const user = (content: unknown) => ({ role: "user", content });

async function sent(inputs: unknown[], options = "") {
  const { run, bodies } = await model(() => echo("Acme"));
  const folder = workspace({ "in.jsonl": jsonLines(inputs) });
  const ended = await folder.reask(`${options ? run.replace("--no-trace", options) : run} --concurrency 1`);
  return { ...ended, folder, run, messages: bodies().map(({ messages }) => messages) };
}

it("sends content parts and chat messages as such", async () => {
  const detailed = { type: "image_url", image_url: { url: "https://example.com/a.png", detail: "low" } };
  const audio = { type: "input_audio", input_audio: { data: "UklGRg==", format: "wav" } };
  const file = { type: "file", file: { filename: "a.pdf", file_data: PDF } };
  const chat = [user("Hi"), { role: "assistant", content: "Hello" }, user([TEXT, IMAGE])];
  const table: [input: unknown, sent: unknown[]][] = [
    [[TEXT, IMAGE], [user([TEXT, IMAGE])]],
    [[detailed, audio, file], [user([detailed, audio, file])]],
    [[TEXT], [user([TEXT])]],
    [[TEXT, { type: "image", image: PNG }], [user([TEXT, IMAGE])]],
    [[{ type: "file", data: PNG, mediaType: "image/png" }], [user([IMAGE])]],
    [[{ type: "file", data: PDF, mediaType: "application/pdf", filename: "a.pdf" }], [user([file])]],
    // As a sheet's cell holds it.
    [JSON.stringify([TEXT, IMAGE]), [user([TEXT, IMAGE])]],
    [chat, chat],
    [[{ role: "system", content: "Be exact." }, ...chat], chat],
  ];
  const { code, messages, folder } = await sent(table.map(([input]) => input));
  expect(code).toBe(0);
  expect(messages.map((each) => each.slice(1))).toEqual(table.map(([, turns]) => turns));
  expect(messages.at(-1)[0].content).toBe(`Be exact.\n\n${messages[0][0].content}`);
  expect(folder.results().map(({ input }) => hashInput(input))).toEqual(table.map(([input]) => hashInput(input)));
});

it.each([
  [[]],
  [[{ ...TEXT, box: [0, 0, 9, 9] }]],
  [[TEXT, { type: "heading", text: "Total" }]],
  [[{ role: "customer", content: "Hi" }]],
  [[{ ...user("Hi"), time: "09:00" }]],
  [[{ type: "image", image: "cat.png" }]],
  [{ messages: [user("Hi")] }],
  [[{ type: "image", image: "https://example.com/a.png", caption: "Total 99" }]],
])("keeps %j as JSON, since it is data", (input) => {
  expect(messagesFor(PLAIN, input)).toEqual([user(JSON.stringify(input))]);
});

it("leaves the message to a contract with an input schema", () => {
  expect(messagesFor({ ...PLAIN, hasInputSchema: true }, [IMAGE])).toEqual([user(JSON.stringify([IMAGE]))]);
});

it.each([
  [[{ type: "image_url", image_url: { url: "scans/a.png" } }], "part 1 of the input does not hold its file"],
  [[TEXT, { type: "file", file: { file_id: "file-1" } }], "part 2 of the input does not hold its file"],
  [[{ ...IMAGE, caption: "Total 99" }], 'the input has a file, but it has a part with the key "caption"'],
  [[IMAGE, { type: "video" }], "the input has a file, but it has a part, number 2,"],
  [[user([IMAGE]), { role: "tool", content: "1" }], "the input has a file, but message 2 has a role other than"],
])("refuses %j before any request", async (input, said) => {
  const { code, stderr, messages } = await sent(["fine", input]);
  expect([code, messages]).toEqual([2, []]);
  expect(stderr).toContain(`in.jsonl:2: ${said}`);
});

it("keeps a file's bytes out of traces, and out of the text for a page", async () => {
  const { folder } = await sent([[TEXT, IMAGE]], "--trace t.jsonl --capture --capture-input --no-redact");
  expect(folder.read("t.jsonl")).toContain("Read it\\n[image/png]");
  expect(folder.read("t.jsonl")).toContain('"enforce.input.altered","value":{"boolValue":true}');
  expect(folder.read("t.jsonl")).not.toContain(PNG.slice(0, 20));
  expect(inputText([TEXT, { type: "image", image: PNG }])).toBe("Read it\n[image/png]");
  expect(inputText({ scan: URL })).toBe('{\n  "scan": "[image/png]"\n}');
});

it("gives messages that an AI SDK model takes", async () => {
  const { server, bodies } = await model(() => "{}");
  const messages: ModelMessage[] = messagesFor(PLAIN, [TEXT, IMAGE]);
  await generateText({
    model: createOpenAI({ baseURL: server.url, apiKey: "none" }).chat("m"),
    instructions: "Go",
    messages,
  });
  expect(bodies()[0].messages.slice(1)).toEqual([user([TEXT, IMAGE])]);
});
