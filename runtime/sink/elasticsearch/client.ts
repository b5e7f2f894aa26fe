/** Requests to one Elasticsearch or OpenSearch server, tried again while it is busy. */
import { setTimeout as sleep } from "node:timers/promises";
import { reasonOf, SinkError, UsageError } from "../../base/errors.ts";
import { VERSION } from "../../base/version.ts";
import { retryAfter } from "../../source/retry_after.ts";
import { utf8 } from "../core/batches.ts";
import { displayName } from "../core/formats.ts";
import type { SinkSpec } from "../core/sink.ts";

const DEFAULT_ATTEMPTS = 10;
const FIRST_WAIT_MS = 150;
const LONGEST_WAIT_MS = 30_000;
const LONGEST_ASKED_WAIT_MS = 3_600_000;
const NO_ANSWER = 0;
/** Longer than the minute that a server waits for its shards before it answers. */
const ANSWER_WAIT_MS = 120_000;

/** What the server says of a request or a document that failed. */
export interface ServerError {
  type?: string;
  reason?: string;
  caused_by?: ServerError;
}

export interface Answer {
  status: number;
  text: string;
  /** What `Retry-After` asks for. */
  waitMs: number;
  /** Why there was no answer. */
  lost?: SinkError;
}

export function isBusy(status: number): boolean {
  return status === NO_ANSWER || status === 429 || status >= 500;
}

export function describe(error: ServerError | string | undefined): string {
  if (typeof error !== "object" || error === null) return error ?? "no reason given";
  const own = [error.type, error.reason].filter(Boolean).join(": ");
  return error.caused_by ? `${own} (${describe(error.caused_by)})` : own;
}

/** The answer's JSON. A proxy may answer with anything, so anything else gives undefined. */
export function bodyOf<T>({ text }: Answer): T | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export function errorOf(answer: Answer): ServerError | undefined {
  return bodyOf<{ error?: ServerError }>(answer)?.error;
}

export class Client {
  /** For messages, so without a password. */
  readonly name: string;
  /** The last part of the URL's path. */
  readonly index: string;
  readonly attempts: number;
  readonly #base: string;
  readonly #query: string;
  readonly #headers: Record<string, string> = { "user-agent": `xmladle/${VERSION}` };
  readonly #signal?: AbortSignal;
  #hasAnswered = false;

  constructor(spec: SinkSpec, signal?: AbortSignal) {
    const address = (spec.to as string).replace(/^[a-z]+\+/i, "");
    this.name = displayName(address);
    const url = URL.canParse(address) ? new URL(address) : undefined;
    const path = /^(.*)\/([^/]+)\/?$/.exec(url?.pathname ?? "");
    if (!url || !path || `${url.pathname}${url.search}${url.hash}`.includes("@")) {
      throw new UsageError(`expected a server and an index, found ${this.name}`, {
        hint: "write elasticsearch+https://host:9200/index, and percent-encode a password in it",
      });
    }
    this.index = decode(path[2]);
    this.attempts = Number(spec.attempts ?? DEFAULT_ATTEMPTS);
    this.#base = url.origin + path[1];
    this.#query = url.search;
    this.#signal = signal;
    const [username, password] = [spec.username ?? decode(url.username), spec.password ?? decode(url.password)];
    if (spec.apiKey !== undefined) {
      if (!/^[!-~]+$/.test(spec.apiKey as string)) throw new UsageError("apiKey must be the key's encoded form");
      this.#headers.authorization = `ApiKey ${spec.apiKey}`;
    } else if (username || password) {
      this.#headers.authorization = `Basic ${btoa(String.fromCharCode(...utf8(`${username}:${password}`)))}`;
    }
  }

  /** Gives any answer but "busy". `path` is an index, or the parts of a path. */
  async request(method: string, path: string | string[], body?: object): Promise<Answer> {
    for (let attempt = 1;; attempt++) {
      const answer = await this.requestOnce(method, path, body);
      if (!isBusy(answer.status)) return answer;
      await this.backOff(answer, attempt);
    }
  }

  /**
   * A body of bytes is a bulk request's. A server that has never answered is not waited for: its address is probably
   * wrong.
   */
  async requestOnce(method: string, path: string | string[], body?: object): Promise<Answer> {
    const isBulk = body instanceof Uint8Array;
    const url = `${this.#base}/${[path].flat().map(encodeURIComponent).join("/")}${isBulk ? this.#query : ""}`;
    const timeout = AbortSignal.timeout(ANSWER_WAIT_MS);
    try {
      const response = await fetch(url, {
        method,
        headers: { ...this.#headers, ...(body && { "content-type": `application/${isBulk ? "x-ndjson" : "json"}` }) },
        body: isBulk ? body as Uint8Array<ArrayBuffer> : body && JSON.stringify(body),
        signal: this.#signal ? AbortSignal.any([this.#signal, timeout]) : timeout,
        // Following would send the records, or the credentials, to a place that the user didn't name.
        redirect: "manual",
      });
      const answer = { status: response.status, text: await response.text(), waitMs: retryAfter(response) ?? 0 };
      this.#hasAnswered = true;
      return answer;
    } catch (error) {
      this.#signal?.throwIfAborted();
      const reason = reasonOf((error as Error).cause ?? error).replaceAll(url, this.name);
      const lost = new SinkError(`can't reach ${this.name}: ${reason}`, { cause: error });
      if (!this.#hasAnswered) throw lost;
      return { status: NO_ANSWER, text: "", waitMs: 0, lost };
    }
  }

  /**
   * Waits twice as long after each attempt, give or take, so that shards don't return all at once, and at least as long
   * as the server asked. Throws after the last attempt. `error` is a document's, where the request itself succeeded.
   */
  async backOff(answer: Answer, attempt: number, error?: ServerError): Promise<void> {
    if (attempt >= this.attempts) {
      throw answer.lost ?? this.failure(answer, `still busy after ${attempt} attempts`, error);
    }
    if (answer.waitMs > LONGEST_ASKED_WAIT_MS) {
      throw this.failure(answer, `the server asks for a wait of ${Math.round(answer.waitMs / 60_000)} minutes`, error);
    }
    const own = Math.min(FIRST_WAIT_MS * 2 ** (attempt - 1) * (0.75 + Math.random() / 2), LONGEST_WAIT_MS);
    await sleep(Math.max(own, answer.waitMs), undefined, { signal: this.#signal });
  }

  failure(answer: Answer, what: string, error = errorOf(answer)): SinkError {
    const { status } = answer;
    const isDenied = (status === 401 || status === 403) && error?.type !== "cluster_block_exception";
    return new SinkError(`${this.name}: ${what}: HTTP ${status}${error ? `, ${describe(error)}` : ""}`, {
      hint: isDenied
        ? "check the credentials: user:password@ in the URL, --with username=... and password=..., or --with apiKey=..."
        : undefined,
    });
  }
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string): string {
  const bytes = (escapes: string) => Uint8Array.from(escapes.split("%").slice(1), (hex) => parseInt(hex, 16));
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => new TextDecoder().decode(bytes(escapes)));
}
