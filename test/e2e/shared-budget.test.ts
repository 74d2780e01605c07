import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { costGuard, CostStoreError, redisStore, type RedisStoreOptions } from "../../src/guards/index.ts";
import { enforce } from "../../src/index.ts";
import * as rig from "../instrumentation/telemetry-rig.ts";
import { Bill, GOOD } from "../support/answers.ts";
import "../support/guard-network.ts";
import { PATIENTLY } from "./backends/prometheus.ts";
import { connectTo, LIBRARIES, type Library, startValkey } from "./backends/valkey.ts";

/** A call of 1,000 tokens, which is also the first estimate, costs $0.10. */
const prices = { "*": { input: 100, output: 0 } };
const reply = { text: GOOD, usage: { inputTokens: 1000, outputTokens: 1 } };

async function valkey(options?: { persists: boolean }) {
  const server = await startValkey(options);
  onTestFinished(server.stop);
  return server;
}

async function guardOn(url: string, library: Library, budget: object, options?: RedisStoreOptions) {
  const { client, close } = await connectTo(url, library);
  let isClosed = false;
  const disconnect = () => {
    if (!isClosed) close();
    isClosed = true;
  };
  onTestFinished(disconnect);
  const store = redisStore(client, { timeoutMS: 20_000, ...options });
  return { guard: costGuard({ prices, budget, store }), store, client, disconnect };
}

describe.each(LIBRARIES)("a shared budget through %s", (library) => {
  test("grants exactly what fits to guards that ask at once, and keeps tenants apart", async () => {
    const { url } = await valkey();
    const guards = [await guardOn(url, library, { daily: 0.3 }), await guardOn(url, library, { daily: 0.3 })];
    const asked = guards.flatMap(({ guard }) => Array.from({ length: 10 }, () => guard.for("a").reserve()));
    const results = await Promise.allSettled(asked);
    const granted = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
    expect(granted).toHaveLength(3);
    expect(results.find(({ status }) => status === "rejected")).toMatchObject({
      reason: { name: "CostLimitError", kind: "daily", limit: 0.3 },
    });

    const { guard } = guards[0];
    for (const tenant of ["A", "}a", "a}:reserved"]) await guard.for(tenant).reserve();
    await expect(guard.for("small", { monthly: 0.05 }).reserve()).rejects.toMatchObject({ kind: "monthly" });
    expect([granted[0].settle(reply), granted[0].settle(reply)]).toEqual([0.1, 0.1]);
    granted[1].release();
    await Promise.all(guards.map(({ store }) => store.flush()));
    expect(await guard.for("a").balance()).toEqual({ daily: 0.1, monthly: 0.1, reserved: 0.1 });
  });

  test("begins a new day and a new month at midnight in UTC", async () => {
    const { guard } = await guardOn((await valkey()).url, library, { daily: 0.1, monthly: 0.2 });
    onTestFinished(() => void vi.useRealTimers());
    const outcomes = [];
    for (const time of ["03-29T12:00", "03-29T23:59", "03-30T00:00", "03-31T23:59", "04-01T00:00"]) {
      vi.setSystemTime(`2027-${time}Z`);
      const result = await enforce(Bill, () => reply, { budget: guard });
      outcomes.push(result.ok || (result.error.cause as { kind: string }).kind);
    }
    expect(outcomes).toEqual([true, "daily", true, "monthly", true]);
  });

  test("keeps a long call's reservation, and frees it once its process is gone", async () => {
    const { url } = await valkey();
    const [holder, other] = [await guardOn(url, library, {}, { leaseMS: 3000 }), await guardOn(url, library, {})];
    rig.catchWarnings();
    await holder.guard.reserve();
    await sleep(4000);
    expect(await other.guard.balance()).toMatchObject({ reserved: 0.1 });

    holder.disconnect();
    await vi.waitUntil(async () => (await other.guard.balance()).reserved === 0, PATIENTLY);
  });

  test.each(["refuse", "allow"] as const)(
    "told to %s while the store is down does so, says so once, and books all",
    async (whenDown) => {
      const server = await valkey({ persists: false });
      const { guard, store } = await guardOn(server.url, library, { daily: 5 }, { whenDown, timeoutMS: 1500 });
      const [backend, warnings] = [await rig.httpBackend(), rig.catchWarnings()];
      const telemetry = await rig.start({ otlp: { url: backend.url } });
      const call = () => enforce(Bill, () => reply, { budget: guard });
      await call();
      await store.flush();
      await server.kill();
      const results = [await call(), await call()];
      await telemetry.flush();

      const fate = whenDown === "allow" ? "allowed" : "refused";
      const refusal = { ok: false, error: { stopReason: "budget", cause: expect.any(CostStoreError) } };
      expect(results).toMatchObject([0, 1].map(() => (whenDown === "allow" ? { ok: true, costUSD: 0.1 } : refusal)));
      expect(warnings).toMatchObject([{ code: "REASK_BUDGET_STORE_DOWN", message: expect.stringContaining(fate) }]);
      expect(backend.spans.flatMap(({ attributes }) => attributes["enforce.result.budget_store_down"] ?? [])).toEqual([
        fate,
        fate,
      ]);

      // The server has forgotten everything, and the client sends again what it had queued.
      await server.start();
      const spent = whenDown === "allow" ? 0.3 : 0.1;
      expect(await vi.waitFor(() => guard.balance(), PATIENTLY)).toEqual({ daily: spent, monthly: spent, reserved: 0 });
    },
  );
});

