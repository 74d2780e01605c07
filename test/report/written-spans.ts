// Spans written by hand, as docs/telemetry.md describes them.

type Attributes = Record<string, string | number | boolean | string[] | undefined>;

export interface Span {
  attributes: Attributes;
  /** From the start of the file's day. */
  atMS?: number;
  durationMS?: number;
  children?: Span[];
}

const DAY_MS = Date.UTC(2026, 9, 19);

function valueOf(value: Attributes[string]): object {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(valueOf) } };
  if (typeof value === "number") return Number.isInteger(value) ? { intValue: value } : { doubleValue: value };
  return typeof value === "boolean" ? { boolValue: value } : { stringValue: value };
}

/** One span a line, and each after its children, as an exporter writes them. */
export function linesOf(...roots: Span[]): string[] {
  let count = 0;
  function write(
    { attributes, atMS, durationMS = 100, children = [] }: Span,
    traceId: string,
    parent?: { id: string; ms: number },
  ): string[] {
    const [id, ms] = [(++count).toString(16).padStart(16, "0"), (parent?.ms ?? DAY_MS) + (atMS ?? 0)];
    const span = {
      traceId,
      spanId: id,
      parentSpanId: parent?.id,
      startTimeUnixNano: `${ms}000000`,
      endTimeUnixNano: `${ms + durationMS}000000`,
      attributes: Object.entries(attributes).flatMap(([key, value]) =>
        value === undefined ? [] : { key, value: valueOf(value) },
      ),
    };
    const line = JSON.stringify({ resourceSpans: [{ scopeSpans: [{ scope: { name: "reask" }, spans: [span] }] }] });
    return [...children.flatMap((child) => write(child, traceId, { id, ms })), line];
  }
  return roots.flatMap((root, index) => write(root, (index + 1).toString(16).padStart(32, "0")));
}

const prefixed = (prefix: string, attributes: Attributes): Attributes =>
  Object.fromEntries(Object.entries(attributes).map(([key, value]) => [`${prefix}.${key}`, value]));

/** Every request takes 120 tokens and $0.015. */
const PAID = { model: "large-2026", requested_model: "large", input_tokens: 100, output_tokens: 20, cost_usd: 0.015 };
const UNPAID = { input_tokens: undefined, output_tokens: undefined, cost_usd: undefined };
const failing = (key: string) => ({ category: "VALIDATION_ERROR", issue_keys: [key], issues: [`broke ${key}`] });

function attempt(number: number, own: Attributes = {}, atMS = 100 * (number - 1)): Span {
  const strategy = number > 1 ? "targeted" : undefined;
  return { atMS, attributes: prefixed("enforce.attempt", { number, category: "none", strategy, ...PAID, ...own }) };
}

function step(number: number, atMS: number, tools?: string[], more: Attributes = {}): Span {
  return {
    atMS,
    attributes: { "enforce.name": "agent", ...prefixed("enforce.step", { number, ...PAID, tools }), ...more },
  };
}

function call(name: string, result: Attributes, children: Span[], more: Attributes = {}): Span {
  const attempts = children.filter(({ attributes }) => attributes["enforce.attempt.number"]).length;
  const outcome = attempts > 1 ? "repaired" : "first_try";
  return {
    children,
    attributes: { "enforce.name": name, ...prefixed("enforce.result", { attempts, outcome, ...result }), ...more },
  };
}

function toolLoop(atMS: number, isRepaired: boolean, more: Attributes = {}): Span {
  const first = attempt(1, { ...UNPAID, answer: '{"city": 1}', ...(isRepaired && failing("invalid_type@city")) });
  const attempts = isRepaired ? [first, attempt(2, { answer: '{"city": "Oslo"}' })] : [first];
  for (const each of attempts) each.attributes["enforce.purpose"] = "tool";
  const result = { cost_usd: isRepaired ? 0.015 : undefined };
  return { ...call("weather", result, attempts, { "enforce.purpose": "tool", ...more }), atMS, durationMS: 200 };
}

/** Three tool steps and an answer: four requests, and a fifth where one tool's arguments are asked for again. */
export function agent({ reasks = false } = {}): Span {
  const tools = [0, 1, 2].flatMap((n) => [
    step(n + 1, 300 * n, ["weather"]),
    toolLoop(300 * n + 100, reasks && n === 1),
  ]);
  const answer = attempt(1, { answer: '{"total": 5}', reply: '{"value": {"total": 5}}' }, 900);
  const requests = reasks ? 5 : 4;
  const result = {
    steps: 3,
    tool_calls: 3,
    cost_usd: 0.015 * requests,
    input_tokens: 100 * requests,
    output_tokens: 20 * requests,
  };
  const input = {
    system: "You plan trips.",
    messages: '[{"role":"user","content":[{"type":"text","text":"Oslo <b>"}]}]',
    altered: true,
  };
  return {
    ...call("agent", result, [...tools, answer], { ...prefixed("enforce.input", input), tenant: "acme" }),
    durationMS: 1000,
  };
}

/** A call with tools and no output, whose second request fails. */
export function agentWithoutOutput(): Span {
  const failed = step(2, 100, undefined, { "error.type": "overloaded", ...prefixed("enforce.step", UNPAID) });
  return { ...call("agent", { steps: 2, outcome: "failed" }, [step(1, 0, ["weather"]), failed]), durationMS: 200 };
}

/** What a middleware writes: two requests, and no call. */
export function standalone(): Span[] {
  const alone = { "enforce.standalone": true };
  return [step(1, 0, ["weather"], alone), toolLoop(100, true, alone)];
}

/** A call a minute for ten hours. From 05:00, every other call of the tenant `acme` fails at `total` at first. */
export function incident(tenant = "acme"): Span[] {
  return Array.from({ length: 600 }, (_, minute) => {
    const fails = minute % 3 === 0 && (minute >= 300 ? minute % 2 === 0 : minute === 90);
    const names = minute % 5 === 0 ? { model: "small", requested_model: undefined } : {};
    const attempts = fails
      ? [attempt(1, { ...names, ...failing("too_small@total") }), attempt(2, names)]
      : [attempt(1, names)];
    const attributes = {
      "enforce.version": minute < 100 ? "v1" : "v2",
      "enforce.prompt_fingerprint": "0badc0de",
      "enforce.input.text": fails ? "hard" : "easy",
      "langfuse.observation.level": fails ? "WARNING" : "DEFAULT",
      tenant: [tenant, "birch", "cedar"][minute % 3],
      shard: minute % 7 === 0 ? 1 : undefined,
      version: "mine",
    };
    return { ...call("invoice", {}, attempts, attributes), atMS: minute * 60_000, durationMS: 200 };
  });
}
