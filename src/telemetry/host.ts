import type { Span } from "@opentelemetry/api";
import type { Usage } from "../providers/replies/reply.ts";
import type { EndingSpan } from "./guarded-span.ts";
import type { Score } from "./scores.ts";

/** What `startTelemetry` lends to tracers while it runs, so that the root entry need not carry it. */
export interface TelemetryHost {
  /** USD by the price list, where the model is listed. */
  price(usage: Usage, model: string): number | undefined;
  /** The environment that the Langfuse destination puts on spans. */
  langfuseEnvironment: string | undefined;
  /** Queues a score. Present while the Langfuse destination runs. */
  sendScore?: ((score: Score) => void) | undefined;
  /** Told of each recording span, after its tracer. */
  beforeEnd?(span: Span, ending: EndingSpan): void;
  /** The spans of other instrumentation that have started below one of ours. */
  spansBelow?(span: Span): readonly Span[];
}

/** Global, since `reask/register` and an app's bundle each have their own copy of this module. */
export const HOST: unique symbol = Symbol.for("reask.telemetry.host");

export const shared = globalThis as { [HOST]?: TelemetryHost | undefined };
