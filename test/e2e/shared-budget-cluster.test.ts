import { Cluster, Redis } from "ioredis";
import { createCluster } from "redis";
import { createCluster as createCluster4 } from "redis-4";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { costGuard, type RedisClient, redisStore } from "../../src/guards/index.ts";
import "../support/guard-network.ts";
import { PATIENTLY } from "./backends/prometheus.ts";
import { freePort, installed, startServer } from "./backends/server.ts";

const host = "127.0.0.1";
const SLOTS = [
  [0, 5460],
  [5461, 10922],
  [10923, 16383],
];
const nodes: { port: number; busPort: number; admin: Redis; stop(): Promise<void> }[] = [];

beforeAll(async () => {
  for (const slots of SLOTS) {
    const [port, busPort] = await Promise.all([freePort(), freePort()]);
    const cluster = ["--cluster-enabled", "yes", "--cluster-port", `${busPort}`, "--cluster-announce-ip", host];
    const { stop } = await startServer(installed("valkey", "valkey-server"), {
      args: ["--bind", host, "--port", `${port}`, "--save", "", ...cluster],
      isReady: (log) => log.includes("Ready to accept connections"),
    });
    const admin = new Redis(port, host);
    nodes.push({ port, busPort, admin, stop });
    await admin.call("CLUSTER", "ADDSLOTSRANGE", ...slots);
    await admin.call("CLUSTER", "MEET", host, nodes[0]!.port, nodes[0]!.busPort);
  }
  for (const { admin } of nodes)
    await vi.waitUntil(async () => (await admin.cluster("INFO")).includes("cluster_state:ok"), PATIENTLY);
});

afterAll(async () => {
  for (const { admin } of nodes) admin.disconnect();
  await Promise.all(nodes.map((node) => node.stop()));
});

const rootNodes = () => [{ url: `redis://${host}:${nodes[0]!.port}` }];

const CLIENTS: Record<string, () => Promise<RedisClient>> = {
  async "node-redis 4"() {
    const client = createCluster4({ rootNodes: rootNodes() });
    await client.connect();
    onTestFinished(() => client.disconnect());
    return client;
  },
  async "node-redis"() {
    const client = await createCluster({ rootNodes: rootNodes() }).connect();
    onTestFinished(() => client.destroy());
    return client;
  },
  async ioredis() {
    const client = new Cluster([{ host, port: nodes[0]!.port }], { lazyConnect: true });
    await client.connect();
    onTestFinished(() => client.disconnect());
    return client;
  },
};

test.each(Object.entries(CLIENTS))("%s sends each command to the node of its tenant's keys", async (_, connect) => {
  await Promise.all(nodes.flatMap(({ admin }) => [admin.flushall(), admin.config("RESETSTAT")]));
  const store = redisStore(await connect(), { timeoutMS: 20_000 });
  // A call costs $0.10, so three of each tenant's five fit.
  const guard = costGuard({ prices: { "*": { input: 100, output: 0 } }, budget: { daily: 0.3 }, store });
  const tenants = Array.from({ length: 30 }, (_, index) => `tenant-${index}`);
  const asked = tenants.flatMap((tenant) => Array.from({ length: 5 }, () => guard.for(tenant).reserve()));
  const results = await Promise.allSettled(asked);
  const refusals = results.flatMap((result) => (result.status === "rejected" ? [result.reason.name] : []));
  expect(refusals).toEqual(Array(60).fill("CostLimitError"));

  for (const result of results)
    if (result.status === "fulfilled") result.value.settle({ text: "", usage: { inputTokens: 1000, outputTokens: 1 } });
  await store.flush();
  expect(await guard.for("tenant-7").balance()).toEqual({ daily: 0.3, monthly: 0.3, reserved: 0 });
  for (const { admin } of nodes) {
    expect(await admin.info("errorstats")).not.toContain("MOVED");
    const keys = await admin.keys("*");
    expect(keys).not.toEqual([]);
    expect(keys.filter((key) => !/^reask:budget:\{tenant-\d+\}:\d{4}-\d\d(-\d\d)?$/.test(key))).toEqual([]);
  }
});
