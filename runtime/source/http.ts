/** Downloads. Nothing is buffered beyond what `fetch` does, and a dropped connection goes on by a range request. */
import { InputError, reasonOf, UsageError } from "../errors.ts";
import { ByteReader } from "./byte_reader.ts";
import type { Entry } from "./listing.ts";
import { openStream, type Stored } from "./stored.ts";

/** Milliseconds to wait before each new try at the same byte. */
const RETRY_DELAYS = [0, 250, 1000, 4000];
/** Milliseconds of silence after which a download that can go on elsewhere counts as dropped. */
const STALL_TIME = 60_000;

export function listUrl(text: string): Entry {
  if (!URL.canParse(text)) throw new UsageError(`${text.replace(/\/\/.*@/, "//")}: is not a valid URL`);
  const url = new URL(text);
  // Ranges and sizes count the bytes as stored, so the server must not compress them on the way.
  const headers: Record<string, string> = { "accept-encoding": "identity" };
  if (url.username || url.password) {
    const credentials = `${url.username}:${url.password}`;
    const octets = credentials.replace(/%([\da-f]{2})/gi, (_, code) => String.fromCharCode(parseInt(code, 16)));
    headers.authorization = `Basic ${btoa(octets)}`;
    url.username = url.password = "";
  }
  const query = url.search.replace(/((?:pass|secret|token|key|sig|auth|credential)[^&=]*=)[^&]*/gi, "$1***");
  return { name: url.origin + url.pathname + query, open: (signal) => new Download(url, headers).open(signal) };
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
  #closed = false;
  /** Ends the request in hand. */
  #request = new AbortController();
  #body?: ByteReader;
  /** Of the next byte of `#body`. */
  #position = 0;
  #size?: number;
  /** What tells that a later answer is of the same file. */
  #version?: string;
  #resumable = true;
  #sendsRanges = false;

  constructor(url: URL, headers: Record<string, string>) {
    this.#url = url;
    this.#headers = headers;
  }

  async open(signal?: AbortSignal): Promise<Stored> {
    const close = () => {
      this.#closed = true;
      this.#request.abort();
    };
    signal?.addEventListener("abort", close);
    const response = await this.#fetch({}).catch((cause) => {
      throw new InputError(`the request failed: ${describe(cause)}`, { cause });
    }).finally(() => signal?.removeEventListener("abort", close));
    if (!response.ok) {
      close();
      throw new InputError(`the server answered ${statusLine(response)}`);
    }
    const { headers } = response;
    // What `fetch` has unpacked by itself no longer has the server's offsets.
    this.#resumable = isAsStored(response);
    if (this.#resumable && headers.has("content-length")) this.#size = Number(headers.get("content-length"));
    this.#version = versionOf(response);
    this.#adopt(response, 0);
    this.#sendsRanges = headers.get("accept-ranges") === "bytes";
    const size = this.#size;
    const readAt = (position: number, length: number) => this.#readAt(position, length);
    const seekable = size !== undefined && this.#sendsRanges ? { size, readAt } : undefined;
    return { chunks: this.#chunks(), size, version: this.#version, seekable, close };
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
      const stall = this.#sendsRanges ? setTimeout(() => this.#request.abort(), STALL_TIME) : undefined;
      try {
        if (!this.#body || position !== this.#position) await this.#resume(position);
        const chunk = await this.#body!.read(length) ?? new Uint8Array(0);
        if (chunk.length === 0 && this.#size !== undefined) throw new Error("the connection closed");
        this.#position += chunk.length;
        return chunk;
      } catch (cause) {
        if (cause instanceof InputError) throw cause;
        this.#body = undefined;
        if (this.#closed || !this.#resumable || tries === RETRY_DELAYS.length) {
          throw this.#brokenOff(position, describe(cause), cause);
        }
        await new Promise((resolve) => setTimeout(resolve, RETRY_DELAYS[tries]));
      } finally {
        clearTimeout(stall);
      }
    }
  }

  async #resume(position: number): Promise<void> {
    const version = this.#version;
    const response = await this.#fetch({ range: `bytes=${position}-`, ...(version && { "if-range": version }) });
    if (response.status === 429 || response.status >= 500) throw new Error(statusLine(response));
    if (!response.ok) throw this.#brokenOff(position, `the server then answered ${statusLine(response)}`);
    const [, start = "0", size] = /^bytes (\d+)-\d+\/(\d+)?/.exec(response.headers.get("content-range") ?? "") ?? [];
    const resized = size !== undefined && Number(size) !== (this.#size ??= Number(size));
    if (resized || (version && (versionOf(response) ?? version) !== version)) {
      throw this.#brokenOff(position, "the file has changed on the server");
    }
    if (Number(start) !== position || !isAsStored(response)) {
      throw this.#brokenOff(position, "the server doesn't send ranges");
    }
    this.#adopt(response, position);
  }

  #fetch(headers: Record<string, string>): Promise<Response> {
    this.#request.abort();
    if (!this.#closed) this.#request = new AbortController();
    return fetch(this.#url, { headers: { ...this.#headers, ...headers }, signal: this.#request.signal });
  }

  #adopt(response: Response, position: number): void {
    this.#body = new ByteReader(openStream(response.body ?? new Blob().stream()).chunks);
    this.#position = position;
  }

  #brokenOff(position: number, why: string, cause?: unknown): InputError {
    const share = this.#size === undefined ? position : `${position} of ${this.#size}`;
    return new InputError(`the download broke off after ${share} bytes: ${why}`, {
      hint: "run it again, or download the file first",
      cause,
    });
  }
}

function isAsStored({ headers }: Response): boolean {
  return (headers.get("content-encoding") ?? "identity") === "identity";
}

/** `If-Range` takes no weak tag. */
function versionOf({ headers }: Response): string | undefined {
  const tag = headers.get("etag");
  return (tag?.startsWith('"') ? tag : headers.get("last-modified")) ?? undefined;
}
