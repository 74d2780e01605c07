import { type Made, PushError } from "./push-error.ts";

export interface PushOptions {
  /** The backend's address, without the API's own path. */
  baseUrl: string;
  /**
   * The limit for each request.
   * @default 15000
   */
  timeoutMS?: number | undefined;
  signal?: AbortSignal | undefined;
}

export interface PushResult {
  /** Everything created, in order. The dashboard or board is last. */
  made: Made[];
  /** Where to see it, if the backend tells. */
  url?: string;
}

interface Backend {
  name: string;
  headers: Record<string, string>;
  /** Kept out of messages, even where the server repeats them. */
  secrets: string[];
  /** Advice by HTTP status. */
  hints: Record<number, string>;
}

export interface BackendApi {
  made: Made[];
  /** The backend's address, without a slash at its end. */
  base: string;
  /** A POST where there is a `body`. */
  request(path: string, body?: object): Promise<unknown>;
  list(path: string): Promise<unknown[]>;
  /** Posts `body`, and notes the new thing in `made`. */
  create(kind: Made["kind"], name: string, path: string, body: object): Promise<{ id: string }>;
}

const MAX_TIMEOUT_MS = 2 ** 31 - 1;

export function backendApi(backend: Backend, { baseUrl, timeoutMS = 15_000, signal }: PushOptions): BackendApi {
  const base = checkedBase(baseUrl);
  if (!Number.isInteger(timeoutMS) || timeoutMS <= 0 || timeoutMS > MAX_TIMEOUT_MS) {
    throw new TypeError(`timeoutMS must be a whole number from 1 to ${MAX_TIMEOUT_MS} (received ${timeoutMS}).`);
  }
  const made: Made[] = [];

  function fail(path: string, problem: string, status?: number): PushError {
    const left = made.length > 0 ? ` Left from this push: ${countByKind(made)}.` : "";
    return new PushError(`${backend.name} at ${base}${path} ${problem}${left}`, made, status);
  }

  /** A server's words, safe for a terminal. */
  function quote(text: string): string {
    const masked = backend.secrets.reduce((rest, secret) => rest.replaceAll(secret, "[key]"), text);
    return masked
      .replaceAll(/[\p{C}\s]+/gu, " ")
      .trim()
      .slice(0, 300);
  }

  async function request(path: string, body?: object): Promise<unknown> {
    const timeout = AbortSignal.timeout(timeoutMS);
    let response: Response;
    let text: string;
    try {
      response = await fetch(base + path, {
        ...(body && { method: "POST", body: JSON.stringify(body) }),
        headers: { ...backend.headers, accept: "application/json", "content-type": "application/json" },
        // fetch would carry a custom key header along to another host.
        redirect: "manual",
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      text = await response.text();
    } catch (error) {
      signal?.throwIfAborted();
      if (timeout.aborted) throw fail(path, `did not answer within ${timeoutMS} ms.`);
      throw fail(path, `could not be reached: ${quote(reasonOf(error))}.`);
    }
    const { status } = response;
    if (status >= 300 && status < 400) {
      const target = quote(response.headers.get("location") ?? "another address");
      throw fail(path, `redirects to ${target}. Keys do not follow a redirect: give the final address.`, status);
    }
    if (!response.ok) {
      const said = quote(text);
      const hint = backend.hints[status];
      throw fail(path, `answered ${status}${said && `: ${said}`}.${hint ? ` ${hint}` : ""}`, status);
    }
    try {
      return JSON.parse(text);
    } catch {
      throw fail(path, "did not answer with JSON. Is this the address of its API?", status);
    }
  }

  return {
    made,
    base,
    request,
    async list(path) {
      const answer = await request(path);
      if (!Array.isArray(answer)) throw fail(path, "did not answer with a list.");
      return answer;
    },
    async create(kind, name, path, body) {
      const answer = await request(path, body);
      if (!hasId(answer)) throw fail(path, `gave no id for the ${kind} "${name}".`);
      made.push({ kind, id: answer.id, name });
      return answer;
    },
  };
}

/** Refuses a key that cannot stand in a header, since the error of fetch would quote it. */
export function checkedKey(option: string, key: unknown): string {
  const trimmed = typeof key === "string" ? key.trim() : "";
  if (/^[!-~]+$/.test(trimmed)) return trimmed;
  throw new TypeError(`${option} must be a key of printable ASCII characters, without spaces.`);
}

function checkedBase(baseUrl: string): string {
  const url = URL.canParse(baseUrl) ? new URL(baseUrl) : undefined;
  // The value is not quoted: it may hold a password, or be a key in the wrong place.
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw new TypeError("baseUrl must be an http or https address without credentials or a query.");
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

function hasId(value: unknown): value is { id: string } {
  return typeof value === "object" && value !== null && "id" in value && typeof value.id === "string";
}

function reasonOf(error: unknown): string {
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  if (!(cause instanceof Error)) return String(cause);
  return cause.message || ("code" in cause ? String(cause.code) : cause.name);
}

function countByKind(made: Made[]): string {
  const counts = new Map<string, number>();
  for (const { kind } of made) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  return [...counts].map(([kind, count]) => `${kind} (${count})`).join(", ");
}
