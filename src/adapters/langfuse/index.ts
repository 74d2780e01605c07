export { type LangfuseTracing, langfuseTracing } from "./langfuse-tracing.ts";
export type { LangfuseTracingOptions } from "./options.ts";
