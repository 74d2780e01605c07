// The models are scripted. How well a real one checks is measured by bench/review.ts.
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { enforce, grounded } from "../../src/index.ts";
import { errorOf, successOf } from "../support/answers.ts";
import { isCheck, verdicts } from "../support/checking.ts";

const json = JSON.stringify;
const Line = z.object({ name: z.string(), price: z.number().min(0) });
const Order = z.object({ shop: z.string(), lines: z.array(Line), total: z.number(), note: z.string().optional() });
const [BOLT, NUT, PIN] = ["Bolt", "Nut", "Pin"].map((name, at) => ({ name, price: at + 1.5 }));
const ORDER = { shop: "Ironside", lines: [BOLT, NUT], total: 4 };
const SOURCE = "Ironside\nBolt 1.50\nNut 2.50\nTotal 4.00\nCash 10.00";
const PATHS = ["shop", "lines", "lines.0.name", "lines.0.price", "lines.1.name", "lines.1.price", "total", "note"];

/** Gives `answers` in turn, checks by `isRight`, and repeats its last answer for a review. */
function model(answers: unknown[], isRight?: (question: string) => boolean, found?: string[]) {
  const checks: any[] = [];
  const run = (attempt) => {
    if (!isCheck(attempt.jsonSchema)) return json(answers[attempt.number - 1] ?? answers.at(-1));
    checks.push(attempt);
    return verdicts(attempt.jsonSchema, attempt.fixes.at(-1).content, isRight, found);
  };
  return Object.assign(run, { checks });
}

const flagged = ({ fields }: any) =>
  Object.fromEntries(
    fields.filter((field) => field.needsReview).map(({ path, reasons }) => [path.join("."), reasons.join()]),
  );
const reviewOf = async (schema, run, options = {}) =>
  successOf(await enforce(schema, run, { review: true, ...options })).review!;
const against = (own: unknown, other: unknown, schema: any = Order) =>
  reviewOf(schema, model([own]), { review: { model: () => (typeof other === "string" ? other : json(other)) } });

it("has an entry for each value, each list and each key left empty", async () => {
  const run = model([ORDER]);
  const result = successOf(await enforce(Order, run, { review: true }));
  expect(result.review.fields.map(({ path }) => path.join("."))).toEqual(PATHS);
  expect([result.review.needed, result.attempts, result.history.length, run.checks.length]).toEqual([false, 1, 1, 1]);
  expect(run.checks[0].fixes.map(({ role }) => role)).toEqual(["assistant", "user"]);
  expect(json(run.checks[0].jsonSchema)).not.toMatch(/Ironside|Bolt/);
});

it("flags a value that the check rejects, with its evidence, and changes no data", async () => {
  const wrong = { ...ORDER, total: 10 };
  const run = model([wrong], (question) => !question.includes("total"));
  const { data, review } = successOf(await enforce(Order, run, { review: true, invariants: [grounded(SOURCE)] }));
  expect([data, review.needed, flagged(review)]).toEqual([wrong, true, { total: "rejected" }]);
  const { start, end } = review.fields.find(({ needsReview }) => needsReview)!.evidence!;
  expect(SOURCE.slice(start - 5, end)).toBe("Cash 10.00");
});

it("flags all of a row that the check rejects, a list that it finds short, and a key for which it finds a value", async () => {
  const review = await reviewOf(
    Order,
    model([ORDER], (question) => !/Nut|all the lines/.test(question), ["note (a remark)"]),
  );
  expect(Object.keys(flagged(review))).toEqual(["lines", "lines.1.name", "lines.1.price", "note"]);
});

it("names a repaired value and a rule's warning, which needs review at any threshold", async () => {
  const invariants = [{ severity: "warn", check: () => ({ path: ["shop"], message: "is new" }) }];
  const run = model([{ ...ORDER, lines: [BOLT, { ...NUT, price: -1 }] }, { "lines.1.price": 2.5 }]);
  const review = await reviewOf(Order, run, { invariants, repairScope: "fields", review: { threshold: 0 } });
  expect(flagged(review)).toEqual({ shop: "rule" });
  expect(review.fields.filter(({ reasons }) => reasons.includes("repaired"))).toMatchObject([
    { path: ["lines", 1, "price"] },
  ]);
});

