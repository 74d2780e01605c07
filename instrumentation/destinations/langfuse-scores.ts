import { randomUUID } from "node:crypto";
import { SCORE_BATCH, scorePoster } from "../../src/adapters/langfuse/post-scores.ts";
import type { Score } from "../../src/telemetry/scores.ts";
import { createFailureReporter } from "../delivery/export-failure.ts";
import type { HttpPost } from "../delivery/post-blocking.ts";
import { createQueue } from "../delivery/queue.ts";
import { Throttle } from "../delivery/throttle.ts";
import type { LangfuseSettings } from "../read-settings.ts";
import type { Destination } from "./destination.ts";
import { langfuseHeaders, postToLangfuse } from "./langfuse-api.ts";

/** Scores are no spans, and have an endpoint of their own. */
export async function langfuseScoreDestination(settings: LangfuseSettings, timeoutMS: number): Promise<Destination> {
  const { environment } = settings;
  const url = new URL("../../scores", settings.url).href;
  const destination = `Langfuse at ${settings.url.host}`;
  const report = createFailureReporter(destination);
  const throttle = new Throttle();
  const headers = langfuseHeaders(settings);
  const toPost = (scores: object): HttpPost => ({ url, headers, body: Buffer.from(JSON.stringify(scores)) });
  const queue = await createQueue<Score>({
    items: "scores",
    destination,
    send: scorePoster((body) => postToLangfuse(toPost(body), throttle, timeoutMS)),
    // One by one, as every server takes them.
    toPost: ([score]) => toPost(score ?? {}),
    postsSingly: true,
    charsOf: ({ value }) => String(value).length,
    throttle,
    timeoutMS,
    report,
    batchSize: SCORE_BATCH,
  });
  return {
    report,
    score(score) {
      // With an id, a score that is sent twice is stored once.
      const body = { ...(environment && { environment }), ...score, id: randomUUID() };
      queue.add(body);
    },
    flush: queue.flush,
    close: queue.close,
    drain: queue.drain,
  };
}
