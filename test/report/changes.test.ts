import { describe, expect, it } from "vitest";
import { createCallTable } from "../../src/report/changes/call-table.ts";
import { logFisher } from "../../src/report/changes/statistics.ts";
import { logAnyStep, logLeastStep } from "../../src/report/changes/time-tests.ts";
import { describeChange } from "../../src/report/describe-findings.ts";
import type { Change } from "../../src/report/figures/figures.ts";
import {
  CAUSES,
  changesOf,
  type Draft,
  findsIncident,
  PERIOD_MS,
  type Scenario,
  START_MS,
  TOTAL,
  traffic,
} from "./incidents.ts";

const seeds = (count: number, first = 1) => Array.from({ length: count }, (_, index) => first + index);
const suspectsOf = (change?: Change) =>
  change?.suspects.map(({ attribute, value }) => `${attribute}=${value}`).join(" ");
const timeOf = (time: string | null) => (Date.parse(time!) - START_MS) / PERIOD_MS;

function raise({ contract, rates }: Draft, rate = 0.2): void {
  if (contract === "invoice") rates[TOTAL] = rate;
}

it("names the field and the cause first in at least 90% of 200 incidents", () => {
  expect(seeds(200).filter((seed) => findsIncident(seed, CAUSES[seed % CAUSES.length]!)).length).toBeGreaterThanOrEqual(
    180,
  );
});

it("reports something in at most 5% of 200 steady runs", () => {
  expect(seeds(200, 1001).filter((seed) => changesOf(traffic(seed)).length > 0).length).toBeLessThanOrEqual(10);
});

it.each<[string, string, Scenario]>([
  [
    "a prompt that replaces the old one",
    "prompt_fingerprint=new version=v2",
    (call) => {
      Object.assign(
        call.labels,
        call.time < 0.5 ? { prompt_fingerprint: "old" } : { prompt_fingerprint: "new", version: "v2" },
      );
      if (call.time >= 0.5) raise(call);
    },
  ],
  [
    "a new model for a tenth of the calls",
    "model=trial",
    (call, random) => {
      if (call.time < 0.5 || random() > 0.1) return;
      call.labels.model = "trial";
      raise(call);
    },
  ],
  [
    "a changed prompt that makes only one model fail",
    "model=m0 prompt_fingerprint=new",
    (call) => {
      call.labels.prompt_fingerprint = call.time < 0.5 ? "old" : "new";
      if (call.time >= 0.5 && call.labels.model === "m0") raise(call);
    },
  ],
  [
    "one tenant, and not what goes along with it or with time",
    "tenant=t0",
    (call, random) => {
      call.labels.region = random() < (call.labels.tenant === "t0" ? 0.9 : 0.2) ? "eu" : "us";
      call.labels.release = `r${Math.floor(call.time * 3.3)}`;
      if (call.time >= 0.5 && call.labels.tenant === "t0") raise(call);
    },
  ],
  [
    "one tenant, and not the model that has always failed more",
    "tenant=t0",
    (call) => {
      if (call.labels.model === "m1") raise(call, 0.1);
      if (call.time >= 0.5 && call.labels.tenant === "t0") raise(call, 0.35);
    },
  ],
  [
    "one model, while the mix of tenants shifts",
    "model=m0",
    (call, random) => {
      if (call.time >= 0.5 && random() < 0.5) call.labels.tenant = "t0";
      if (call.time >= 0.5 && call.labels.model === "m0") raise(call);
    },
  ],
  [
    "an old prompt that is given to another model",
    "prompt_fingerprint=p0",
    (call) => {
      if (call.time < 0.5 && call.labels.model === "m0") call.labels.prompt_fingerprint = "p1";
      if (call.labels.model === "m0" && call.labels.prompt_fingerprint === "p0") raise(call, 0.3);
    },
  ],
  ["nothing, where all calls are affected alike", "", (call) => call.time >= 0.5 && raise(call)],
  ["nothing, for a rise in the last 2% of the calls", "", (call) => call.time >= 0.98 && raise(call, 0.6)],
])("suspects %s", (name, expected, scenario) => {
  const found = seeds(10).map((seed) =>
    suspectsOf(changesOf(traffic(seed, scenario)).find(({ path }) => path === "total")),
  );
  // Neither of two old values comes first by any rule.
  const isRight = (text?: string) =>
    name.includes("old prompt") ? text?.includes(expected) && text.includes("model=m0") : text === expected;
  expect(found.filter(isRight).length, found.join("; ")).toBeGreaterThanOrEqual(8);
});