describe("with no second model", () => {
  const answeringAgain = (again: () => string, first: unknown = ORDER) => {
    const [own, asked] = [model([first]), [] as any[]];
    const run = (attempt) =>
      attempt.purpose && !isCheck(attempt.jsonSchema) ? (asked.push(attempt), again()) : own(attempt);
    return Object.assign(run, { asked });
  };

  it("the model answers again with the keys in reverse order, and another value is the alternative", async () => {
    const run = answeringAgain(() => json({ total: 10, lines: [BOLT, NUT], shop: "Ironside" }));
    const review = await reviewOf(Order, run);
    expect([flagged(review), review.fields.flatMap(({ alternative }) => alternative ?? [])]).toEqual([
      { total: "disagreed" },
      [10],
    ]);
    const [{ jsonSchema, prompt, fixes }] = run.asked;
    expect(Object.keys(jsonSchema.properties)).toEqual(["note", "total", "lines", "shop"]);
    expect(Object.keys(jsonSchema.properties.lines.items.properties)).toEqual(["price", "name"]);
    expect([run.asked.length, fixes, prompt]).toEqual([
      1,
      [],
      expect.stringMatching(/note.*total.*price.*name.*shop/s),
    ]);
  });

  it("is not asked again where the order cannot change", async () => {
    const run = answeringAgain(() => "", { total: 4 });
    await reviewOf(z.object({ total: z.number() }), run);
    expect(run.asked).toEqual([]);
  });

  it("an optional key that it leaves out is no disagreement, and a row is", async () => {
    const run = answeringAgain(() => json({ ...ORDER, lines: [BOLT] }), { ...ORDER, note: "Paid" });
    expect(Object.keys(flagged(await reviewOf(Order, run)))).toEqual(["lines.1.name", "lines.1.price"]);
  });

  it("the check stands where that answer fails", async () => {
    const run = answeringAgain(() => expect.unreachable());
    expect([flagged(await reviewOf(Order, run)), run.asked.length]).toEqual([{}, 1]);
  });

  it("a summary in other words is no disagreement", async () => {
    const noted = (word: string) => ({ ...ORDER, note: `${word} `.repeat(60) });
    expect(
      flagged(
        await reviewOf(
          Order,
          answeringAgain(() => json(noted("paid")), noted("settled")),
        ),
      ),
    ).toEqual({});
  });
});

describe("a second model", () => {
  it("is asked what the first was, and its other value is the alternative", async () => {
    const asked: any[] = [];
    const second = (attempt) => (asked.push(attempt), json({ ...ORDER, shop: "IRONSIDE.", total: 10, note: "Paid" }));
    const review = await reviewOf(Order, model([ORDER]), { review: { model: second } });
    expect([asked.length, asked[0].fixes, flagged(review)]).toEqual([1, [], { total: "disagreed", note: "disagreed" }]);
    expect(review.fields.flatMap(({ alternative }) => alternative ?? [])).toEqual([10, "Paid"]);
  });

  it.each([
    ["the rows in another order", [NUT, BOLT], {}],
    ["another price in a row that has moved", [{ ...NUT, price: 9 }, BOLT], { "lines.1.price": "disagreed" }],
    ["a row more, in front", [PIN, BOLT, NUT], { lines: "disagreed" }],
    ["a twin more", [BOLT, NUT, NUT], { lines: "disagreed" }],
    ["a row fewer", [NUT], { "lines.0.name": "disagreed", "lines.0.price": "disagreed" }],
  ])("with %s", async (_, lines, expected) => {
    expect(flagged(await against(ORDER, { ...ORDER, lines }))).toEqual(expected);
  });

  it("agrees with no twin twice, and with no other dose", async () => {
    expect(flagged(await against(["a", "a", "1.5 mg"], ["a", "15 mg"], z.array(z.string())))).toEqual({
      "": "disagreed",
      1: "disagreed",
      2: "disagreed",
    });
  });

  it("checks what it gave before a cut, and leaves the rest unchecked", async () => {
    const review = await against(ORDER, `{"shop":"Ironside","lines":[${json(BOLT)},{"na`);
    expect(Object.keys(flagged(review))).toEqual(PATHS.filter((path) => !/shop|lines.0/.test(path)));
    expect(new Set(Object.values(flagged(review)))).toEqual(new Set(["unchecked"]));
  });

  it("is compared after the schema's transforms", async () => {
    const schema = z
      .object({ at: z.iso.date(), n: z.number() })
      .transform(({ at, n }) => ({ day: new Date(at), cents: 100 * n }));
    const review = await against({ at: "2026-03-04", n: 1 }, { at: "2026-04-03", n: 1 }, schema);
    expect([review.fields.length, flagged(review)]).toEqual([2, { day: "disagreed" }]);
  });
});

