import { context, SpanStatusCode, trace, type Attributes, type Context, type Span } from "@opentelemetry/api";
import { safely } from "../errors/safely.ts";
import { HOST, shared } from "./host.ts";
import { ATTRIBUTE } from "./names.ts";
import type { Write } from "./span-attributes.ts";
import type { TracedRequest } from "./tracing.ts";

/** Holds the attempt whose answer is being judged. A request that an invariant makes then is not the attempt's own. */
export const JUDGING: symbol = Symbol.for("reask.judging");

/** Starts a span with these attributes, under `parent`. `startTime` is given where its work has begun already. */
export type OpenSpan = (name: string, attributes: Attributes, parent: Context, startTime?: number) => TracedSpan;

/** What is known of a span as it ends. Its texts are all private and bounded. */
export interface EndingSpan {
  attributes: Attributes;
  /** Why it failed, or was aborted. */
  reason?: string | undefined;
  /** Those that it made itself, with only a budget's prices. A tracer that gives them spans takes them out. */
  requests?: TracedRequest[];
  /** Set by a tracer that was told whether to make Langfuse's generations. */
  skipsGenerations?: boolean;
  /** The other instrumentation's span in which those were made, if any. */
  enclosing?: Span | undefined;
  /** The attributes of its call's captured input. */
  input?: Attributes | undefined;
  /** On a call: the attributes of its last attempt. */
  last?: Attributes | undefined;
  /** Set by a tracer that has dealt with its scores. */
  isScored?: boolean;
}

export interface TracedSpan {
  span: Span;
  /** The context for work inside the span. @default the parent's, with this span active */
  context?: Context;
  /** Called just before a recording span ends. */
  beforeEnd?(ending: EndingSpan): void;
}

/** A span whose tracer may throw at any point without harm to the call. */
export class GuardedSpan {
  opened: TracedSpan | undefined;
  context: Context | undefined;
  recording = false;
  /** All that it has been given. */
  readonly attributes: Attributes;

  constructor(open: OpenSpan | undefined, name: string, initial: Attributes, parent?: Context, elapsedMS = 0) {
    this.attributes = { ...initial };
    if (!open) return;
    safely(() => {
      const outer = parent ?? context.active();
      const opened = (this.opened = open(name, initial, outer, elapsedMS > 0 ? Date.now() - elapsedMS : undefined));
      this.context = opened.context ?? trace.setSpan(outer, opened.span);
      this.recording = opened.span.isRecording();
    });
  }

  activate<R>(work: () => Promise<R>, isJudging = false): Promise<R> {
    let running: Promise<R> | undefined;
    const inner = this.context;
    const marked = (own: Context): Context =>
      isJudging && this.recording ? own.setValue(JUDGING, this.opened?.span) : own;
    if (inner) safely(() => context.with(marked(inner), () => void (running = work())));
    return running ?? work();
  }

  /** `describe` runs only if the span records. */
  end(describe: (write: Write) => Omit<EndingSpan, "attributes">, name?: string): void {
    const { opened, attributes } = this;
    if (!opened) return;
    const { span } = opened;
    if (this.recording) {
      if (name) safely(() => span.updateName(name));
      const write: Write = (key, value) => {
        if (value !== undefined) span.setAttribute(key, (attributes[key] = value));
      };
      const ending = { ...safely(() => describe(write)), attributes };
      const { reason: message } = ending;
      if (ATTRIBUTE.errorType in attributes)
        safely(() => span.setStatus({ code: SpanStatusCode.ERROR, ...(message && { message }) }));
      safely(() => opened.beforeEnd?.(ending));
      safely(() => shared[HOST]?.beforeEnd?.(span, ending));
    }
    safely(() => span.end());
  }
}
