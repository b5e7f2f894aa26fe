/**
 * Elasticsearch and OpenSearch, by `_bulk`. Keeps one request's documents. There is no transaction, so what was sent
 * before an error stays. Every document gets an id, which makes sending it again harmless.
 */
import { concat } from "../bytes.ts";
import { Misfit, quote, SinkError, UsageError } from "../errors.ts";
import { getKey, type XmlRecord } from "../value.ts";
import { linesOf, utf8 } from "./batches.ts";
import { show } from "./cells.ts";
import { type Answer, bodyOf, Client, describe, isBusy, type ServerError } from "./elasticsearch_client.ts";
import { sharing } from "./shared_tables.ts";
import type { Batch, OpenSink, Origin, Sink, SinkContext, SinkSpec } from "./sink.ts";

const REQUEST_BYTES = 5 * 2 ** 20;
/** Less than this waits for the next chunk of input. */
const WORTH_SENDING_BYTES = 128 * 1024;
const LONGEST_ID_BYTES = 512;

interface Document {
  id: string;
  action: Uint8Array;
  source: Uint8Array;
  origin(): Origin;
  /** Its bytes and its origin no longer depend on its batch. */
  kept?: true;
  refusal?: Misfit;
}

interface Saved {
  run: string;
  count: number;
  /** The indexes that are ready, and so must not be replaced again. */
  ready: string[];
}

export const open: OpenSink = async (spec, context) => {
  const sink = new Elasticsearch(spec, context);
  await sink.start();
  return sink;
};

class Elasticsearch implements Sink {
  readonly #spec: SinkSpec;
  readonly #context: SinkContext;
  readonly #client: Client;
  readonly #share: (batch: Batch) => Batch | undefined;
  readonly #state: Saved;
  /** Whether each index was there when first looked for. */
  readonly #found = new Map<string, boolean>();
  readonly #waiting = new Map<string, { documents: Document[]; bytes: number }>();
  #requestBytes = REQUEST_BYTES;

  constructor(spec: SinkSpec, context: SinkContext) {
    this.#spec = spec;
    this.#context = context;
    this.#client = new Client(spec, context.signal);
    const isShared = !this.#client.index.includes("{table}");
    this.#share = isShared ? sharing(context, this.#client.name, "the index's name") : (batch) => batch;
    const saved = context.resume?.state as Saved | undefined;
    this.#state = saved ? structuredClone(saved) : { run: crypto.randomUUID().slice(-12), count: 0, ready: [] };
  }

  /** Finds out early what it can: a wrong `id`, address, password or `ifExists`. */
  async start(): Promise<void> {
    const { tables, columns } = this.#context;
    const id = this.#spec.id as string | undefined;
    for (const known of [columns, ...tables.map((table) => table.columns)]) {
      if (id !== undefined && known?.complete && !known.known.some(({ name }) => name === id || name === `@${id}`)) {
        throw new UsageError(`the id ${quote(id)} is no key of the records`, {
          hint: `their keys are ${known.known.map(({ name }) => name).join(", ")}`,
        });
      }
    }
    const isShared = !this.#client.index.includes("{table}");
    for (const table of isShared ? [""] : tables.map(({ name }) => name)) await this.#look(this.#indexFor(table));
  }

  #indexFor(table: string): string {
    const index = this.#client.index.split("{table}").join(table.toLowerCase());
    // Some of these would make a request address other indexes, or all of them.
    if (/[A-Z\\/*?"<>|,#:\s]|^[-_+]|^\.\.?$/.test(index)) {
      throw new UsageError(`${quote(index)} can't name an index`, {
        hint: 'use lower case, start with none of - _ +, and leave out spaces and \\ / * ? " < > | , # :',
      });
    }
    return index;
  }

  async #look(index: string): Promise<void> {
    if (this.#found.has(index)) return;
    const answer = await this.#client.request("HEAD", index);
    // A user who may only write gets 403 here. If writing is forbidden too, the first bulk request says so.
    const mayBeThere = answer.status === 403 && (this.#spec.ifExists ?? "append") === "append";
    if (answer.status !== 200 && answer.status !== 404 && !mayBeThere) {
      throw this.#client.failure(answer, "can't look for the index");
    }
    // A killed attempt may have made it without living to save that.
    if (answer.status === 200 && this.#spec.ifExists === "fail" && this.#context.resume?.state === undefined) {
      throw new SinkError(`the index ${quote(index)} already exists`, { hint: "use ifExists: append or replace" });
    }
    this.#found.set(index, answer.status !== 404);
  }

  /** Left until there is something to send, so that a run that fails at once replaces nothing. */
  async #prepare(index: string): Promise<void> {
    if (this.#state.ready.includes(index)) return;
    const { ifExists, mapping, settings } = this.#spec;
    if (ifExists === "replace" && this.#found.get(index)) {
      const answer = await this.#client.request("DELETE", index);
      if (answer.status !== 200 && answer.status !== 404) throw this.#client.failure(answer, "can't delete the index");
    }
    if (ifExists === "replace" || !this.#found.get(index)) {
      const answer = await this.#client.request("PUT", index, { settings, mappings: mapping });
      // Another shard may have been quicker.
      if (answer.status !== 200 && !answer.text.includes("resource_already_exists_exception")) {
        throw this.#client.failure(answer, "can't make the index");
      }
    }
    this.#state.ready.push(index);
  }

  async write(batches: Batch[]): Promise<void> {
    for (const whole of batches) {
      const batch = this.#share(whole);
      if (!batch) continue;
      const index = this.#indexFor(batch.table);
      await this.#look(index);
      const waiting = this.#waiting.get(index) ?? { documents: [], bytes: 0 };
      this.#waiting.set(index, waiting);
      for (const [position, source] of linesOf(batch.json()).entries()) {
        const document = this.#documentOf(batch, position, source);
        waiting.documents.push(document);
        waiting.bytes += document.action.length + source.length;
      }
    }
    for (const [index, { documents, bytes }] of this.#waiting) {
      if (bytes >= WORTH_SENDING_BYTES) await this.#flush(index);
      else for (let at = documents.length - 1; at >= 0 && !documents[at].kept; at--) keep(documents[at]);
    }
  }

  #documentOf(batch: Batch, position: number, source: Uint8Array): Document {
    const key = this.#spec.id as string | undefined;
    const id = key === undefined ? `${this.#state.run}-${this.#state.count++}` : idOf(batch.records()[position], key);
    const origin = () => batch.origin(position);
    // It waits in line with the others, so that errors are reported in reading order.
    if (id instanceof Misfit) return { id: "", action: new Uint8Array(0), source, origin, refusal: id };
    return { id, action: utf8(`{"index":{"_id":${JSON.stringify(id)}}}\n`), source, origin };
  }

  async #flush(index: string): Promise<void> {
    const { documents } = this.#waiting.get(index)!;
    this.#waiting.delete(index);
    await this.#prepare(index);
    for (let start = 0, end = 0; start < documents.length; start = end) {
      for (let bytes = 0; end < documents.length && bytes < this.#requestBytes; end++) {
        bytes += documents[end].source.length;
      }
      const part = documents.slice(start, end);
      await this.#send(index, part.filter(({ refusal }) => !refusal));
      for (const { refusal, origin } of part) if (refusal) this.#context.refuse(origin(), refusal);
    }
  }

