import { randomUUID } from "node:crypto";
import { metrics, trace } from "@opentelemetry/api";
import { HOST, shared } from "../src/telemetry/host.ts";
import { checkOptions } from "./check-options.ts";
import { flushAtExit } from "./delivery/flush-at-exit.ts";
import { flushOnSigterm } from "./delivery/flush-on-sigterm.ts";
import { descendantTracker, noteEnding, spansBelow } from "./destinations/own-spans.ts";
import { variable } from "./environment.ts";
import { loadSdk } from "./load-sdk.ts";
import { closeDestination, flushDestination, onEach, openDestinations, warningsPrinted } from "./open-destinations.ts";
import { readSettings, type Settings } from "./read-settings.ts";
import type { TelemetryOptions } from "./telemetry-options.ts";
import { warn } from "./warn.ts";

export type Telemetry = {
  /** Sends what has been recorded so far. Never rejects, and takes at most `timeoutMS`. */
  flush: () => Promise<void>;
  /** Flushes and stops, within the same bounds. After it, `startTelemetry` can be called again. */
  shutdown: () => Promise<void>;
  /** Where the metrics can be scraped, if the Prometheus destination is listening. */
  prometheusUrl?: string | undefined;
};

const INERT: Telemetry = { flush: async () => {}, shutdown: async () => {} };

let running: Promise<Telemetry> | undefined;

/**
 * Registers an OpenTelemetry SDK that sends to the given destinations. It rejects only for a wrong setting or a missing
 * package. While one is running, another call gives the same handle.
 */
export async function startTelemetry(options: TelemetryOptions = {}): Promise<Telemetry> {
  checkOptions(options);
  if (variable("OTEL_SDK_DISABLED")?.toLowerCase() === "true") return INERT;
  if (running) {
    if (Object.values(options).some((value) => value !== undefined)) {
      warn(
        "REASK_ALREADY_STARTED",
        "startTelemetry is already running, so these options are ignored. Call shutdown() first.",
      );
    }
    return running;
  }
  const settings = leaveTakenSignals(readSettings(options));
  if (!isUsed(settings.traces) && !isUsed(settings.metrics)) return INERT;
  running = start(settings, options).catch((error: unknown) => {
    running = undefined;
    throw error;
  });
  return running;
}

function isUsed(signal: object): boolean {
  return Object.values(signal).some(Boolean);
}

/** A process has one provider for each signal, and the first to register keeps it. */
function leaveTakenSignals(settings: Settings): Settings {
  // Every copy of @opentelemetry/api shares this record, and the API has no other way to ask.
  const registered = Object(Reflect.get(globalThis, Symbol.for("opentelemetry.js.api.1"))) as Record<string, unknown>;
  const taken = (["traces", "metrics"] as const).filter(
    (signal) => isUsed(settings[signal]) && registered[signal === "traces" ? "trace" : signal],
  );
  if (taken.length > 0) {
    const signals = taken.join(" and ");
    warn(
      "REASK_ALREADY_STARTED",
      `Another OpenTelemetry SDK is registered for ${signals}. reask's ${signals} go to that SDK, and not to the destinations of startTelemetry.`,
    );
  }
  return { ...settings, ...Object.fromEntries(taken.map((signal) => [signal, {}])) };
}

async function start(settings: Settings, options: TelemetryOptions): Promise<Telemetry> {
  const { serviceName } = options;
  const { timeoutMS } = settings;
  // Not at the top, so that a process whose telemetry is off never loads the price list.
  const { usageCost } = await import("../src/guards/cost/usage-cost.ts");
  const { NodeSDK, defaultResource, envDetector, resourceFromAttributes } = await loadSdk();
  const destinations = await openDestinations(settings);
  const processors = destinations.flatMap(({ processor }) => processor ?? []);
  const metricReaders = destinations.flatMap(({ reader }) => reader ?? []);
  const flush = (): Promise<void> => onEach(destinations, flushDestination, timeoutMS);
  const atExit = flushAtExit(flush);

  const identity = resourceFromAttributes({
    // The SDK's default holds the path that node was started by, often under a home folder.
    "service.name": variable("npm_package_name") ?? "unknown_service:node",
    // Without it, a backend takes the counters of two processes for one series.
    "service.instance.id": randomUUID(),
  });
  new NodeSDK({
    ...(serviceName && { serviceName }),
    resource: defaultResource().merge(identity),
    // The SDK's default detectors add the command line and the user's name.
    resourceDetectors: [envDetector],
    // A list that is left out would make the SDK export to a default address.
    spanProcessors: processors.length > 0 ? [descendantTracker, ...processors, atExit] : [],
    metricReaders,
    logRecordProcessors: [],
  }).start();

  const scoring = destinations.find((destination) => "score" in destination);
  shared[HOST] = {
    price: usageCost,
    langfuseEnvironment: settings.traces.langfuse?.environment,
    sendScore: scoring?.score,
    beforeEnd: noteEnding,
    spansBelow,
  };

  function drain(withinMS: number): void {
    const deadline = performance.now() + withinMS;
    for (const destination of destinations) destination.drain?.(deadline - performance.now());
  }

  /** After process.exit() or an uncaught error. Each backend has the whole time, so that a slow one starves no other. */
  function onExit(): void {
    for (const destination of destinations) destination.drain?.(timeoutMS);
  }

  /** The app goes on while the flush lasts, so a last step that blocks takes the spans of that time. */
  async function finish(): Promise<void> {
    const started = performance.now();
    await flush();
    drain(timeoutMS - (performance.now() - started));
    await warningsPrinted();
  }

  process.on("exit", onExit);
  const stopListening = options.flushOnSigterm ? flushOnSigterm(flush, () => stopping ?? finish()) : undefined;

  async function stop(): Promise<void> {
    running = shared[HOST] = undefined;
    if (processors.length > 0) trace.disable();
    if (metricReaders.length > 0) metrics.disable();
    await Promise.all([atExit.shutdown(), onEach(destinations, closeDestination, timeoutMS)]);
    process.off("exit", onExit);
    stopListening?.();
    drain(0);
    await warningsPrinted();
  }

  let stopping: Promise<void> | undefined;
  return {
    flush: () => stopping ?? flush(),
    shutdown: () => (stopping ??= stop()),
    prometheusUrl: destinations.find(({ url }) => url)?.url,
  };
}
