import { pipeTextStreamToResponse, type streamText } from "ai";
import type { ReadOptions } from "../../../answer/reading.ts";
import type { RepairReport } from "../repair-options.ts";
import { Readers, underBothNames, type ServerResponse } from "../stream/readers.ts";
import { kindOf } from "./output-kind.ts";
import { elementsOf, failureIn, partialsOf, partsOf, textsOf, type Ended, type Part } from "./output-streams.ts";
import type { StreamedRun } from "./streamed-run.ts";

type HostResult = ReturnType<typeof streamText>;

/** Adds `attempts`, `history`, `costUSD` and `review`. Like ai's own promises, they run the call to its end. */
export function addReport(result: HostResult, report: () => RepairReport): void {
  const promised = (key: keyof RepairReport) => () => result.steps.then(() => report()[key]);
  define(result, {
    attempts: promised("attempts"),
    history: promised("history"),
    costUSD: promised("costUSD"),
    review: promised("review"),
  });
}

/** Puts reask's streams on ai's own result, whose methods then make their responses and messages of these. */
export function replaceStreams(result: HostResult, streamed: StreamedRun, options: ReadOptions): void {
  const host = Object.getPrototypeOf(result) as HostResult;
  const name = "stream" in host ? "stream" : "fullStream";
  const hostParts = (): AsyncIterable<Part> => Reflect.get(host, name, result) as AsyncIterable<Part>;
  let finished = false;
  let ended: Ended | undefined;
  const readers = new Readers(() => {
    if (finished) return;
    streamed.leave();
    // ai calls `onAbort` and ends its spans only as its stream is read.
    ended ??= drain();
  });

  /** A stream can end with none of ai's callbacks: where a transform stops it, or the caller's own code throws. */
  async function* tracedParts(): AsyncGenerator<Part> {
    // Where it stops short of its finish with no error.
    let failure: "failed" | "aborted" | undefined = "aborted";
    try {
      for await (const part of hostParts()) {
        if (part.type === "start-step") failure = "aborted";
        else if (part.type === "error") failure = "failed";
        else if (part.type === "finish" && failure !== "failed")
          failure = part.finishReason === "error" ? "failed" : undefined;
        yield part;
      }
    } catch (error) {
      streamed.endTrace("failed");
      throw error;
    }
    streamed.endTrace(failure);
  }

  /** ai runs steps, tools and callbacks only while its stream is read. */
  async function drain(): Ended {
    let failure: Awaited<Ended>;
    try {
      for await (const part of tracedParts()) {
        const found = failureIn(part, streamed);
        if (found) failure ??= { error: found.error, broken: false };
      }
      return failure;
    } catch (error) {
      return { error, broken: true };
    }
  }

  async function* liveParts(): AsyncGenerator<Part> {
    streamed.goLive();
    for await (const part of tracedParts()) {
      finished ||= part.type === "finish";
      yield part;
    }
  }

  const parts = (): unknown => readers.stream(() => partsOf(streamed, liveParts()));
  const texts = (response?: ServerResponse): ReadableStream<string> =>
    readers.stream(() => textsOf(streamed, liveParts()), response);
  define(result, { [name]: parts, fullStream: parts, textStream: texts });
  const { output } = streamed.run;
  if (output) {
    const partials = (): unknown => readers.stream(() => partialsOf(streamed, options, (ended ??= drain())));
    define(result, { partialOutputStream: partials, experimental_partialOutputStream: partials });
  }
  if (output && kindOf(output) === "array") {
    define(result, { elementStream: () => readers.stream(() => elementsOf(streamed, options, (ended ??= drain()))) });
  }

  // ai's promises call this too. It shows no text to anybody, and whoever calls it wants the call finished.
  const quiet = Object.create(result, { [name]: { get: hostParts } }) as HostResult;
  result.consumeStream = async (settings) => {
    readers.stay();
    await host.consumeStream.call(quiet, settings);
    if (streamed.run.trace.isOpen) await (ended ??= drain());
  };
  result.pipeTextStreamToResponse = (response, init) =>
    pipeTextStreamToResponse({ ...init, response, ...underBothNames(texts(response)) });
}

function define(result: HostResult, getters: Record<string, () => unknown>): void {
  for (const [key, get] of Object.entries(getters)) Object.defineProperty(result, key, { get, configurable: true });
}