  /** Returns once each document is stored or has its `refusal`. */
  async #send(index: string, documents: Document[]): Promise<void> {
    for (let attempt = 1; documents.length > 0; attempt++) {
      const body = concat(documents.flatMap(({ action, source }) => [action, source]));
      const answer = await this.#client.request("POST", index, body);
      if (answer.status === 413) return this.#sendInHalves(index, documents, body.length);
      const results = this.#resultsOf(answer, documents.length);
      const busy = new Map<Document, ServerError | undefined>();
      const stored = new Set<string>();
      for (let at = documents.length - 1; at >= 0; at--) {
        const [document, { status, error }] = [documents[at], results[at]];
        if (status < 300) stored.add(document.id);
        else if (!isBusy(status)) document.refusal = new Misfit(`the server refused the document: ${describe(error)}`);
        // Sent again, it would overwrite the later record with its id.
        else if (!stored.has(document.id)) busy.set(document, error);
      }
      documents = documents.filter((document) => busy.has(document));
      if (documents.length === 0) return;
      if (attempt >= this.#client.attempts) {
        throw new SinkError(
          `${this.#client.name}: still busy after ${attempt} attempts: ${describe(busy.get(documents[0]))}`,
        );
      }
      await this.#client.pause(attempt);
    }
  }

  async #sendInHalves(index: string, documents: Document[], bytes: number): Promise<void> {
    if (documents.length === 1) {
      documents[0].refusal = new Misfit(`the server refused the document as too large: HTTP 413 for ${bytes} bytes`, {
        hint: "raise the server's http.max_content_length",
      });
      return;
    }
    this.#requestBytes = Math.min(this.#requestBytes, Math.max(bytes / 2, WORTH_SENDING_BYTES));
    const half = Math.ceil(documents.length / 2);
    await this.#send(index, documents.slice(0, half));
    await this.#send(index, documents.slice(half));
  }

  #resultsOf(answer: Answer, count: number): { status: number; error?: ServerError }[] {
    if (answer.status !== 200) throw this.#client.failure(answer, "the bulk request failed");
    const { errors, items } = bodyOf<{ errors?: boolean; items?: { index?: { status: number } }[] }>(answer) ?? {};
    if (errors === false) return new Array(count).fill({ status: 200 });
    if (!Array.isArray(items) || items.length !== count || items.some((item) => !item?.index?.status)) {
      throw this.#client.failure(answer, "the answer to a bulk request doesn't account for its documents");
    }
    return items.map((item) => item.index!);
  }

  async #flushAll(): Promise<void> {
    for (const index of [...this.#waiting.keys()]) await this.#flush(index);
  }

  async checkpoint(): Promise<Saved> {
    await this.#flushAll();
    return structuredClone(this.#state);
  }

  async finish(): Promise<void> {
    await this.#flushAll();
    for (const index of this.#found.keys()) await this.#prepare(index);
  }

  commit(): void {}

  abort(): void {
    this.#waiting.clear();
  }
}

function keep(document: Document): void {
  const origin = document.origin();
  Object.assign(document, { source: new Uint8Array(document.source), origin: () => origin, kept: true });
}

function idOf(record: XmlRecord, key: string): string | Misfit {
  const value = getKey(record, key) ?? getKey(record, `@${key}`) ?? null;
  const id = typeof value === "object" ? "" : String(value);
  if (id !== "" && utf8(id).length <= LONGEST_ID_BYTES) return id;
  return new Misfit(`field ${quote(key)}: expected an id of 1 to ${LONGEST_ID_BYTES} bytes, found ${show(value)}`);
}
