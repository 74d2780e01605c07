// Each kind of follow-up request, through each real provider, to a server that refuses what its vendor refuses.
import { generateText, stepCountIs, streamText, tool, wrapLanguageModel } from "ai";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as reask from "../../../../src/adapters/ai/index.ts";
import { enforce } from "../../../../src/index.ts";
import { verdicts } from "../../../support/checking.ts";
import { memoryTelemetry } from "../../../support/memory-telemetry.ts";
import { type SeenRequest, VENDORS } from "../../../support/vendors.ts";
import { streamed } from "../support.ts";

const schema = z.object({ vendor: z.string(), total: z.number(), lines: z.array(z.object({ sku: z.string() })) });
const order = { vendor: "Quillfeather Paper", total: 8772, lines: [{ sku: "A1" }, { sku: "B2" }, { sku: "C3" }] };
const invariants = [({ total }) => total > 0 || { path: ["total"], message: "must be above zero" }];
const WRONG = JSON.stringify({ ...order, total: -1 });
const CUT = { text: JSON.stringify(order).replace(/u":"C3.*/, ""), finishReason: "length" } as const;
const SYSTEM = "Be exact.";
const PROMPT = "Read order 7.";
// No answer repeats these, so a request has them only where it has the tool's result.
const FOUND = "Order 7 is on ledger page 41.";
const RATE = "The rate is on ledger page 52.";

const output = reask.Output.object({ schema });

function throughMiddleware({ model, ...settings }, options) {
  const middleware = reask.enforceMiddleware({ schema, tools: settings.tools, ...options });
  return { ...settings, output, model: wrapLanguageModel({ model, middleware }) };
}

/** Each takes ai's settings and reask's options, and resolves to the data. */
const ENTRIES = {
  generateText: async (settings, options) => (await reask.generateText({ ...settings, output, ...options })).output,
  streamText: (settings, options) => streamed(reask.streamText, { ...settings, output, ...options }),
  generateObject: async (settings, options) => (await reask.generateObject({ ...settings, schema, ...options })).object,
  middleware: async (settings, options) => (await generateText(throughMiddleware(settings, options))).output,
  "streamed middleware": (settings, options) => streamed(streamText, throughMiddleware(settings, options)),
  async fromGenerateText(settings, { schemaInPrompt, ...options }) {
    const result = await enforce(schema, reask.fromGenerateText({ ...settings, output, schemaInPrompt }), options);
    if (!result.ok) throw result.error;
    return result.data;
  },
};
const ALL = Object.keys(ENTRIES);
const WITH_TOOLS = ALL.filter((name) => name !== "generateObject");
/** Under `fromGenerateText`, the tool steps are ai's own. */
const REPAIRS_CALLS = WITH_TOOLS.filter((name) => name !== "fromGenerateText");
/** A middleware cannot tell that a step is the last. */
const CLOSES = ["generateText", "streamText"];

/** The keys of `value` that the request's schema asks for, or all of it where the request has no schema. */
function asAsked({ format }: SeenRequest, value: object): string {
  const keys = Object.keys(format.schema?.properties ?? value);
  return JSON.stringify(Object.fromEntries(keys.map((key) => [key, value[key]])));
}

function toolsWithLog() {
  const ran = [];
  const logged = (inputSchema, result: string) => tool({ inputSchema, execute: (input) => (ran.push(input), result) });
  const tools = {
    findOrder: logged(z.object({ id: z.number() }), FOUND),
    findRate: logged(z.object({ year: z.number() }), RATE),
  };
  return { ran, tools };
}

const calling = (name: string, input: object) => ({ toolCalls: [{ name, arguments: input }] });