test("eight processes keep to one budget, with one killed in mid-call and the server restarted", async () => {
  const [LIMIT, PROCESSES] = [4, 8];
  const server = await valkey();
  // The model bills what it answers: $0.0095 to $0.0105 a call, so that no estimate is off by more than $0.001.
  const MOST_ERROR = 0.001;
  let [answered, billedTokens] = [0, 0];
  let restart: Promise<void> | undefined;
  const model = createServer((request, response) => {
    const victim =
      answered >= 60 && workers.every(({ killed }) => !killed) && workers.find(({ pid }) => request.url === `/${pid}`);
    if (victim) return void victim.kill("SIGKILL");
    if (answered >= 200) restart ??= server.kill().then(() => sleep(1500).then(server.start));
    const inputTokens = 950 + ((++answered * 37) % 101);
    billedTokens += inputTokens;
    setTimeout(() => response.end(JSON.stringify({ text: "{}", usage: { inputTokens, outputTokens: 1 } })), 30);
  });
  await once(model.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => model.close().closeAllConnections());
  const modelUrl = `http://127.0.0.1:${(model.address() as AddressInfo).port}`;
  const workers = Array.from({ length: PROCESSES }, (_, index) =>
    fork(
      new URL("backends/budget-worker.ts", import.meta.url),
      [server.url, LIBRARIES[index % 2], modelUrl, `${LIMIT}`],
      {
        execArgv: ["--no-warnings"],
      },
    ),
  );
  onTestFinished(() => workers.forEach((worker) => worker.kill("SIGKILL")));
  await Promise.all(workers.map((worker) => once(worker, "message")));
  for (const worker of workers) worker.send("go");
  const exits = await Promise.all(workers.map((worker) => once(worker, "exit")));

  expect(exits.map(([code, signal]) => String(signal ?? code)).toSorted()).toEqual([...Array(7).fill("0"), "SIGKILL"]);
  await expect(restart).resolves.toBeUndefined();
  const billed = billedTokens / 100_000;
  const { monthly, reserved } = await (await guardOn(server.url, "ioredis", {})).guard.for("acme").balance();
  console.log(`Limit $${LIMIT}, billed $${billed}, booked $${monthly}, in ${answered} calls`);
  expect(reserved).toBe(0);
  expect(monthly).toBeCloseTo(billed, 9);
  expect(billed).toBeLessThanOrEqual(LIMIT + PROCESSES * MOST_ERROR);
  expect(billed).toBeGreaterThan(LIMIT - 0.0105);
});