it("takes a whole answer for the check where a run pins its format, also of booleans", async () => {
  const run = ({ purpose }) => json({ paid: false, total: purpose ? 10 : 4 });
  const review = await reviewOf(z.object({ paid: z.boolean(), total: z.number() }), run);
  expect(review.fields).toMatchObject([{ needsReview: false }, { needsReview: true, alternative: 10 }]);
});

describe("log-probabilities", () => {
  const tokens = (...pieces: (string | [string, number, ...[string, number][]])[]) => ({
    text: pieces.map((piece) => [piece].flat()[0]).join(""),
    logprobs: pieces.map((piece) => {
      const [token, chance, ...others] = typeof piece === "string" ? ([piece, 1] as const) : piece;
      return {
        token,
        logprob: Math.log(chance),
        top: others.map(([text, each]) => ({ token: text, logprob: Math.log(each) })),
      };
    }),
  });
  const Pair = z.object({ a: z.number(), b: z.number() });
  const confidences = async (answer, check?) => {
    const run = ({ jsonSchema }) => (isCheck(jsonSchema) ? (check ?? verdicts(jsonSchema)) : answer);
    return (await reviewOf(Pair, run)).fields.map(({ confidence }) => confidence);
  };

  it("lower the value that the model was unsure of, and none for a choice of spacing", async () => {
    const [a, b] = await confidences(tokens('{"a":', ["1", 0.3, ["7", 0.7]], ',"b":', [" 2", 0.3, ["2", 0.7]], "}"));
    expect([a < 0.6 * b, b]).toEqual([true, (await confidences('{"a":1,"b":2}'))[1]]);
  });

  it("grade the check's answers", async () => {
    const answer = (number: number, chance: number) => [
      `"${number}":{"question":"?","answer":`,
      ["true", chance, ["false", 1 - chance]],
      "}",
    ];
    const [a, b] = await confidences('{"a":1,"b":2}', tokens("{", ...answer(1, 0.55), ",", ...answer(2, 0.99), "}"));
    expect(a).toBeLessThan(0.9 * b);
  });

  it("flag a value that the check only narrowly rejects", async () => {
    const check = tokens('{"1":{"answer":', ["false", 0.55, ["true", 0.45]], '},"2":{"answer":', "true", "}}");
    expect((await confidences('{"a":1,"b":2}', check)).map((confidence) => confidence < 0.5)).toEqual([true, false]);
  });

  it("stay with a value that is transformed, copied by a repair, or moved up by a withdrawn row", async () => {
    const first = tokens('[{"n":-1},{"n":', ["5", 0.02], "}]");
    const schema = z.array(
      z.object({
        n: z
          .number()
          .min(0)
          .transform((n) => 100 * n),
      }),
    );
    const run = (attempt) =>
      attempt.purpose ? verdicts(attempt.jsonSchema) : attempt.number > 1 ? tokens('{"0":null}') : first;
    expect(flagged(await reviewOf(schema, run, { repairScope: "fields" }))["0.n"]).toContain("unsure");
    const copying = (attempt) => (attempt.number === 2 ? tokens('[{"n":1},{"n":5}]') : run(attempt));
    expect(flagged(await reviewOf(schema, copying))).toEqual({ "1.n": "unsure" });
  });

  it("are left aside where they are of another text, or no numbers", async () => {
    const plain = await confidences('{"a":1,"b":2}');
    expect(await confidences({ ...tokens('{"a":', ["5", 0.1], "}"), text: '{"a":1,"b":2}' })).toEqual(plain);
    const odd = await confidences(tokens('{"a":', ["1", NaN], ',"b":', ["2", Infinity], "}"));
    expect(odd.every((confidence) => confidence >= 0 && confidence <= 1)).toBe(true);
  });
});

