import { setTimeout as sleep } from "node:timers/promises";
import { context, ROOT_CONTEXT } from "@opentelemetry/api";
import { LONGEST_TIMER_MS } from "../../src/primitives/sleep.ts";
import { numberVariable } from "../environment.ts";
import { loadPeer } from "../load-peer.ts";
import { createDropCounter } from "./drop-counter.ts";
import { describeFailure, type ReportFailure } from "./export-failure.ts";
import { postBlocking, type HttpPost } from "./post-blocking.ts";
import type { Throttle } from "./throttle.ts";

/** Below the 30 exports at a time that the SDK's exporters accept. */
const MAX_BATCHES_IN_FLIGHT = 16;
/** With captured content, which OTLP carries twice, a full batch could pass the 4 MB at which gRPC refuses it. */
const MAX_BATCH_CHARS = 500_000;
const MAX_BACKOFF_MS = 30_000;

export type QueueOptions<Item> = {
  items: "spans" | "scores";
  destination: string;
  send(batch: Item[]): Promise<void>;
  /** The same as one HTTP request, for what is left when the process ends. */
  toPost: ((batch: Item[]) => HttpPost) | undefined;
  /** Whether such a request takes only one item. */
  postsSingly?: boolean;
  charsOf(item: Item): number;
  throttle: Throttle;
  timeoutMS: number;
  report: ReportFailure;
  batchSize?: number | undefined;
  delayMS?: number | undefined;
};

export type Queue<Item> = {
  add: (item: Item) => void;
  flush: () => Promise<void>;
  /** Takes no more, and flushes. */
  close: () => Promise<void>;
  /** Sends what is left without another turn of the event loop, and counts as dropped what does not arrive. */
  drain: (timeoutMS: number) => void;
};

/**
 * Batches for one backend. The SDK's own batch processor will not do: it discards a batch once the backend has been
 * away for a few seconds, tells only its debug log what it dropped, and flushes without awaiting what is in flight.
 */
export async function createQueue<Item>(options: QueueOptions<Item>): Promise<Queue<Item>> {
  const { suppressTracing } = await loadPeer(import("@opentelemetry/core"));
  const { throttle, toPost } = options;
  // Else an HTTP instrumentation would trace each export, and that span would cause the next.
  const untraced = suppressTracing(ROOT_CONTEXT);
  const capacity = numberVariable("OTEL_BSP_MAX_QUEUE_SIZE") ?? 8192;
  const batchSize = Math.min(options.batchSize ?? numberVariable("OTEL_BSP_MAX_EXPORT_BATCH_SIZE") ?? 512, capacity);
  const delayMS = options.delayMS ?? numberVariable("OTEL_BSP_SCHEDULE_DELAY") ?? 1000;
  const drops = createDropCounter(options.items, options.destination);
  const full = `its queue of ${capacity} was full. OTEL_BSP_MAX_QUEUE_SIZE sets the size.`;

  let waiting: Item[] = [];
  const inFlight = new Map<Item[], Promise<void>>();
  let held = 0;
  let failing = false;
  let backoffMS = delayMS;
  let pauseMS = delayMS;
  let closed = false;
  let timer: NodeJS.Timeout | undefined;

  function takeBatch(): Item[] {
    let count = 0;
    let chars = 0;
    for (const item of waiting) {
      chars += options.charsOf(item);
      if (++count === batchSize || chars > MAX_BATCH_CHARS) break;
    }
    return waiting.splice(0, count);
  }

  async function deliver(batch: Item[]): Promise<void> {
    const started = performance.now();
    const failure = await context
      .with(untraced, async () => options.send(batch))
      .then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
    // `drain` has accounted for it.
    if (!inFlight.delete(batch)) return;
    if (failure) {
      options.report(failure.error, options.items);
      const mayPass = describeFailure(failure.error).retryable || throttle.remainingMS > 0;
      if (mayPass) return retryLater(batch, performance.now() - started);
      drops.add(batch.length, "it refused them.");
    }
    failing = false;
    pauseMS = backoffMS = delayMS;
    held -= batch.length;
  }

  function retryLater(batch: Item[], tookMS: number): void {
    // With a full queue, every moment of a pause loses spans that a backend which is back would take.
    if (held >= capacity) backoffMS = delayMS;
    else if (failing) backoffMS = Math.min(backoffMS * 2, MAX_BACKOFF_MS);
    failing = true;
    // Longer than the try took, or the tries at two hanging backends would overlap and keep the process alive for ever.
    pauseMS = Math.min(backoffMS + tookMS, LONGEST_TIMER_MS);
    waiting = batch.concat(waiting);
    clearTimeout(timer);
    timer = undefined;
  }

  function sendWaiting(most: number): void {
    while (waiting.length > 0 && inFlight.size < most && throttle.remainingMS === 0) {
      const batch = takeBatch();
      inFlight.set(batch, deliver(batch).then(schedule));
    }
  }

  /** Always through a timer, so that no call pays for serialising a batch. */
  function schedule(): void {
    if (closed || waiting.length === 0) return;
    const isDue = !failing && waiting.length >= batchSize;
    if (timer && !isDue) return;
    clearTimeout(timer);
    timer = setTimeout(onTimer, Math.max(isDue ? 0 : pauseMS, throttle.remainingMS)).unref();
  }

  function onTimer(): void {
    timer = undefined;
    // One batch is enough to learn whether a backend is back.
    sendWaiting(failing ? 1 : MAX_BATCHES_IN_FLIGHT);
    if (inFlight.size === 0) schedule();
  }

  async function flush(): Promise<void> {
    const deadline = performance.now() + options.timeoutMS;
    // What comes from now on is not waited for, or a busy process would never finish a flush.
    const last = waiting.at(-1);
    const isLeft = (): boolean => last !== undefined && waiting.includes(last);
    do {
      if (isLeft() && performance.now() + throttle.remainingMS > deadline) break;
      if (isLeft() && throttle.remainingMS > 0) await sleep(throttle.remainingMS + 1);
      sendWaiting(MAX_BATCHES_IN_FLIGHT);
      await Promise.all(inFlight.values());
    } while (isLeft() && (!failing || throttle.remainingMS > 0));
    drops.report();
  }

  function drain(timeoutMS: number): void {
    let batches = [...inFlight.keys()];
    while (waiting.length > 0) batches.push(takeBatch());
    if (options.postsSingly) batches = batches.flat().map((item) => [item]);
    inFlight.clear();
    held = 0;
    // A backend that is known to be away holds up no exit.
    const isAway = failing || throttle.remainingMS > 0;
    let accepted: boolean[] = [];
    try {
      if (toPost && !isAway && timeoutMS > 0 && batches.length > 0)
        accepted = postBlocking(batches.map(toPost), timeoutMS);
    } catch {
      // Node's permission model can forbid workers. They count as lost, and the exit goes on.
    }
    const reason =
      isAway || closed
        ? "it had not taken them by the end."
        : "the process exited before they arrived. Await shutdown() first.";
    drops.add(batches.filter((_, index) => !accepted[index]).flat().length, reason);
    drops.report();
  }

  return {
    add(item) {
      if (closed) return;
      if (held >= capacity) return drops.add(1, full);
      held++;
      if (waiting.push(item) === batchSize || !timer) schedule();
    },
    flush,
    close() {
      closed = true;
      clearTimeout(timer);
      return flush();
    },
    drain,
  };
}
