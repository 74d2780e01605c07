import { expect, it } from "vitest";
import { summarize } from "../../src/report/figures/summarize.ts";
import { valuesOf } from "../../src/report/traces/call-attributes.ts";
import { filterCalls, parseCallFilter } from "../../src/report/traces/call-filter.ts";
import { readCalls } from "../../src/report/traces/read-calls.ts";
import { callsOf, fileOf } from "./trace-files.ts";
import { agent, incident, linesOf } from "./written-spans.ts";

const NOW = Date.parse("2026-10-19T10:00Z");
const FILE = fileOf(linesOf(...incident()).join("\n"));
type Options = Parameters<typeof parseCallFilter>[0];

const report = async (options: Options, by?: string, file = FILE) =>
  summarize(filterCalls(readCalls([file]), parseCallFilter(options, NOW)), by);

it.each<[Options, number]>([
  [{ since: "2h" }, 120],
  [{ since: "1.5h", until: "30m" }, 60],
  [{ since: "2026-10-19" }, 600],
  [{ until: "2026-10-19T01:00" }, 60],
  [{ until: "2026-10-19T03:00:00+02:00" }, 60],
  [{ where: ["tenant=acme"] }, 200],
  [{ where: ["tenant=acme", "tenant=birch"] }, 400],
  [{ where: ["tenant=acme", "outcome=repaired"], since: "5h" }, 50],
  [{ where: ["model=large"] }, 480],
  [{ where: ["enforce.attempt.model=large-2026"] }, 480],
  [{ where: ["contract=invoice"] }, 600],
  [{ where: ["contract=invoice@v1"] }, 100],
  [{ where: ["enforce.version=v2", "prompt_fingerprint=0badc0de"] }, 500],
  [{ where: ["attributes.version=mine", "shard=1"] }, 86],
])("selects by %j", async (options, total) => {
  expect((await report(options)).calls.total).toBe(total);
});

it("selects a call by its tool", async () => {
  const file = fileOf(linesOf(agent(), ...incident().slice(0, 3)).join("\n"));
  expect((await report({ where: ["contract=weather"] }, undefined, file)).usage.costUSD).toBe(0.06);
});

it("selects a call by its tool's fingerprint and model and by its review's model, but not by its tool's outcome", async () => {
  const [call] = await callsOf(fileOf(linesOf(agent({ reasks: true })).join("\n")));
  const loop = call!.toolLoops.find(({ attempts }) => attempts.length > 1)!;
  Object.assign(loop, { fingerprint: "70015c4e", outcome: "failed" });
  loop.attempts[1]!.model = "mender";
  Object.assign(call!, { review: { checks: [{ model: "checker" }] } });
  expect(valuesOf(call!, "fingerprint")).toContain("70015c4e");
  expect(valuesOf(call!, "model")).toEqual(expect.arrayContaining(["mender", "checker"]));
  expect(valuesOf(call!, "outcome")).toEqual([call!.outcome]);
});

it.each<[Options, string | RegExp]>([
  [
    { since: "yesterday" },
    '--since must be a time such as 2026-10-19T14:30Z or a duration such as 2h or 7d, not "yesterday"',
  ],
  [{ since: "2" }, "--since must be a time"],
  [{ until: "2026-02-30" }, "--until must be a time"],
  [{ since: "1h", until: "2h" }, "--since 1h is not before --until 2h"],
  [{ where: ["acme"] }, "--where must be KEY=VALUE"],
  [
    { where: ["tennant=acme"] },
    /no call has the attribute "tennant"\. There are: attributes.version, contract, .*shard, stop_reason, tenant, version$/,
  ],
  [{ where: ["enforce.input.text=hard"] }, "no call has the attribute"],
  [{ where: ["langfuse.observation.level=WARNING"] }, "no call has the attribute"],
  [{ where: ["tenant=a=b"] }, /^no call matches tenant=a=b\..* Values of tenant: acme, birch, cedar$/],
  [{ where: ["review=needed"] }, "Values of review: none"],
  [
    { until: "1d" },
    "no call matches until 2026-10-18 10:00:00 UTC. The calls are from 2026-10-19 00:00:00 to 09:59:00 UTC",
  ],
])("refuses %j", async (options, message) => {
  await expect(report(options)).rejects.toThrow(message);
});

it("groups by the requested model, and refuses a key that no call has", async () => {
  expect((await report({}, "model")).by).toMatchObject({
    key: "model",
    groups: [
      { value: "large", total: 480, repaired: 40 },
      { value: "small", total: 120, repaired: 11 },
    ],
  });
  await expect(report({}, "region")).rejects.toThrow('no call has the attribute "region"');
});
