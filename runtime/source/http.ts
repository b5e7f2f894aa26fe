/** Downloads. Nothing is buffered beyond what `fetch` does, and a dropped connection goes on by a range request. */
import { InputError, reasonOf, UsageError } from "../base/errors.ts";
import { VERSION } from "../base/version.ts";
import { fetchRaw, type RawResponse } from "../platform/raw_fetch.ts";
import { builtin, IN_BROWSER } from "../platform/system.ts";
import type { Entry } from "./entry.ts";
import { ByteReader } from "./io/byte_reader.ts";
import { openStream, type Stored } from "./io/stored.ts";
import { retryAfter } from "./retry_after.ts";

/** Milliseconds to wait before each new try at the same byte. */
const RETRY_DELAYS = [0, 250, 1000, 4000];
/** Milliseconds of silence after which a download that can go on elsewhere counts as dropped. */
const STALL_TIME = 60_000;
/** How often one request obeys `Retry-After`. */
const MOST_WAITS = 10;
/** Milliseconds from which a wait is said, and beyond which the run fails instead. */
const LONG_WAIT = 5000;
const LONGEST_WAIT = 24 * 3600_000;

export function listUrl(text: string): Entry {
  if (!URL.canParse(text)) throw new UsageError(`${text.replace(/\/\/.*@/, "//")}: is not a valid URL`);
  const url = new URL(text);
  const headers: Record<string, string> = IN_BROWSER ? {} : { "user-agent": `xmladle/${VERSION}` };
  if (url.username || url.password) {
    const credentials = `${url.username}:${url.password}`;
    const octets = credentials.replace(/%([\da-f]{2})/gi, (_, code) => String.fromCharCode(parseInt(code, 16)));
    headers.authorization = `Basic ${btoa(octets)}`;
    url.username = url.password = "";
  }
  const query = url.search.replace(/((?:pass|secret|token|key|sig|auth|credential)[^&=]*=)[^&]*/gi, "$1***");
  const name = url.origin + url.pathname + query;
  const open: Entry["open"] = (signal, warn) =>
    IN_BROWSER
      ? openInBrowser(url, headers, signal)
      : new Download(url, headers, (text) => warn?.(`${name}: ${text}`)).open(signal);
  return { name, open };
}

/**
 * A browser undoes any `Content-Encoding` itself, and may hide that header while it shows the length as sent. So no
 * length or range can be trusted there, and the answer is read as one stream, whose end the browser checks.
 */
async function openInBrowser(url: URL, headers: Record<string, string>, signal?: AbortSignal): Promise<Stored> {
  const response = await fetch(url, { headers, signal }).catch((cause) => {
    throw requestFailed(cause, "a server of another origin must allow the page's, by Access-Control-Allow-Origin");
  });
  const { chunks, close } = openStream(response.body ?? new Blob().stream());
  if (!response.ok) {
    close();
    throw refusedBy(response);
  }
  const next = () =>
    chunks.next().catch((cause) => {
      throw new InputError(`the download broke off: ${describe(cause)}`, { code: "download-failed", cause });
    });
  return { chunks: { next }, charset: charsetOf(response), close };
}

function requestFailed(cause: unknown, hint?: string): InputError {
  return new InputError(`the request failed: ${describe(cause)}`, { code: "download-failed", hint, cause });
}

function refusedBy(response: Response): InputError {
  return new InputError(`the server answered ${statusLine(response)}`, { code: "download-failed" });
}

