import { Ajv } from "ajv";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { enforce, prompt, type OtelTracingOptions } from "../../src/index.ts";
import { answering } from "../support/answers.ts";
import { memoryTelemetry } from "../support/memory-telemetry.ts";

async function traced(schema: any, answer: unknown, invariant?: (data: any) => any, options?: OtelTracingOptions) {
  const telemetry = memoryTelemetry(options);
  const text = typeof answer === "string" ? answer : JSON.stringify(answer);
  const run = answering(text, text);
  await enforce(schema, run, { invariants: invariant ? [invariant] : [], maxAttempts: 2, tracing: telemetry.tracing });
  const [first, second] = telemetry.attempts().map(({ attributes }) => attributes);
  return { issues: first?.["enforce.attempt.issues"], second, everything: await telemetry.everything() };
}

const Text = z.object({ s: z.string() });
const fail = (message: string) => () => {
  throw new Error(message);
};

describe("a message that quotes the answer", () => {
  it.each<[string, string, (data: { s: string }) => string, string]>([
    ["Japanese", "山田太郎さん、糖尿病の治療中", (d) => `${d.s.slice(0, 4)}は不正です`, "***は不正です"],
    ["Chinese", "患者张伟确诊艾滋病", () => "names a patient: 张伟, 艾滋病", "names a patient: ***, ***"],
    ["Korean", "김민수님은 당뇨병입니다", () => "banned: 김민수,당뇨병", "banned: ***"],
    ["Thai", "สมชายเป็นเบาหวาน", (d) => `bad: ${d.s.slice(0, 5)}`, "bad: ***"],
    ["a Latin name inside Japanese", "これはAdaです", () => "名前Adaが不正", "名前***が不正"],
    ["upper case", "Weiß Großmann Yıldız", (d) => `${d.s.toUpperCase()} is unknown`, "*** is unknown"],
    ["stripped accents", "José Müller", () => "Jose Muller is unknown", "*** is unknown"],
    ["wide letters", "Ａｄａ Ｌｉ", (d) => `${d.s.normalize("NFKC")} is unknown`, "*** is unknown"],
    ["a user name", "Maria Gonzalez", () => "mariagonzalez is taken", "*** is taken"],
    ["a user name with an initial", "Maria Gonzalez", () => "mgonzalez is taken", "*** is taken"],
    ["two short words, joined the other way", "Li Wu", () => "WuLi is taken", "*** is taken"],
    ["underscores for spaces", "Ada Li", (d) => `${d.s.replace(" ", "_")} is unknown`, "*** is unknown"],
  ])("is masked in %s", async (_, s, invariant, expected) => {
    expect((await traced(Text, { s }, invariant)).issues).toEqual([expected]);
  });

  it("is masked after a transform", async () => {
    const Reversed = z.object({ s: z.string().transform((s) => s.split("").toReversed().join("")) });
    expect((await traced(Reversed, { s: "Zebra" }, (d) => `${d.s} is unknown`)).issues).toEqual(["*** is unknown"]);
  });

  it("is masked though the invariant took the value out of the data", async () => {
    const { issues } = await traced({ type: "array" }, ["Bo", "Zebra"], (d) => `${d.pop()} must not come last`);
    expect(issues).toEqual(["*** must not come last"]);
  });

  it("is masked though the invariant tied the data into a cycle", async () => {
    const { issues } = await traced({ type: "object" }, { kids: [{ name: "Zebra" }] }, (d) => {
      d.kids[0].parent = d;
      return "Zebra is alone";
    });
    expect(issues).toEqual(["*** is alone"]);
  });

  it("keeps the name of a rule that gave no message", async () => {
    expect((await traced(Text, { s: "x" }, () => false)).issues).toEqual(["invariant_1 does not hold"]);
  });
});

describe("a limit that the schema takes from the answer", () => {
  const answer = { total: 4711, paid: 5000, code: "Zebra", again: "Other", codes: ["Zebra"] };
  const ajv = (properties: object) => new Ajv({ $data: true }).compile({ type: "object", properties });

  it.each<[string, any, string]>([
    ["Ajv's maximum", ajv({ paid: { type: "number", maximum: { $data: "1/total" } } }), "paid: must be <= ***"],
    ["Ajv's const", ajv({ again: { const: { $data: "1/code" } } }), 'again: must be "***"'],
    ["Ajv's enum", ajv({ again: { enum: { $data: "1/codes" } } }), 'again: must be "***"'],
    [
      "Valibot's lazy",
      v.lazy((i: any) => v.object({ paid: v.pipe(v.number(), v.maxValue(i.total)) })),
      "*: must be <= ***",
    ],
    ["a nested lazy", v.pipe(v.lazy((i: any) => v.object({ again: v.literal(i.code) }))), '*: must be "***"'],
  ])("is masked under %s", async (_, schema, expected) => {
    expect((await traced(schema, answer, undefined)).issues).toEqual([expected]);
    expect(prompt(schema)).toContain("JSON");
  });
});

describe.each([false, true])("with captureContent %s", (captureContent) => {
  const SECRET = "connect postgres://ada@db.internal";

  it("a throwing refinement's message is in no span", async () => {
    const schema = z.object({ s: z.string().refine(fail(SECRET)) });
    const { issues, everything } = await traced(schema, { s: "x" }, undefined, { captureContent });
    expect(issues).toEqual(["the schema threw"]);
    expect(everything).not.toContain("postgres");
  });

  it("a throwing invariant's message is in no span", async () => {
    const { issues, everything } = await traced(Text, { s: "x" }, fail(SECRET), { captureContent });
    expect(issues).toEqual(["threw Error (unknown)"]);
    expect(everything).not.toContain("postgres");
  });
});

describe("captured content", () => {
  it("holds no part of a card number that an issue cut in two", async () => {
    const s = "The customer wrote to us on Monday and asked us to charge card 4111 1111 1111 1111 today";
    const { second, everything } = await traced(z.object({ s: z.string().max(3) }), { s }, undefined, {
      captureContent: true,
    });
    expect(second?.["enforce.attempt.fixes"]).toContain("s: must have at most 3 characters");
    expect(everything).not.toContain("4111 1111");
  });

  it("holds no part of an address that a syntax error cut in two", async () => {
    const broken = '{"n": x y, "mail":"ada.lovelace@example.com"}';
    const { issues, everything } = await traced(Text, broken, undefined, { captureContent: true });
    expect(issues).toEqual([expect.stringMatching(/^invalid JSON at line 1, column \d+$/)]);
    expect(everything).not.toContain("lovelace");
  });

  it("is left out where the redactor is async, and its rejection is handled", async () => {
    const redact: any = () => Promise.reject(new Error("no service"));
    const { everything } = await traced(Text, { s: "Zebra" }, () => "no", { captureContent: true, redact });
    expect(everything).not.toContain("Zebra");
  });
});
