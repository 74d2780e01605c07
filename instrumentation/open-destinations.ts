import { TimeoutError } from "./delivery/export-failure.ts";
import type { Destination } from "./destinations/destination.ts";
import { fileDestination } from "./destinations/file.ts";
import { langfuseDestinations } from "./destinations/langfuse.ts";
import { otlpDestinations } from "./destinations/otlp.ts";
import { ownProcessorDestination } from "./destinations/own-processor.ts";
import { prometheusDestination } from "./destinations/prometheus.ts";
import type { Settings } from "./read-settings.ts";

/** Opens all or none. The user's processors come first, so that what they add or mask is in every export. */
export async function openDestinations({ traces, metrics, timeoutMS }: Settings): Promise<Destination[]> {
  const { langfuse } = traces;
  const results = await Promise.allSettled<Destination | Destination[]>([
    ...otlpDestinations(traces.otlp, metrics.otlp, timeoutMS),
    ...(langfuse ? [langfuseDestinations(langfuse, timeoutMS)] : []),
    ...(traces.file ? [fileDestination(traces.file)] : []),
    ...(metrics.prometheus ? [prometheusDestination(metrics.prometheus)] : []),
  ]);
  const opened = results.filter((result) => result.status === "fulfilled").flatMap(({ value }) => value);
  const failure = results.find((result) => result.status === "rejected");
  if (!failure) return [...(traces.processors ?? []).map(ownProcessorDestination), ...opened];
  await Promise.allSettled(opened.map(closeDestination));
  throw failure.reason;
}

export async function flushDestination(destination: Destination): Promise<void> {
  await ((destination.processor ?? destination.reader)?.forceFlush() ?? destination.flush?.());
}

export async function closeDestination(destination: Destination): Promise<void> {
  try {
    await (destination.processor ?? destination.reader)?.shutdown();
  } finally {
    await destination.close?.();
  }
}

/** Runs a step on every destination at once. One that fails or is late is reported, and holds up no other. */
export async function onEach(
  destinations: Destination[],
  step: (destination: Destination) => Promise<void>,
  timeoutMS: number,
): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new TimeoutError()), timeoutMS);
  });
  await Promise.all(destinations.map((each) => Promise.race([step(each), late]).catch(each.report)));
  clearTimeout(timer);
  await warningsPrinted();
}

/** Node prints a warning on the next tick, and the caller's next line may be process.exit(). */
export function warningsPrinted(): Promise<void> {
  return new Promise((resolve) => process.nextTick(resolve));
}