it.each<[string, Scenario]>([
  [
    "more calls of a tenant that has always failed more",
    (call, random) => {
      if (random() < (call.time < 0.5 ? 0.1 : 0.6)) call.labels.tenant = "hard";
      if (call.labels.tenant === "hard") raise(call, 0.25);
    },
  ],
  [
    "two such shifts at once",
    (call, random) => {
      if (random() < (call.time < 0.5 ? 0.1 : 0.6)) call.labels.tenant = "hard";
      if (random() < 0.1 + 0.7 * call.time) call.labels.model = "weak";
      raise(call, 0.02 + (call.labels.tenant === "hard" ? 0.2 : 0) + (call.labels.model === "weak" ? 0.2 : 0));
    },
  ],
  ["ten times the volume", (call) => (call.time = call.time < 0.2 ? call.time * 3.5 : 0.7 + (call.time - 0.2) * 0.35)],
  ["a fall", (call) => call.time < 0.5 && raise(call)],
  [
    "new versions, releases and sessions that do no harm",
    ({ time, labels }) =>
      Object.assign(labels, {
        version: time < 0.5 ? "v1" : "v2",
        release: `r${Math.floor(time * 5)}`,
        "session.id": `s${Math.floor(time * 80)}`,
      }),
  ],
  [
    "a new name for the model that has always failed more",
    ({ time, labels }) => time > 0.5 && labels.model === "m1" && (labels.model = "m1b"),
  ],
  [
    "a nightly job that has always failed more",
    (call) => {
      if ((call.time * 7) % 1 < 0.8) return;
      call.labels.tenant = "nightly";
      raise(call, 0.3);
    },
  ],
  ["reviews that begin halfway", (call) => call.time > 0.5 && (call.flagRate = 0.2)],
])("takes %s for no change", (_, scenario) => {
  expect(seeds(15).filter((seed) => changesOf(traffic(seed, scenario)).length > 0).length).toBeLessThanOrEqual(2);
});

describe("a change", () => {
  const lasting: Scenario = (call) => call.time >= 0.4 && call.labels.model === "m0" && raise(call, 0.4);

  it("has its moment and the rates of the suspects' calls, with each call counted once", () => {
    const calls = traffic(4, lasting);
    const [change] = changesOf(calls);
    expect(change).toMatchObject({
      contract: "invoice",
      category: "VALIDATION_ERROR",
      rule: "too_small",
      path: "total",
      until: null,
    });
    expect(timeOf(change!.at)).toBeCloseTo(0.4, 1);
    const after = calls.filter(
      ({ name, startMS, attempts }) =>
        name === "invoice" &&
        startMS >= Date.parse(change!.at) &&
        attempts.some(({ requestedModel, category }) => requestedModel === "m0" && category !== "TRUNCATED"),
    );
    expect(change!.callsAfter).toBe(after.length);
    expect(change!.after).toBe(
      after.filter(({ attempts }) => attempts.some(({ issueKeys }) => issueKeys.includes(TOTAL))).length / after.length,
    );
    expect(change!.before).toBeLessThan(0.05);
  });

  it("is the same for calls out of time order", () => {
    const calls = traffic(3, lasting);
    expect(changesOf([...calls.slice(900).reverse(), ...calls.slice(0, 900)])).toEqual(changesOf(calls));
  });

  it("is none where calls began together and the failed ones were written last", () => {
    const calls = traffic(3, (call) => (call.time = 0));
    expect(changesOf(calls.sort((a, b) => a.attemptCount - b.attemptCount))).toEqual([]);
  });

  it("has its end, and comes before a smaller one", () => {
    const changes = changesOf(
      traffic(3, (call) => {
        if (call.time > 0.2 && call.time < 0.3) raise(call, 0.4);
        if (call.time > 0.6 && call.time < 0.8) raise(call, 0.7);
      }),
    );
    expect(changes.map(({ at, until }) => [at, until].map((time) => timeOf(time).toFixed(1)))).toEqual([
      ["0.6", "0.8"],
      ["0.2", "0.3"],
    ]);
  });

  it("is a provider's outage under the requested model, whose end is no rise of other failures", () => {
    const changes = changesOf(
      traffic(3, (call) => call.time > 0.1 && call.time < 0.6 && call.labels.model === "m1" && (call.errorRate = 0.95)),
    );
    expect(changes.map((change) => [change.contract, change.rule, suspectsOf(change)])).toEqual(
      ["invoice", "ticket", "meeting"].map((contract) => [contract, "RUN_ERROR", "model=m1"]),
    );
    expect(describeChange(changes[0]!)).toMatch(
      /^From .* UTC, requests failed in 9\d\.\d% of \d+ calls of invoice with model=m1, up from/,
    );
  });

  it("is an outage also in older traces, where a failed request names no model", () => {
    const calls = traffic(3, (call) => call.time > 0.7 && (call.errorRate = 1));
    for (const attempt of calls.flatMap((call) => call.attempts))
      if (attempt.category === "RUN_ERROR") attempt.model = "unknown";
    expect(changesOf(calls)[0]).toMatchObject({ rule: "RUN_ERROR", after: 1, suspects: [] });
  });

  it("is an outage of the model that calls are passed on to", () => {
    const calls = traffic(3);
    for (const [, second] of calls.map((call) => call.attempts)) {
      if (!second) continue;
      second.requestedModel = "fallback";
      if (second.startMS > START_MS + PERIOD_MS / 2) Object.assign(second, { ok: false, category: "RUN_ERROR" });
    }
    expect(changesOf(calls)[0]).toMatchObject({
      contract: "invoice",
      rule: "RUN_ERROR",
      suspects: [{ attribute: "model", value: "fallback" }],
    });
  });

  it("is not laid on the model that took over from one whose errors name no model", () => {
    const calls = traffic(3, (call) => (call.errorRate = call.time > 0.7 ? 0.6 : 0));
    for (const { attempts } of calls) {
      for (const attempt of attempts) if (attempt.category === "RUN_ERROR") attempt.model = "unknown";
      const [first, ...later] = attempts;
      if (first!.category !== "RUN_ERROR") continue;
      later[0]!.strategy = "escalated";
      for (const attempt of later) Object.assign(attempt, { model: "rescuer", category: "none", ok: true });
      for (const attempt of later) delete attempt.requestedModel;
    }
    const changes = changesOf(calls);
    expect(changes[0]).toMatchObject({ rule: "RUN_ERROR", after: expect.closeTo(0.65, 1) });
    expect(changes.map(suspectsOf).join()).not.toContain("rescuer");
  });

  it("has the true rate of errors of a model that takes the steps before another answers", () => {
    const calls = traffic(3, (call) => (call.errorRate = 0)).map((call, index) => {
      const fails = index > 1000 && index % 5 === 0;
      const step = { number: 1, startMS: call.startMS - 1, durationMS: 1, model: "planner", tools: [] };
      return fails
        ? { ...call, attempts: [], steps: [{ ...step, errorType: "overloaded" }] }
        : { ...call, steps: [step] };
    });
    expect(changesOf(calls)[0]).toMatchObject({ rule: "RUN_ERROR", after: expect.closeTo(0.2, 1), suspects: [] });
  });

  it("is a rise in the fields that a review flags", () => {
    const [change] = changesOf(
      traffic(3, (call) => (call.flagRate = call.time > 0.5 && call.labels.tenant === "t0" ? 0.3 : 0.03)),
    );
    expect(change).toMatchObject({ category: "FLAGGED", rule: "FLAGGED", path: "total" });
    expect(describeChange(change!)).toMatch(/^Since .* the review flagged total in .* with tenant=t0, up from/);
  });

  it("is a rise in a tool's bad arguments, with the attributes of the call above it", () => {
    const calls = traffic(3, (call) => call.time > 0.5 && call.labels.tenant === "t0" && raise(call, 0.4)).map(
      (call) => {
        const loop = { ...call, purpose: "tool" as const, attributes: [] };
        return { ...call, name: "agent", attempts: [], toolLoops: [loop, loop] };
      },
    );
    const [change] = changesOf(calls);
    expect([change?.contract, change?.path, suspectsOf(change)]).toEqual(["invoice", "total", "tenant=t0"]);
    expect(change!.callsBefore + change!.callsAfter).toBeLessThan(500);
  });
});