describe.each([
  ["throws", () => Promise.reject(new Error("down"))],
  ["hangs", () => new Promise(() => {})],
  ["is no answer", () => 42],
  ["is empty", () => ""],
  ["refuses", () => "I cannot help with that."],
  ["is an empty object", () => "{}"],
  ["is about something else", () => '{"error":"overloaded","1":"perhaps","found":"none"}'],
  ["is a list", () => "[true,true,true]"],
])("a request that %s", (_, broken) => {
  it.each(["the check", "the second answer"])("as %s leaves the data, and every field unchecked", async (which) => {
    const good = model([ORDER]);
    const run = (attempt) => (attempt.purpose && which === "the check" ? broken() : good(attempt));
    const review = { model: which === "the check" ? () => json(ORDER) : broken };
    const result = successOf(await enforce(Order, run as never, { review: review as never, timeoutMS: 300 }));
    expect([result.data, flagged(result.review)]).toEqual([
      ORDER,
      Object.fromEntries(PATHS.map((path) => [path, "unchecked"])),
    ]);
  });
});

it("counts in the cost, and keeps the answer where the budget refuses it", async () => {
  const budgetFor = (left: number) => ({
    reserve: () => (left-- > 0 ? { settle: () => 0.25, release() {} } : Promise.reject(new Error("spent"))),
  });
  const paid = successOf(await enforce(Order, model([ORDER]), { review: true, budget: budgetFor(3) }));
  expect([paid.costUSD, paid.review.costUSD]).toEqual([0.75, 0.5]);
  const refused = successOf(await enforce(Order, model([ORDER]), { review: true, budget: budgetFor(1) }));
  expect([refused.data, refused.costUSD, flagged(refused.review).total]).toEqual([ORDER, 0.25, "unchecked"]);
});

it("keeps the answer where the caller's signal ends the review", async () => {
  const controller = new AbortController();
  const run = ({ purpose }) => (purpose ? (controller.abort(), new Promise<string>(() => {})) : json(ORDER));
  const { data, review } = successOf(await enforce(Order, run, { review: true, signal: controller.signal }));
  expect([data, flagged(review).total]).toEqual([ORDER, "unchecked"]);
});

describe("an answer of thousands of values", () => {
  const lines = Array.from({ length: 3000 }, (_, at) => ({ name: `Part ${at}`, price: at }));

  it("is checked in bounded batches", async () => {
    const run = model([{ ...ORDER, lines }], (question) => !question.includes("Part 2345"));
    const review = await reviewOf(Order, run, {
      review: { model: () => json({ ...ORDER, lines: lines.toReversed() }) },
    });
    expect(Object.keys(flagged(review))).toEqual(["lines.2345.name", "lines.2345.price"]);
    expect(run.checks).toHaveLength(76);
    expect(Math.max(...run.checks.map(({ fixes }) => json(fixes).length))).toBeLessThan(7000);
  });

  it("costs one check where the check is no use", async () => {
    let checks = 0;
    await reviewOf(Order, ({ jsonSchema }) => (isCheck(jsonSchema) ? `No ${checks++}` : json({ ...ORDER, lines })));
    expect(checks).toBe(1);
  });
});

