import { CostStoreError } from "./cost-store-error.ts";
import { SCRIPT } from "./script.ts";

/** A client or cluster of node-redis or ioredis, spelt out so that these types need neither to be installed. */
export interface RedisClient {
  eval(...args: never[]): unknown;
}

/** Runs the script, and rejects with nothing but `CostStoreError`. */
export type Connection = (keys: string[], request: object) => Promise<number[]>;

/** While the store is down, one command in this time goes to the client, whose offline queue would grow without end. */
const PROBE_MS = 250;
const GRACE_MS = 50;

function evaluate(client: RedisClient, keys: string[], argument: string): unknown {
  const loose = client as Record<"eval" | "sendCommand", (...args: unknown[]) => unknown>;
  const isIoredis = "defineCommand" in client;
  if (isIoredis) return loose.eval(SCRIPT, keys.length, ...keys, argument);
  // A cluster of node-redis 4 does not find the keys of `eval`, and tries one node after another until it gives up.
  const isCluster4 = "commandsExecutor" in client && "getSlotMaster" in client;
  if (isCluster4) return loose.sendCommand(keys[0], false, ["EVAL", SCRIPT, `${keys.length}`, ...keys, argument]);
  return loose.eval(SCRIPT, { keys, arguments: [argument] });
}

/** `onDown` is called once for each outage. */
export function connect(client: RedisClient, timeoutMS: number, onDown: (error: CostStoreError) => void): Connection {
  let outage: CostStoreError | undefined;
  let nextProbe = 0;

  async function send(keys: string[], request: object): Promise<number[]> {
    const reply = await evaluate(client, keys, JSON.stringify(request));
    // Also where it comes too late for its caller.
    outage = undefined;
    return (reply as unknown[]).map(Number);
  }

  return async (keys, request) => {
    if (outage && performance.now() < nextProbe) throw outage;
    nextProbe = performance.now() + timeoutMS + PROBE_MS;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<never>((_, reject) => {
      // Two timers: after a stall of this process the first is due at once, with the store's answer still unread.
      timer = setTimeout(() => (timer = setTimeout(reject, GRACE_MS)), timeoutMS);
    });
    try {
      return await Promise.race([send(keys, request), late]);
    } catch (cause) {
      const error = new CostStoreError(cause);
      if (!outage) onDown(error);
      nextProbe = performance.now() + PROBE_MS;
      throw (outage = error);
    } finally {
      clearTimeout(timer);
    }
  };
}