/** The message of a failure of `fetch`, which keeps the telling part in its cause and may repeat the URL. */
function describe(error: unknown): string {
  return reasonOf((error as Error)?.cause ?? error).replace(/https?:\/\/[^\s)"]+/g, "the URL");
}

function statusLine(response: Response): string {
  return `HTTP ${response.status} ${response.statusText}`.trim();
}

class Download {
  readonly #url: URL;
  readonly #headers: Record<string, string>;
  readonly #warn: (message: string) => void;
  /** Ends the download, and any wait in it. */
  readonly #closing = new AbortController();
  /** Ends the request in hand. */
  #request = new AbortController();
  #body?: ByteReader;
  /** Of the next byte of `#body`. Like the size, it counts the bytes as sent, before any coding is undone. */
  #position = 0;
  #size?: number;
  /** What a later answer must agree with. */
  #first!: RawResponse;
  #sendsRanges = false;

  constructor(url: URL, headers: Record<string, string>, warn: (message: string) => void) {
    this.#url = url;
    this.#headers = headers;
    this.#warn = warn;
  }

  async open(signal?: AbortSignal): Promise<Stored> {
    const close = () => {
      this.#closing.abort();
      this.#request.abort();
    };
    signal?.addEventListener("abort", close);
    const { response, coding } = this.#first = await this.#fetch({}).catch((cause) => {
      close();
      throw cause instanceof InputError ? cause : requestFailed(cause);
    }).finally(() => signal?.removeEventListener("abort", close));
    if (!response.ok) {
      close();
      throw refusedBy(response);
    }
    const { headers } = response;
    const size = this.#size = sizeOf(response);
    // A part that comes unasked is not taken for the whole: the first read asks for what is missing.
    this.#adopt(response, startOf(response));
    this.#sendsRanges = headers.get("accept-ranges") === "bytes";
    const etag = headers.get("etag") ?? undefined;
    const stored = { version: versionOf(response), etag, charset: charsetOf(response), close };
    if (coding !== undefined) return { ...stored, chunks: this.#decoded(coding), hasContentCoding: true };
    const readAt = (position: number, length: number) => this.#readAt(position, length);
    const seekable = size !== undefined && this.#sendsRanges ? { size, readAt } : undefined;
    return { ...stored, chunks: this.#chunks(), size, seekable };
  }

  async *#decoded(coding: string): AsyncGenerator<Uint8Array> {
    yield* (await import("./content_coding.ts")).decodeContent(new ByteReader(this.#chunks()), coding);
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    for (let position = 0;;) {
      const chunk = await this.#readAt(position, Infinity);
      if (chunk.length === 0) return;
      position += chunk.length;
      yield chunk;
    }
  }

  /** Reads on in the answer in hand if it is at `position`, and otherwise asks for the rest from there. */
  async #readAt(position: number, length: number): Promise<Uint8Array> {
    if (this.#size !== undefined && position >= this.#size) return new Uint8Array(0);
    for (let tries = 0;; tries++) {
      try {
        if (!this.#body || position !== this.#position) await this.#resume(position);
        const chunk = await this.#unlessStalled(this.#body!.read(length)) ?? new Uint8Array(0);
        if (chunk.length === 0 && this.#size !== undefined) throw new Error("the connection closed");
        this.#position += chunk.length;
        return chunk;
      } catch (cause) {
        if (cause instanceof InputError) throw cause;
        this.#body = undefined;
        if (this.#closing.signal.aborted || tries === RETRY_DELAYS.length) {
          throw this.#brokenOff(position, describe(cause), cause);
        }
        await this.#sleep(RETRY_DELAYS[tries]);
      }
    }
  }

  async #resume(position: number): Promise<void> {
    const version = versionOf(this.#first.response);
    const range = { range: `bytes=${position}-`, ...(version && { "if-range": version }) };
    const { response, coding } = await this.#fetch(range);
    const isPassing = (response.status === 429 || response.status >= 500) && retryAfter(response) === undefined;
    if (isPassing) throw new Error(statusLine(response));
    if (!response.ok) throw this.#brokenOff(position, `the server then answered ${statusLine(response)}`);
    if (coding !== this.#first.coding) throw this.#brokenOff(position, "the Content-Encoding has changed");
    const size = sizeOf(response);
    if ((size !== undefined && size !== (this.#size ??= size)) || hasChanged(this.#first.response, response)) {
      throw this.#brokenOff(position, "the file has changed on the server");
    }
    if (startOf(response) !== position) throw this.#brokenOff(position, "the server doesn't send ranges");
    this.#adopt(response, position);
  }

  /** Asks again for as long as a busy server says when to. */
  async #fetch(headers: Record<string, string>): Promise<RawResponse> {
    for (let waits = 0;; waits++) {
      this.#request.abort();
      if (!this.#closing.signal.aborted) this.#request = new AbortController();
      const request = fetchRaw(this.#url, { ...this.#headers, ...headers }, this.#request.signal);
      const answer = await this.#unlessStalled(request);
      const wait = retryAfter(answer.response);
      if (wait === undefined || waits === MOST_WAITS) return answer;
      this.#request.abort();
      const asked = `the server answered ${statusLine(answer.response)} and asks to wait ${Math.ceil(wait / 1000)} s`;
      if (wait > LONGEST_WAIT) {
        throw new InputError(`${asked}, which is over a day`, { code: "download-failed", hint: "run it again then" });
      }
      if (wait >= LONG_WAIT) this.#warn(`${asked}; waiting`);
      await this.#sleep(Math.max(wait, RETRY_DELAYS[1]));
    }
  }

  #sleep(milliseconds: number): Promise<void> {
    return builtin("node:timers/promises").setTimeout(milliseconds, undefined, { signal: this.#closing.signal });
  }

  /** Ends the request in hand if `step` of it takes too long. */
  #unlessStalled<T>(step: Promise<T>): Promise<T> {
    if (!this.#sendsRanges) return step;
    const stall = setTimeout(() => this.#request.abort(), STALL_TIME);
    return step.finally(() => clearTimeout(stall));
  }

  #adopt(response: Response, position: number): void {
    this.#body = new ByteReader(openStream(response.body ?? new Blob().stream()).chunks);
    this.#position = position;
  }

  #brokenOff(position: number, why: string, cause?: unknown): InputError {
    const amount = this.#size === undefined ? position : `${position} of ${this.#size}`;
    return new InputError(`the download broke off after ${amount} bytes: ${why}`, {
      code: "download-failed",
      hint: "run it again, or download the file first",
      cause,
    });
  }
}

/** Where in the file an answer's body begins. */
function startOf({ status, headers }: Response): number {
  return status === 206 ? Number(/^bytes (\d+)-/i.exec(headers.get("content-range") ?? "")?.[1]) : 0;
}

/** The size of the whole file. */
function sizeOf({ status, headers }: Response): number | undefined {
  const size = status === 206
    ? /\/(\d+)$/.exec(headers.get("content-range") ?? "")?.[1]
    : headers.get("content-length");
  return size ? Number(size) : undefined;
}

function charsetOf({ headers }: Response): string | undefined {
  const parameters = (headers.get("content-type") ?? "").matchAll(/;\s*([^\s;=]+)\s*=\s*("(?:\\.|[^"\\])*"|[^\s;,]*)/g);
  return [...parameters].find(([, name]) => name.toLowerCase() === "charset")?.[2].replace(/["'\\]/g, "") || undefined;
}

/** An answer to a range request must repeat the `ETag`, but may leave out the date. A strong tag outweighs the date. */
function hasChanged(first: Response, later: Response): boolean {
  const tag = first.headers.get("etag");
  if (tag !== later.headers.get("etag")) return true;
  const [before, now] = [first, later].map(({ headers }) => headers.get("last-modified"));
  return !tag?.startsWith('"') && before !== null && now !== null && before !== now;
}

/** `If-Range` takes no weak tag. */
function versionOf({ headers }: Response): string | undefined {
  const tag = headers.get("etag");
  return (tag?.startsWith('"') ? tag : headers.get("last-modified")) ?? undefined;
}
