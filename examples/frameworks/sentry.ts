// Langfuse beside a Sentry that owns OpenTelemetry, as it does under Next.js and SvelteKit.
// Needs @sentry/node, @langfuse/otel, @langfuse/tracing, @opentelemetry/sdk-trace, and the keys of all three services.
import { openai } from "@ai-sdk/openai";
import { LangfuseSpanProcessor } from "@langfuse/otel";
import { setLangfuseTracerProvider } from "@langfuse/tracing";
import { AlwaysOnSampler, TracerProvider } from "@opentelemetry/sdk-trace";
import * as Sentry from "@sentry/node";
import { generateText, Output } from "reask/ai";
import { langfuseTracing } from "reask/langfuse";
import { Invoice, TASK, totalAddsUp } from "../invoice-contract.ts";

Sentry.init({ enableOpenTelemetrySetup: true, tracesSampleRate: 0 });

// The default sampler would follow Sentry's, and drop the calls of every request that Sentry does not keep.
const provider = new TracerProvider({ sampler: new AlwaysOnSampler(), spanProcessors: [new LangfuseSpanProcessor()] });
setLangfuseTracerProvider(provider);
const tracing = langfuseTracing({ generation: true });

const { output } = await Sentry.startSpan({ name: "POST /invoices" }, () =>
  generateText({
    model: openai("gpt-4o-mini"),
    output: Output.object({ schema: Invoice }),
    prompt: TASK,
    name: "invoice",
    invariants: [totalAddsUp],
    tracing,
  }),
);
console.log(output);
await Promise.all([provider.shutdown(), Sentry.close()]);
