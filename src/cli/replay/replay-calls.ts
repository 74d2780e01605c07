import { judgeAnswer, type Contract } from "../../batch/contract/contract.ts";
import type { Reply } from "../../providers/replies/reply.ts";
import { contractOf, loopsOf, type TracedAttempt, type TracedCall } from "../../report/traces/traced-call.ts";

// `reask replay --json` prints these, so scripts depend on every name: add, but never rename.

interface Standing {
  ok: boolean;
  category?: string | undefined;
  issues: string[];
}

export interface Change {
  /** The name and version under which the answer was traced. */
  contract: string;
  traceId: string;
  spanId: string;
  attempt: number;
  time: string;
  answer: string;
  before: Standing;
  now: Standing;
}

export interface Replay {
  name: string;
  replayed: number;
  stillPass: number;
  stillFail: number;
  newlyPass: Change[];
  newlyFail: Change[];
  /** Attempts that were not judged, by reason. */
  notReplayed: { noContent: number; altered: number; noAnswer: number };
}

function emptyReplay(name: string): Replay {
  const notReplayed = { noContent: 0, altered: 0, noAnswer: 0 };
  return { name, replayed: 0, stillPass: 0, stillFail: 0, newlyPass: [], newlyFail: [], notReplayed };
}

function standingOf({ ok, category, issues }: Standing): Standing {
  return { ok, category: ok ? undefined : category, issues };
}

/** The answer as the model gave it, or the reason why the trace cannot tell. */
function replyOf({ category, content }: TracedAttempt): (Reply & { text: string }) | keyof Replay["notReplayed"] {
  if (category === "RUN_ERROR") return "noAnswer";
  if (content?.answer === undefined) return "noContent";
  // A mask in place of an e-mail address would fail a schema that the real answer passes.
  if (content.answerAltered) return "altered";
  return { text: content.answer, ...(content.finishReason && { finishReason: content.finishReason }) };
}

async function replayAttempt(
  into: Replay,
  call: TracedCall,
  attempt: TracedAttempt,
  contract: Contract,
): Promise<void> {
  const reply = replyOf(attempt);
  if (typeof reply === "string") {
    into.notReplayed[reply]++;
    return;
  }
  const now = await judgeAnswer(contract, reply);
  into.replayed++;
  if (now.ok === attempt.ok) {
    into[now.ok ? "stillPass" : "stillFail"]++;
    return;
  }
  into[now.ok ? "newlyPass" : "newlyFail"].push({
    contract: contractOf(call),
    traceId: call.traceId,
    spanId: call.spanId,
    attempt: attempt.number,
    time: new Date(attempt.startMS).toISOString(),
    answer: reply.text,
    before: standingOf(attempt),
    now: standingOf(now),
  });
}

/**
 * Judges each captured answer again, and gives one replay for each name in the traces. With `only`, a name or a
 * `name@version`, the other calls are not judged. A tool's arguments are judged only where `only` names the tool.
 */
export async function replayCalls(
  calls: AsyncIterable<TracedCall>,
  contract: Contract,
  only: string | undefined,
): Promise<Map<string, Replay>> {
  const replays = new Map<string, Replay>();
  for await (const call of calls) {
    for (const loop of loopsOf(call)) {
      const name = only === contractOf(loop) ? only : loop.name;
      if (loop.purpose && only !== name) continue;
      const replay = replays.get(name) ?? emptyReplay(name);
      replays.set(name, replay);
      if (only !== undefined && only !== name) continue;
      for (const attempt of loop.attempts) await replayAttempt(replay, loop, attempt, contract);
    }
  }
  return replays;
}