it("keeps few of many ids, and still finds a common value that comes late among them", () => {
  const calls = traffic(
    3,
    (call, random) => {
      const isCause = call.time > 0.8 && random() < 0.2;
      call.labels["user.id"] = isCause ? "crawler" : call.labels["request.id"]!;
      if (isCause) raise(call, 0.4);
    },
    10_000,
  );
  const table = createCallTable();
  for (const call of calls) table.add(call);
  expect(Math.max(...table.finish().columns.map(({ values }) => values.size))).toBeLessThanOrEqual(1024);
  expect(suspectsOf(changesOf(calls)[0])).toBe("user.id=crawler");
});

it("gives Fisher's p for the lady tasting tea, and for counts past its table of factorials", () => {
  expect(Math.exp(logFisher({ calls: 4, failures: 3 }, { calls: 8, failures: 4 }))).toBeCloseTo(17 / 70, 9);
  expect(Math.exp(logFisher({ calls: 2, failures: 2 }, { calls: 5000, failures: 2500 }))).toBeCloseTo(
    (0.5 * 2499) / 4999,
    8,
  );
});

it("corrects for the many moments exactly, as a count of every order shows", () => {
  const orders = seeds(40, 0).flatMap((a) =>
    seeds(39 - a, a + 1).flatMap((b) => seeds(39 - b, b + 1).map((c) => logLeastStep([a, b, c], 40))),
  );
  const observed = logLeastStep([29, 35, 38], 40);
  const share = orders.filter((logP) => logP <= observed + 1e-9).length / orders.length;
  expect(Math.exp(logAnyStep(observed, { calls: 40, failures: 3 }))).toBeCloseTo(share, 8);
});
