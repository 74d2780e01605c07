// Synthetic traffic of four contracts over seven days, through the real loop, for tests and benchmarks that need a large
// trace file. The answers, their faults and the prices are all scripted, so its rates mean nothing.
import { z } from "zod";
import { enforce } from "../../src/loop/enforce.ts";
import type { Run } from "../../src/loop/options.ts";
import type { Reply } from "../../src/providers/replies/reply.ts";
import type { Budget } from "../../src/request/budget.ts";

const [HOUR, DAY] = [3_600_000, 86_400_000];
const MONDAY = Date.UTC(2026, 9, 19);
/** USD for a million input and output tokens. */
const PRICES = { "gpt-4o-mini": [0.15, 0.6], "claude-haiku-4-5": [1, 5], "gpt-4o": [2.5, 10] } as const;
type Model = keyof typeof PRICES;

const budget: Budget = {
  reserve: () => ({
    release: () => {},
    settle({ model, usage }) {
      const [input, output] = PRICES[model as Model];
      return (input * usage!.inputTokens! + output * usage!.outputTokens!) / 1e6;
    },
  }),
};

const Invoice = z.object({
  vendor: z.string(),
  currency: z.enum(["EUR", "GBP", "USD"]),
  items: z.array(z.object({ label: z.string(), price: z.number().min(0) })),
  total: z.number(),
});
const totalAddsUp = ({ items, total }: z.infer<typeof Invoice>) =>
  items.reduce((sum, { price }) => sum + price, 0) === total || "total must be the sum of the prices";
const invoice = {
  name: "invoice",
  schema: Invoice,
  invariants: [totalAddsUp],
  valid: { vendor: "Juniper Freight", currency: "USD", items: [{ label: "Haulage", price: 1296 }], total: 1296 },
  mistakes: [
    { total: 1269 },
    { total: 1200 },
    { currency: "dollars" },
    { items: [{ label: "Haulage", price: -1296 }] },
  ],
  model: "gpt-4o-mini" as Model,
};
const ticket = {
  name: "support_ticket",
  schema: z.object({ priority: z.enum(["low", "normal", "urgent"]), summary: z.string().max(60) }),
  valid: { priority: "urgent", summary: "Checkout fails for saved cards" },
  mistakes: [{ priority: "critical" }, { priority: "P1" }, { summary: "Checkout fails for saved cards. ".repeat(3) }],
  model: "claude-haiku-4-5" as Model,
};
const meeting = {
  name: "meeting_actions",
  schema: z.object({ actions: z.array(z.object({ task: z.string(), due: z.iso.date() })).min(1) }),
  valid: { actions: [{ task: "Renew the certificate", due: "2026-11-06" }] },
  mistakes: [{ actions: [{ task: "Renew the certificate", due: "next Friday" }] }, { actions: [] }],
  model: "claude-haiku-4-5" as Model,
};

function seeded(seed: number): () => number {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Replaces this process's clocks, so that a week passes in a moment. */
function takeOverClock(): { now: number } {
  const clock = { now: MONDAY };
  Date.now = () => Math.floor(clock.now);
  performance.now = () => clock.now - MONDAY;
  return clock;
}

/** Traced by the global SDK. It keeps the clocks, so it needs a process of its own. */
export async function runSyntheticTraffic(calls: number): Promise<void> {
  const [random, clock] = [seeded(7), takeOverClock()];
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)]!;

  function answer({ valid, mistakes }: { valid: object; mistakes: object[] }, faultRate: number): Reply {
    const json = (changes = {}) => JSON.stringify({ ...valid, ...changes }, null, 2);
    if (random() > faultRate) return { text: random() < 0.1 ? `\`\`\`json\n${json()}\n\`\`\`` : json() };
    if (random() < 0.68) return { text: json(pick(mistakes)) };
    const cut = { text: json().slice(0, 48), finishReason: "length" };
    const broken = { text: json().replace(": ", ": 2 * ") };
    const prose = { text: "The document covers one order and nothing else." };
    return pick([
      cut,
      cut,
      cut,
      cut,
      broken,
      broken,
      broken,
      prose,
      prose,
      { text: "" },
      { text: "I can't help with that." },
    ]);
  }

  for (let call = 0; call < calls; call++) {
    // Busy by day and quiet by night.
    const even = (call / calls) * 7 * DAY;
    const elapsed = even + 3 * HOUR * Math.sin((2 * Math.PI * even) / DAY);
    clock.now = MONDAY + elapsed;
    const contract = pick([invoice, invoice, invoice, ticket, ticket, meeting]);
    // A better prompt ships on Thursday, and one provider has a bad Tuesday afternoon.
    const version = contract !== invoice ? "v1" : elapsed < 3.5 * DAY ? "v3" : "v4";
    const outage = Math.abs(elapsed - 1.65 * DAY) < 2 * HOUR;
    const [hard, blind] = [random() < 0.03, random() < 0.08];
    let last: Reply | undefined;
    const run =
      (model: Model): Run =>
      ({ number }) => {
        clock.now += (model === "gpt-4o" ? 1800 : 600) * (1 + random());
        if (random() < (outage && model === "claude-haiku-4-5" ? 0.6 : 0.002))
          throw Object.assign(new Error("Overloaded"), { status: 529 });
        const faultRate = hard ? 0.8 : number > 1 ? 0.15 : version === "v3" ? 0.28 : 0.08;
        const repeats = model !== "gpt-4o" && random() < (blind ? 0.5 : 0.1);
        last = (repeats && last) || answer(contract, faultRate);
        const usage = { inputTokens: 1800 + 300 * number + Math.floor(random() * 900), outputTokens: 240 };
        return { ...last, model, usage };
      };
    const runs = contract.name === "invoice" ? [run(contract.model), run("gpt-4o")] : run(contract.model);
    const { name, schema, invariants } = contract as typeof invoice;
    // The wait after an overload would be real time.
    await enforce(schema, runs, { name, version, invariants, budget, blindShare: Number(blind), backoff: "none" });
  }
}
