import { createHash } from "node:crypto";
import type { BackendApi } from "../../dashboards/push/backend-api.ts";
import { PushError } from "../../dashboards/push/push-error.ts";
import { langfuseApi, projectOf } from "../../dashboards/push/push-to-langfuse.ts";
import type { ExperimentItem } from "../../instrumentation/destinations/langfuse-fields.ts";
import { firstVariable, variable } from "../../instrumentation/environment.ts";
import { UsageError } from "../errors/usage-error.ts";
import { tryJson } from "../json/try-json.ts";
import { fields, type Fields, list, string } from "../primitives/fields.ts";
import { isContainer } from "../primitives/value-kind.ts";
import { backoffRule } from "../providers/errors/retry-llm.ts";
import { withRetries } from "../providers/errors/with-retries.ts";
import { plural } from "../report/format.ts";
import type { Case } from "./cases/read-cases.ts";

export const DATASET_PREFIX = "langfuse:";
const PAGE_SIZE = 50;

export interface Dataset {
  /** Oldest first, so that a run resumes after items are added. Each has its item's id. */
  cases: (Case & { id: string })[];
  notices: string[];
  /** A run of the same name is one experiment. */
  startRun(name: string): DatasetRun;
}

export interface DatasetRun {
  name: string;
  /** By the case's index. */
  item(index: number): ExperimentItem;
  /** For servers before Langfuse 4, which do not read an experiment from its spans. */
  link(index: number, traceId: string): void;
  /** Waits for the links, and gives the run's address. */
  finish(): Promise<string>;
}

export async function readDataset(name: string): Promise<Dataset> {
  const api = connect(name);
  const get = (path: string): Promise<Fields> =>
    withRetries(() => api.request(`/api/public/${path}`), backoffRule({ maxAttempts: 3, shouldRetry }), undefined).then(
      fields,
    );
  try {
    const datasetId = string((await get(`v2/datasets/${encodeURIComponent(name)}`)).id);
    if (!datasetId) throw new UsageError(`Langfuse gave no id for the dataset "${name}"`);
    // By id, since an item that is added meanwhile moves the others to the next page.
    const items = new Map<string, Fields>();
    for (let page = 1, pages = 1; page <= pages; page++) {
      const query = new URLSearchParams({ datasetName: name, page: String(page), limit: String(PAGE_SIZE) });
      const { data, meta } = await get(`dataset-items?${query.toString()}`);
      const { totalPages } = fields(meta);
      if (!Array.isArray(data) || typeof totalPages !== "number")
        throw new UsageError(`Langfuse gave no page ${page} of the dataset "${name}"`);
      for (const item of list(data)) if (item.status !== "ARCHIVED") items.set(String(item.id), item);
      pages = data.length > 0 ? totalPages : 0;
    }
    const order = ({ createdAt, id }: Fields): string => `${String(createdAt)} ${String(id)}`;
    const cases = [...items.values()]
      .filter(({ input, expectedOutput }) => input != null && expectedOutput != null)
      .sort((a, b) => (order(a) < order(b) ? -1 : 1))
      .map(({ id, input, expectedOutput }) => ({ id: String(id), input, expected: unwrapped(expectedOutput) }));
    if (cases.length === 0)
      throw new UsageError(`the Langfuse dataset "${name}" has no item with an input and an expected output`);
    const leftOut = items.size - cases.length;
    const notices =
      leftOut > 0 ? [`Left out for want of an input or an expected output: ${plural(leftOut, "item")}.`] : [];
    const projectId = (await projectOf(api).catch(() => undefined)) ?? "";
    return { cases, notices, startRun: (runName) => startRun(api, { projectId, datasetId, runName }, cases) };
  } catch (error) {
    const cause = fields(error).lastError ?? fields(error).cause;
    const failure = [error, cause].find((each) => each instanceof PushError);
    throw failure ? new UsageError(failure.message) : error;
  }
}

function shouldRetry(error: unknown): boolean {
  const { status } = error as PushError;
  return status === 429 || Number(status) >= 500;
}

function connect(name: string): BackendApi {
  const [publicKey, secretKey] = [variable("LANGFUSE_PUBLIC_KEY"), variable("LANGFUSE_SECRET_KEY")];
  if (!name) throw new UsageError(`${DATASET_PREFIX} needs the name of a dataset after it`);
  if (!publicKey || !secretKey)
    throw new UsageError("a Langfuse dataset needs LANGFUSE_PUBLIC_KEY and LANGFUSE_SECRET_KEY");
  const baseUrl =
    firstVariable("LANGFUSE_BASE_URL", "LANGFUSE_BASEURL", "LANGFUSE_HOST")?.value ?? "https://cloud.langfuse.com";
  try {
    return langfuseApi({ baseUrl, publicKey, secretKey }, `Check the name of the dataset, "${name}".`);
  } catch (error) {
    throw new UsageError(`Langfuse's variables: ${(error as Error).message}`);
  }
}

/** An item that was made from a trace has its output as the text of its JSON. */
function unwrapped(expected: unknown): unknown {
  const parsed = typeof expected === "string" ? tryJson(expected) : undefined;
  return isContainer(parsed) ? parsed : expected;
}

function startRun(
  api: BackendApi,
  { projectId, datasetId, runName }: Record<"projectId" | "datasetId" | "runName", string>,
  cases: Dataset["cases"],
): DatasetRun {
  // As the server and its SDKs derive it.
  const seed = JSON.stringify(["langfuse-experiment-v1", projectId, datasetId, runName]);
  const experiment = { id: createHash("sha256").update(seed).digest("hex").slice(0, 16), name: runName };
  const caseAt = (index: number): Dataset["cases"][number] => cases[index - 1] as Dataset["cases"][number];
  let links: Promise<unknown> = Promise.resolve();
  let isLinking = true;
  return {
    name: runName,
    item: (index) => ({
      experiment,
      datasetId,
      id: caseAt(index).id,
      expected: JSON.stringify(caseAt(index).expected),
    }),
    link(index, traceId) {
      const body = { runName, datasetItemId: caseAt(index).id, traceId };
      links = links.then(async () => {
        const post = (): Promise<unknown> => api.request("/api/public/dataset-run-items", body);
        const answer = isLinking && (await post().catch(() => undefined));
        // A server that derives the same id has the experiment from the spans. One that fails must not hold up the end.
        if (!answer || fields(answer).datasetRunId === experiment.id) isLinking = false;
      });
    },
    async finish() {
      await links;
      const project = `${api.base}/project/${encodeURIComponent(projectId)}`;
      return isLinking
        ? `${project}/datasets/${encodeURIComponent(datasetId)}`
        : `${project}/experiments/results?baseline=${experiment.id}`;
    },
  };
}
