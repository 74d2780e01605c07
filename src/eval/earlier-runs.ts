import { hashInput, type Listed } from "../batch/inputs/inputs.ts";
import { openSource, wholeText, type Source } from "../batch/inputs/read-source.ts";
import { isResultLine } from "../batch/results/result-line.ts";
import { FileError } from "../files/file-error.ts";
import { parseJsonText } from "../files/parse-json-file.ts";
import { splitLines } from "../files/stream-text.ts";
import { tryJson } from "../json/try-json.ts";
import { cached } from "../primitives/cached.ts";
import { fields } from "../primitives/fields.ts";
import type { Reply } from "../providers/replies/reply.ts";
import type { Cases } from "./cases/read-cases.ts";
import { type CaseOutcome, foldIndices } from "./compare-runs.ts";
import type { CaseResult } from "./evaluation.ts";
import { firstReply, type EvalLine } from "./kept-attempts.ts";
import type { Scoring } from "./score/mark-fields.ts";
import { outcomeOf, scoreCase } from "./score/score-case.ts";

type Pairing = (earlier: { hash: string; id?: string | undefined }) => Listed | undefined;

/** Gives each case away once: for the same input and id, else for the same input, else, if allowed, for the same id. */
function pairing(listed: readonly Listed[], byIdAlone: boolean): Pairing {
  const byHash = new Map<string, Set<Listed>>();
  for (const each of listed) cached(byHash, each.hash, () => new Set<Listed>()).add(each);
  const byId = new Map(listed.map((each) => [each.id, each]));
  return ({ hash, id }) => {
    const namesake = id === undefined ? undefined : byId.get(id);
    const twins = byHash.get(hash);
    const [firstTwin] = twins ?? [];
    const pair = namesake && twins?.has(namesake) ? namesake : (firstTwin ?? (byIdAlone ? namesake : undefined));
    return pair && byHash.get(pair.hash)?.delete(pair) ? pair : undefined;
  };
}

function open(file: string): Promise<Source> {
  return openSource(/\.[ct]sv$/i.test(file) ? `${file}.jsonl` : file);
}

async function* resultLines({ name, pieces }: Source): AsyncGenerator<EvalLine> {
  let line = 0;
  for await (const text of splitLines(pieces())) {
    line++;
    if (text.trim() === "") continue;
    const result = tryJson(text);
    if (!isResultLine(result)) throw new FileError(name, line, "not a result that --out wrote");
    yield result;
  }
}

/** What an earlier run made of one case. `data` is its accepted answer, which only a results file tells. */
export interface EarlierCase extends CaseOutcome {
  data?: unknown;
}

export interface Baseline {
  /** By the case's index. */
  cases: Map<number, EarlierCase>;
  models: string[];
  wasScored: (field: string) => boolean;
}

/** Results are scored as today's are, while `--json` has its own verdicts. `keepsData` is for the page. */
export async function readBaseline(file: string, cases: Cases, scoring: Scoring, keepsData = false): Promise<Baseline> {
  const source = await open(file);
  const pairOf = pairing(cases.inputs.listed, true);
  const baseline: Baseline = { cases: new Map(), models: [], wasScored: () => true };
  if (/^\s*\{\s*"runs"/.test(source.head))
    throw new FileError(source.name, undefined, "holds several models' runs. Give one model's --out file");
  if (/^\s*\{\s*"cases"/.test(source.head)) {
    const { results, models, fields: scored } = fields(parseJsonText(await wholeText(source), source.name));
    if (!Array.isArray(results) || !results.every(isCaseResult))
      throw new FileError(source.name, undefined, 'has no "results" as reask eval --json writes them');
    for (const result of results) {
      const pair = pairOf(result);
      if (pair) baseline.cases.set(pair.index, result);
    }
    if (Array.isArray(models)) baseline.models = models.map(String);
    // A field that has got its labels since had no wrong value then. A list's surplus rows have the list's own path.
    const known = Object.keys(fields(scored)).map((field) => `${foldIndices(field)}.`);
    baseline.wasScored = (field) => known.some((each) => each.startsWith(`${field}.`) || field.startsWith(each));
  } else {
    for await (const line of resultLines(source)) {
      const pair = pairOf({ hash: hashInput(line.input), id: line.id });
      if (!pair) continue;
      const outcome = outcomeOf(scoreCase({ ...line, history: [] }, cases.expected[pair.index - 1], scoring));
      baseline.cases.set(pair.index, keepsData && line.ok ? { ...outcome, data: line.data } : outcome);
      if (line.model && !baseline.models.includes(line.model)) baseline.models.push(line.model);
    }
  }
  if (baseline.cases.size > 0) return baseline;
  throw new FileError(source.name, undefined, "has none of these cases, so it is no baseline");
}

function isCaseResult(value: unknown): value is CaseResult {
  const { hash, verdict, wrongFields = [] } = fields(value);
  const hasPaths = Array.isArray(wrongFields) && wrongFields.every((path) => typeof path === "string");
  return typeof hash === "string" && hasPaths && ["right", "wrong", "failed"].includes(verdict as string);
}

/** Each case's first answer in an earlier evaluation, by its index. */
export async function readFirstAnswers(
  file: string,
  listed: readonly Listed[],
  check: (line: EvalLine) => void,
): Promise<Map<number, Reply>> {
  const source = await open(file);
  const pairOf = pairing(listed, false);
  const replies = new Map<number, Reply>();
  for await (const line of resultLines(source)) {
    const reply = firstReply(line);
    const pair = reply && pairOf({ hash: hashInput(line.input), id: line.id });
    if (!reply || !pair) continue;
    check(line);
    replies.set(pair.index, reply);
  }
  if (replies.size > 0) return replies;
  throw new FileError(source.name, undefined, "has no first answer to these cases. Only reask eval --out keeps them");
}