describe("a call that gives up", () => {
  const sumNaming = (key: string) => () => ({ path: [key], message: "is not the sum" });

  it.each(["total", "lines"])("keeps what a sum doubts by the name of %s, and flags that", async (key) => {
    const { partial, review } = errorOf(
      await enforce(Order, model([ORDER]), { review: true, invariants: [sumNaming(key)] }),
    );
    expect([partial, review!.needed, flagged(review)]).toEqual([{ data: ORDER, missing: [] }, true, { [key]: "rule" }]);
  });

  it("leaves out what is made up or breaks the schema, and has an entry for it", async () => {
    const options = { review: true, invariants: [grounded(SOURCE)] };
    for (const total of [77, "much"]) {
      const { partial, review } = errorOf(await enforce(Order, model([{ ...ORDER, total }]), options));
      expect([partial!.missing, flagged(review)]).toEqual([[["total"]], { total: "rule,disagreed" }]);
    }
  });

  it("flags everything for a rule that names no field", async () => {
    const { review } = errorOf(await enforce(Order, model([ORDER]), { review: true, invariants: [() => false] }));
    expect(Object.keys(flagged(review))).toEqual(PATHS);
  });

  it("needs review with no readable answer, and asks nothing more", async () => {
    const run = model(["no JSON"]);
    const { review } = errorOf(await enforce(Order, run, { review: true }));
    expect([review!.needed, review!.fields, run.checks]).toEqual([true, [], []]);
  });

  it("keeps no value in `partial` that a sum doubted, where the sum holds only with a made-up one", async () => {
    const schema = z.object({ net: z.number(), total: z.number() });
    const addsUp = ({ net, total }) =>
      net === total || ["net", "total"].map((key) => ({ path: [key], message: "differs" }));
    const run = model([
      { net: 10, total: 4 },
      { net: 10, total: 10 },
    ]);
    const invariants = [addsUp, ({ total }) => total === 4 || { path: ["total"], message: "is made up" }];
    expect(errorOf(await enforce(schema, run, { invariants })).partial?.data).toEqual({});
  });
});

describe("the options", () => {
  it("`paths` chooses the values, with the list that may lack some", async () => {
    const review = await reviewOf(Order, model([ORDER]), { review: { paths: ["lines.*.price"] } });
    expect(review.fields.map(({ path }) => path.join("."))).toEqual(["lines", "lines.0.price", "lines.1.price"]);
  });

  it("a misspelt path is not taken for a clear review", async () => {
    expect(flagged(await reviewOf(Order, model([ORDER]), { review: { paths: ["totl"] } }))).toEqual({
      totl: "unchecked",
    });
  });

  it("`share` leaves the other calls without a review or a request", async () => {
    const run = model([ORDER]);
    const calls = Array.from({ length: 400 }, () => enforce(Order, run, { review: { share: 0.25 } }));
    const reviewed = (await Promise.all(calls)).filter((result) => "review" in result).length;
    expect([reviewed, reviewed > 45 && reviewed < 155]).toEqual([run.checks.length, true]);
  });

  it.each([
    ["yes", "review must be"],
    [{ treshold: 0.5 }, "each key of review"],
    [{ share: 10 }, "review.share"],
    [{ paths: [] }, "review.paths"],
    [{ model: "gpt-4o" }, "review.model"],
    [{ calibration: "calibration.json" }, "the parsed JSON"],
  ])("%j is refused before any request", async (review, message) => {
    await expect(enforce(Order, () => expect.unreachable(), { review } as never)).rejects.toThrow(message);
  });
});

