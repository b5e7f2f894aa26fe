/** Requests to one Elasticsearch or OpenSearch server, tried again while it is busy. */
import { setTimeout as sleep } from "node:timers/promises";
import { reasonOf, SinkError, UsageError } from "../errors.ts";
import { utf8 } from "./batches.ts";
import { displayName } from "./formats.ts";
import type { SinkSpec } from "./sink.ts";

const DEFAULT_ATTEMPTS = 10;
const FIRST_WAIT_MS = 150;
const LONGEST_WAIT_MS = 30_000;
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
}

export function isBusy(status: number): boolean {
  return status === 429 || status >= 500;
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
  } catch {
    return undefined;
  }
}

export class Client {
  /** For messages, so without a password. */
  readonly name: string;
  /** The last part of the URL's path. */
  readonly index: string;
  readonly attempts: number;
  readonly #base: string;
  readonly #query: string;
  readonly #headers: Record<string, string> = {};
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

  /** Waits twice as long after each attempt, give or take, so that shards don't return all at once. */
  pause(attempt: number, atLeastMs = 0): Promise<void> {
    const wait = Math.max(FIRST_WAIT_MS * 2 ** (attempt - 1) * (0.75 + Math.random() / 2), atLeastMs);
    return sleep(Math.min(wait, LONGEST_WAIT_MS), undefined, { signal: this.#signal });
  }

  /** Gives any answer but "busy". A server that has never answered is not waited for: its address is probably wrong. */
  async request(method: string, index: string, body?: object): Promise<Answer> {
    const isBulk = body instanceof Uint8Array;
    const url = `${this.#base}/${encodeURIComponent(index)}${isBulk ? `/_bulk${this.#query}` : ""}`;
    const headers = {
      ...this.#headers,
      ...(body && { "content-type": `application/${isBulk ? "x-ndjson" : "json"}` }),
    };
    for (let attempt = 1;; attempt++) {
      let asked = 0;
      try {
        const timeout = AbortSignal.timeout(ANSWER_WAIT_MS);
        const response = await fetch(url, {
          method,
          headers,
          body: isBulk ? body as Uint8Array<ArrayBuffer> : body && JSON.stringify(body),
          signal: this.#signal ? AbortSignal.any([this.#signal, timeout]) : timeout,
          // Following would send the records, or the credentials, to a place that the user didn't name.
          redirect: "manual",
        });
        const answer = { status: response.status, text: await response.text() };
        this.#hasAnswered = true;
        if (!isBusy(answer.status)) return answer;
        if (attempt >= this.attempts) throw this.failure(answer, `still busy after ${attempt} attempts`);
        asked = Number(response.headers.get("retry-after")) * 1000 || 0;
      } catch (error) {
        this.#signal?.throwIfAborted();
        if (error instanceof SinkError) throw error;
        if (!this.#hasAnswered || attempt >= this.attempts) {
          const reason = reasonOf((error as Error).cause ?? error).replaceAll(url, this.name);
          throw new SinkError(`can't reach ${this.name}: ${reason}`, { cause: error });
        }
      }
      await this.pause(attempt, asked);
    }
  }

  failure(answer: Answer, what: string): SinkError {
    const { status } = answer;
    const error = bodyOf<{ error?: ServerError }>(answer)?.error;
    const isDenied = status === 401 || status === 403;
    return new SinkError(`${this.name}: ${what}: HTTP ${status}${error ? `, ${describe(error)}` : ""}`, {
      hint: isDenied ? "check the credentials: user:password@ in the URL, username and password, or apiKey" : undefined,
    });
  }
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string): string {
  const bytes = (escapes: string) => Uint8Array.from(escapes.split("%").slice(1), (hex) => parseInt(hex, 16));
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => new TextDecoder().decode(bytes(escapes)));
}
