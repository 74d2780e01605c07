import { warnOnce } from "../../errors/warn.ts";
import { cached } from "../../primitives/cached.ts";
import { fields } from "../../primitives/fields.ts";
import { backoffRule } from "../../providers/errors/retry-llm.ts";
import { withRetries } from "../../providers/errors/with-retries.ts";
import type { Score, ScoreClient } from "./options.ts";
import { SCORE_BATCH, scorePoster } from "./post-scores.ts";

export interface ScoreSender {
  send(score: Score): void;
  /** Never rejects. */
  flush(): Promise<void>;
}

type Post = (body: object) => Promise<unknown>;

const DELAY_MS = 200;
const TIMEOUT_MS = 5000;
const MAX_WAITING = 10_000;

const senders = new WeakMap<object, ScoreSender>();

/**
 * Sends through the client's API and not its queue: client 6 posts lists, which older servers refuse, and `flush()` of
 * both 5 and 6 may return before the last scores have gone. The client's `flush()` is made to wait for ours.
 */
export function clientSender(client: ScoreClient): ScoreSender {
  return cached(senders, client, () => {
    const { scores, score, legacy } = fields(fields(client).api);
    const api = [scores, fields(legacy).scoreV1, score].find((each) => typeof fields(each).create === "function");
    const manager = client.score as ScoreClient["score"] & { flush?: () => Promise<void> };
    const flush = manager.flush?.bind(manager);
    if (!api || !flush) return { send: (each) => void manager.create(each), flush: async () => {} };
    const create = (api as { create(body: object, options: object): Promise<unknown> }).create.bind(api);
    const sender = batching((body) => create(body, { timeoutInSeconds: TIMEOUT_MS / 1000 }));
    manager.flush = async () => {
      await Promise.all([flush(), sender.flush()]);
    };
    return sender;
  });
}

/** With the keys and the address that Langfuse's own SDK reads. */
export const environmentSender: ScoreSender = batching((body) => {
  const [publicKey, secretKey] = [variable("LANGFUSE_PUBLIC_KEY"), variable("LANGFUSE_SECRET_KEY")];
  if (!publicKey || !secretKey) return Promise.reject(new MissingKeys());
  const base = variable("LANGFUSE_BASE_URL") ?? variable("LANGFUSE_BASEURL") ?? variable("LANGFUSE_HOST");
  const post = async (): Promise<void> => {
    const response = await fetch(`${(base ?? "https://cloud.langfuse.com").replace(/\/+$/, "")}/api/public/scores`, {
      method: "POST",
      headers: { authorization: `Basic ${btoa(`${publicKey}:${secretKey}`)}`, "content-type": "application/json" },
      body: JSON.stringify(body),
      // A redirect to a login page would end in a 200.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (!response.ok) throw Object.assign(new Error("refused"), { statusCode: response.status });
  };
  return withRetries(post, backoffRule({ maxAttempts: 2 }), undefined);
});

class MissingKeys extends Error {}

function variable(name: string): string | undefined {
  return globalThis.process?.env?.[name]?.trim() || undefined;
}

/** Its timer keeps the process alive, so that a script loses no score by ending. */
function batching(post: Post): ScoreSender {
  const postBatch = scorePoster(post);
  const waiting: object[] = [];
  let sending: Promise<void> = Promise.resolve();
  let timer: ReturnType<typeof setTimeout> | undefined;

  async function sendWaiting(): Promise<void> {
    while (waiting.length > 0) {
      await postBatch(waiting.splice(0, SCORE_BATCH)).catch((error: unknown) => {
        // The error's message may quote the request.
        const { statusCode } = fields(error);
        if (error instanceof MissingKeys) warnOfLoss("LANGFUSE_PUBLIC_KEY and LANGFUSE_SECRET_KEY are not both set");
        else warnOfLoss(typeof statusCode === "number" ? `it answered ${statusCode}` : "it did not answer");
        // A flush must not wait out the time-out for each batch.
        if (typeof statusCode !== "number") waiting.length = 0;
      });
    }
  }

  function flush(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    return (sending = sending.then(sendWaiting));
  }

  return {
    send(score) {
      if (waiting.length >= MAX_WAITING) return warnOfLoss(`${MAX_WAITING} are waiting`);
      // With an id, a score that is sent twice is stored once.
      waiting.push({ environment: variable("LANGFUSE_TRACING_ENVIRONMENT"), ...score, id: crypto.randomUUID() });
      timer ??= setTimeout(() => void flush(), DELAY_MS);
    },
    flush,
  };
}

function warnOfLoss(cause: string): void {
  warnOnce("REASK_SCORES_DROPPED", `reask: scores did not reach Langfuse: ${cause}.`);
}