describe("a second answer of another shape", () => {
  it("adds an entry for a record's key that only it has", async () => {
    const review = await against({ vat: 5 }, { vat: 5, city: 2 }, z.record(z.string(), z.number()));
    expect(review.fields).toMatchObject([
      { needsReview: false },
      { path: ["city"], needsReview: true, alternative: 2 },
    ]);
  });

  it("disagrees with swapped places in a tuple and in a table", async () => {
    const pair = z.tuple([z.number(), z.number()]);
    expect(Object.keys(flagged(await against([13, 52], [52, 13], pair)))).toEqual(["0", "1"]);
    expect(Object.keys(flagged(await against([[2, 30, 7]], [[30, 2, 7]], z.number().array().array())))).toEqual([
      "0.0",
      "0.1",
    ]);
  });

  it("flags the list for a row that shares nothing with any", async () => {
    expect(flagged(await against(ORDER, { ...ORDER, lines: [BOLT, PIN] }))).toHaveProperty("lines", "disagreed");
  });

  it("pairs the rows of a long list whose start is missing", async () => {
    const rows = (unit: string) => Array.from({ length: 250 }, (_, at) => ({ name: `Part ${at}`, unit }));
    const review = await against(
      rows("kg").slice(30),
      rows("kilo"),
      z.array(z.object({ name: z.string(), unit: z.string() })),
    );
    expect(Object.keys(flagged(review)).filter((path) => !path.endsWith("unit"))).toEqual([""]);
  });

  it("is compared by the JSON of a class, and not at all where only one of the two was transformed", async () => {
    const money = z.number().transform((amount) => ({ toJSON: () => amount }));
    expect(flagged(await against({ a: 10 }, { a: 4 }, z.object({ a: money })))).toEqual({ a: "disagreed" });
    const cents = z.object({ a: z.number().transform((amount) => 100 * amount), b: z.string() });
    expect(flagged(await against({ a: 5, b: "x" }, { a: 500 }, cents))).toEqual({ a: "unchecked", b: "unchecked" });
  });

  it("is given up at the time-out where a refinement hangs on it", async () => {
    const schema = z.object({ a: z.number().refine((a) => a === 1 || new Promise(() => {})) });
    const review = await reviewOf(schema, model([{ a: 1 }]), { review: { model: () => '{"a":2}' }, timeoutMS: 300 });
    expect(flagged(review)).toEqual({ a: "unchecked" });
  });
});

describe("a check that strays from its form", () => {
  const checkedBy = (schema, data, reply, options = {}) =>
    reviewOf(schema, ({ jsonSchema }) => json(isCheck(jsonSchema) ? reply : data), options);

  it.each([
    [[{ words: "a@b.c", key: "email" }], "customer.email"],
    [["customer.email"], "customer.email"],
    [[{ value: "x", key: "tags.0" }], "tags"],
    [[{ words: "5", key: "Amount (USD) (in dollars)" }], "Amount (USD)"],
  ])("finds %j for %s", async (found, path) => {
    const text = z.string().optional();
    const schema = z.object({
      customer: z.object({ email: text }),
      tags: z.array(z.string()),
      Amount: text,
      "Amount (USD)": text,
    });
    expect(flagged(await checkedBy(schema, { customer: {}, tags: [] }, { found }))).toEqual({ [path]: "rejected" });
  });

  it("gives no field the verdict of another question", async () => {
    const swapped = { 1: { question: "Is 2 the b?", answer: false }, 2: { question: "Is 1 the a?", answer: true } };
    const review = await checkedBy(z.object({ a: z.number(), b: z.number() }), { a: 1, b: 2 }, swapped);
    expect(flagged(review)).toEqual({ a: "unchecked", b: "unchecked" });
  });

  it("is read after the prefill", async () => {
    const run = model([ORDER]);
    expect(flagged(await reviewOf(Order, (attempt) => run(attempt).slice(1), { prefill: "{" }))).toEqual({});
  });
});

it("reviews data that an invariant has tied into a cycle in each attempt", async () => {
  const tie = (data) => ((data.self = data), data.n === 2 || "is not 2");
  const review = await reviewOf({ type: "object" }, model([{ n: 1 }, { n: 2 }]), { invariants: [tie] });
  expect(review.fields.length).toBeGreaterThan(0);
});