describe.each(Object.entries(VENDORS))("%s", (_, vendor) => {
  /** Makes one call, and checks what holds for every follow-up. */
  async function expectOrder(entry: string, script, settings = {}, options = {}) {
    const { model, requests, refusals } = await vendor.serve(script);
    const asked = { model, system: SYSTEM, prompt: PROMPT, ...settings };
    const data = await ENTRIES[entry](asked, { invariants, ...options }).catch((error) => error);
    expect(
      refusals()
        .map(({ rule }) => rule)
        .join(),
      "the rules that refused a request",
    ).toBe("");
    expect(data).toEqual(order);
    for (const request of requests) {
      expect(request.system).toContain(SYSTEM);
      expect(request.turns[0].text).toContain(PROMPT);
    }
    // On Bedrock a follow-up goes without tools, and the provider may write the schema into the system prompt.
    if (!vendor.dropsToolHistory) {
      const prefixes = requests.map(({ system, tools }) => ({ system, tools }));
      expect(prefixes).toEqual(requests.map(() => prefixes[0]));
    }
    return requests;
  }

  /** A model whose first answer is `first`, and whose next is what it is asked for of `then`. */
  function answering(first, then: object = order) {
    let answers = 0;
    return (request: SeenRequest) => (answers++ === 0 ? first : asAsked(request, then));
  }

  test.each(ALL)("a whole repair under %s", async (entry) => {
    expect(await expectOrder(entry, answering(WRONG), {}, { repairScope: "whole" })).toHaveLength(2);
  });

  test.each(ALL)("a field repair under %s", async (entry) => {
    expect(await expectOrder(entry, answering(WRONG), {}, { repairScope: "fields" })).toHaveLength(2);
  });

  test.each(ALL)("a repair of an empty answer under %s", async (entry) => {
    expect(await expectOrder(entry, answering(""))).toHaveLength(2);
  });

  test.each(ALL)("a list's continuation under %s", async (entry) => {
    let answers = 0;
    const script = (request: SeenRequest) => {
      if (answers++ === 0) return CUT;
      const wantsRest = request.format.schema && !request.format.schema.properties.vendor;
      return asAsked(request, wantsRest ? { lines: order.lines.slice(2) } : order);
    };
    // Through a tool, the arguments that were cut off arrive as an empty object, so the whole answer may be asked for.
    expect(await expectOrder(entry, script, {}, { repairScope: "fields" })).toHaveLength(2);
  });

  test.each(ALL)("`system` with `schemaInPrompt` under %s", async (entry) => {
    const requests = await expectOrder(entry, answering(WRONG), {}, { schemaInPrompt: true });
    expect(requests.map(({ system }) => system.includes("sku"))).toEqual([true, true]);
  });

  describe.each([
    ["without thinking", {}],
    ["with thinking", { reasoning: "The ledger will have it." }],
  ])("%s", (_thinking, thinking) => {
    /** Looks the order up until it can read the result, and then goes on with `next`. */
    const afterLookUp = (next) => (request: SeenRequest) => {
      const looksUp = !request.text.includes(FOUND) && request.callable.includes("findOrder");
      const step = looksUp ? calling("findOrder", { id: 7 }) : next(request);
      return { ...thinking, ...(typeof step === "string" ? { text: step } : step) };
    };

    describe.each(["whole", "fields"])("a repair of the scope %s after a tool call", (repairScope) => {
      test.each(WITH_TOOLS)("under %s", async (entry) => {
        const { tools } = toolsWithLog();
        const settings = { tools, stopWhen: stepCountIs(5) };
        const requests = await expectOrder(entry, afterLookUp(answering(WRONG)), settings, { repairScope });
        expect(requests.at(-1).text).toContain(FOUND);
        // Each attempt of `fromGenerateText` is a run of its own, with its tools.
        if (entry !== "fromGenerateText") expect(requests.map(({ callable }) => callable.length)).toEqual([2, 2, 0]);
      });
    });

    test.each(WITH_TOOLS)("a review's two requests after a tool call under %s", async (entry) => {
      const script = afterLookUp(({ text }: SeenRequest) => {
        const numbers = [...text.matchAll(/^(\d+)\. (?:Is|Are) /gm)].map(([, number]) => [number, {}]);
        return numbers.length > 0
          ? verdicts({ properties: { ...Object.fromEntries(numbers), found: {} } })
          : JSON.stringify(order);
      });
      const memory = memoryTelemetry();
      const settings = { tools: toolsWithLog().tools, stopWhen: stepCountIs(5) };
      const requests = await expectOrder(entry, script, settings, { review: true, tracing: memory.tracing });
      expect(requests.map(({ callable }) => callable.length)).toEqual([2, 2, 0, 0]);
      for (const { text } of requests.slice(2)) expect(text).toContain(FOUND);
      expect(memory.spans().at(-1).attributes["enforce.result.review"]).toBe("clear");
    });

    test.each(CLOSES)("the closing step after tool steps under %s", async (entry) => {
      const { tools, ran } = toolsWithLog();
      const script = afterLookUp((request: SeenRequest) =>
        request.callable.includes("findRate") ? calling("findRate", { year: 2026 }) : asAsked(request, order),
      );
      const requests = await expectOrder(entry, script, { tools, stopWhen: stepCountIs(2) });
      expect(ran).toEqual([{ id: 7 }, { year: 2026 }]);
      expect(requests).toHaveLength(3);
      expect(requests[2].text).toContain(FOUND);
      expect(requests[2].text).toContain(RATE);
    });

    test.each(REPAIRS_CALLS)("a repair of a tool call's arguments under %s", async (entry) => {
      const { tools, ran } = toolsWithLog();
      let tries = 0;
      const script = afterLookUp((request: SeenRequest) => {
        if (request.text.includes(RATE)) return asAsked(request, order);
        return tries++ === 0 ? calling("findRate", { year: "the current one" }) : asAsked(request, { year: 2026 });
      });
      const requests = await expectOrder(entry, script, { tools, stopWhen: stepCountIs(5) });
      expect(ran).toEqual([{ id: 7 }, { year: 2026 }]);
      expect(requests.map(({ text }) => text.includes(FOUND))).toEqual([false, true, true, true]);
    });
  });
});
