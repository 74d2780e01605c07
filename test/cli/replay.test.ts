import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { z } from "zod";
import { enforce } from "../../src/loop/enforce.ts";
import { otelTracing } from "../../src/telemetry/otel-tracing.ts";
import { record } from "../report/trace-files.ts";
import { agent, linesOf, standalone } from "../report/written-spans.ts";
import { checking } from "../support/checking.ts";
import { drivesTerminal, ESCAPES, GATE, jsonLines, model, SCHEMA, workspace } from "./workspace.ts";

const answer = (total: number, vendor = "Acme") => JSON.stringify({ vendor, total });
const Invoice = z.object({ vendor: z.string(), total: z.number() });
const CHANGED = JSON.stringify({ ...SCHEMA, properties: { total: { type: "number", maximum: 100 } } });

/** Traces a real run in which the model gives each of these answers once. */
async function traced(answers: unknown[], options = "--capture") {
  const space = workspace({ "in.jsonl": jsonLines(answers.map((_, index) => index)), "changed.json": CHANGED });
  const { endpoint } = await model((input) => answers[Number(input)]);
  await space.reask(`run in.jsonl --schema invoice.schema.json ${endpoint} --max-attempts 1 ${options}`);
  return space;
}

it("lists what newly fails and newly passes, and honours the finish reason", async () => {
  const cutOff = { text: `So: ${answer(1)} and`, finishReason: "length" };
  const { reask } = await traced([answer(5), answer(500), answer(-5), "No idea.", cutOff]);
  const { code, stdout } = await reask("replay --schema changed.json --json");
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    replayed: 5,
    stillPass: 1,
    stillFail: 2,
    newlyFail: [{ answer: answer(500), now: { ok: false, issues: ["total: must be <= 100 (received 500)"] } }],
    newlyPass: [{ answer: answer(-5), before: { category: "VALIDATION_ERROR" }, now: { ok: true } }],
  });
  expect((await reask("replay --schema changed.json")).stdout).toMatch(
    /Newly fail\n {2}now VALIDATION_ERROR.*\n {4}total: must be <= 100.*Newly pass\n {2}was VALIDATION_ERROR/s,
  );
  const unchanged = await reask("replay --schema invoice.schema.json --json");
  expect([unchanged.code, JSON.parse(unchanged.stdout).newlyPass]).toEqual([0, []]);
});

it("says so when the traces hold no content", async () => {
  const { code, stdout, stderr } = await (await traced([answer(500)], "")).reask("replay --schema changed.json");
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/1 attempt traced without content.*--capture/s);
});

it("judges no answer that was redacted or shortened", async () => {
  const answers = [answer(5), answer(500, "ann@example.com"), answer(500, "long ".repeat(10_000))];
  const { code, stdout, stderr } = await (await traced(answers)).reask("replay --schema changed.json --json");
  expect([code, JSON.parse(stdout).replayed]).toEqual([0, 1]);
  expect(stderr).toContain("2 attempts whose answer was redacted or shortened");
  const whole = await (await traced(answers, "--capture --no-redact")).reask("replay --schema changed.json --json");
  expect(JSON.parse(whole.stdout).newlyFail).toMatchObject([{ answer: answers[1] }]);
});

it("does not guess between the contracts of a trace", async () => {
  const { reask } = workspace({ "t.jsonl": readFileSync("test/fixtures/traces-0.1.jsonl"), "any.json": "{}" });
  const choice = { code: 2, stderr: expect.stringContaining("Choose with --name: invoice, ticket") };
  expect(await reask("replay t.jsonl --schema any.json")).toMatchObject(choice);
  expect(await reask(["replay", "t.jsonl", "--contract", GATE])).toMatchObject(choice);
  const { stdout } = await reask("replay t.jsonl --schema any.json --name invoice@v2 --json");
  expect(JSON.parse(stdout)).toMatchObject({ replayed: 5, stillPass: 4, newlyPass: [{ contract: "invoice@v2" }] });
});

it("replays a reviewed call's answer, and none of its checks", async () => {
  const options = { tracing: otelTracing({ captureContent: true }), review: true };
  const file = await record(() => enforce(Invoice, checking(answer(5), answer(500)), options));
  const { reask } = workspace({ "t.jsonl": readFileSync(file), "changed.json": CHANGED });
  const { code, stdout, stderr } = await reask("replay t.jsonl --schema changed.json --json");
  expect(readFileSync(file, "utf8")).toContain("enforce.review.flagged_paths");
  expect([code, stderr, JSON.parse(stdout)]).toMatchObject([0, "", { replayed: 1, stillPass: 1 }]);
});

it("replays an agent's answer, and a tool's arguments only when the tool is named", async () => {
  const city = JSON.stringify({ type: "object", properties: { city: { type: "number" } } });
  const traces = linesOf(agent({ reasks: true }), ...standalone()).join("\n");
  const { reask } = workspace({ "t.jsonl": traces, "changed.json": city });
  const ofCall = await reask("replay t.jsonl --schema changed.json --json");
  expect([ofCall.stderr, JSON.parse(ofCall.stdout)]).toMatchObject(["", { name: "agent", replayed: 1, stillPass: 1 }]);
  const ofTool = JSON.parse((await reask("replay t.jsonl --schema changed.json --name weather --json")).stdout);
  expect([ofTool.replayed, ofTool.newlyPass.length, ofTool.newlyFail.length]).toEqual([6, 2, 2]);
});

it("keeps escape codes in answers as text", async () => {
  const { reask } = await traced([`${ESCAPES} ${answer(500)}`]);
  for (const option of ["", "--json"]) {
    const { stdout } = await reask(`replay --schema changed.json ${option}`);
    expect(stdout).toContain("\\u001b[2J");
    expect(drivesTerminal(stdout)).toBe(false);
  }
});
