// Langfuse beside an OpenTelemetry SDK of your own, which also sends every span to OTEL_EXPORTER_OTLP_ENDPOINT.
// Needs @opentelemetry/sdk-node 0.223, @langfuse/otel, @langfuse/tracing, and the keys of OpenAI and Langfuse.
import { openai } from "@ai-sdk/openai";
import { LangfuseSpanProcessor } from "@langfuse/otel";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { NodeSDK } from "@opentelemetry/sdk-node";
import { BatchSpanProcessor } from "@opentelemetry/sdk-trace";
import { generateText, Output } from "reask/ai";
import { langfuseTracing } from "reask/langfuse";
import { Invoice, TASK, totalAddsUp } from "../invoice-contract.ts";

const sdk = new NodeSDK({
  autoDetectResources: false,
  spanProcessors: [new BatchSpanProcessor({ exporter: new OTLPTraceExporter() }), new LangfuseSpanProcessor()],
});
sdk.start();

const { output } = await generateText({
  model: openai("gpt-4o-mini"),
  output: Output.object({ schema: Invoice }),
  prompt: TASK,
  name: "invoice",
  invariants: [totalAddsUp],
  // Without this, Langfuse shows the same attempts, but no tokens or cost.
  tracing: langfuseTracing({ generation: true }),
});
console.log(output);
await sdk.shutdown();
