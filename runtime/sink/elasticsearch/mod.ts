/**
 * Elasticsearch and OpenSearch, by `_bulk`. Keeps one request's documents, and with the option `id` a log of the ids.
 * There is no transaction, so what was sent before an error stays. Every document gets an id, which makes sending it
 * again harmless.
 */
import { quote, UsageError, ValueError } from "../../base/errors.ts";
import { getKey, type XmlRecord } from "../../base/value.ts";
import { linesOf, utf8 } from "../core/batches.ts";
import { show } from "../core/cells.ts";
import { howGenerated, SAME_IDS } from "../core/generated_keys.ts";
import { sharing } from "../core/shared_tables.ts";
import type { Batch, OpenSink, Sink, SinkContext, SinkSpec } from "../core/sink.ts";
import { type Document, SMALLEST_REQUEST_BYTES } from "./bulk.ts";
import { Client } from "./client.ts";
import { IdLog } from "./id_log.ts";
import { Index, type SavedElasticsearchSink } from "./index.ts";

const LONGEST_ID_BYTES = 512;

interface Waiting {
  /** `isDetached` says that a document's bytes and origin no longer depend on its batch. */
  documents: (Document & { table: string; isDetached?: true })[];
  bytes: number;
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
  readonly #state: SavedElasticsearchSink;
  /** Absent if xmladle makes the ids, which never repeat. */
  readonly #ids?: IdLog;
  readonly #indexes = new Map<string, Index>();
  readonly #waiting = new Map<Index, Waiting>();

  constructor(spec: SinkSpec, context: SinkContext) {
    this.#spec = spec;
    this.#context = context;
    this.#client = new Client(spec, context.signal);
    const isShared = !this.#client.index.includes("{table}");
    this.#share = isShared ? sharing(context, this.#client.name, "the index's name") : (batch) => batch;
    const saved = context.resume?.state as SavedElasticsearchSink | undefined;
    this.#state = saved ? structuredClone(saved) : { run: crypto.randomUUID().slice(-12), count: 0, ready: [] };
    if (spec.id !== undefined) this.#ids = new IdLog(this.#state.run, saved && (saved.ids ?? null));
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
    for (const table of isShared ? [""] : tables.map(({ name }) => name)) await this.#indexNamed(this.#nameFor(table));
  }

  #nameFor(table: string): string {
    const index = this.#client.index.split("{table}").join(table.toLowerCase());
    // Some of these would make a request address other indexes, or all of them.
    if (/[A-Z\\/*?"<>|,#:\s]|^[-_+]|^\.\.?$/.test(index)) {
      throw new UsageError(`${quote(index)} can't name an index`, {
        hint: 'use lower case, start with none of - _ +, and leave out spaces and \\ / * ? " < > | , # :',
      });
    }
    return index;
  }

  async #indexNamed(name: string): Promise<Index> {
    if (!this.#indexes.has(name)) {
      const index = new Index(name, this.#client, this.#spec, this.#context, this.#state);
      await index.checkExistence();
      this.#indexes.set(name, index);
    }
    return this.#indexes.get(name)!;
  }

  async write(batches: Batch[]): Promise<void> {
    for (const whole of batches) {
      const batch = this.#share(whole);
      if (!batch) continue;
      const index = await this.#indexNamed(this.#nameFor(batch.table));
      index.numbers.note(batch.records());
      const waiting = this.#waiting.get(index) ?? { documents: [], bytes: 0 };
      this.#waiting.set(index, waiting);
      for (const [position, source] of linesOf(batch.json()).entries()) {
        const document = this.#documentOf(batch, position, source);
        waiting.documents.push({ ...document, table: batch.table });
        waiting.bytes += document.id.length + source.length;
      }
    }
    for (const [index, { documents, bytes }] of this.#waiting) {
      if (bytes >= SMALLEST_REQUEST_BYTES) await this.#flush(index);
      else for (let at = documents.length - 1; at >= 0 && !documents[at].isDetached; at--) detach(documents[at]);
    }
  }

  #documentOf(batch: Batch, position: number, source: Uint8Array): Document {
    const key = this.#spec.id as string | undefined;
    const id = key === undefined ? `${this.#state.run}-${this.#state.count++}` : idOf(batch.records()[position], key);
    const origin = () => batch.origin(position);
    // A refused document stays in the queue with the others, so that errors are reported in reading order.
    return id instanceof ValueError ? { id: "", source, origin, refusal: id } : { id, source, origin };
  }

  async #flush(index: Index): Promise<void> {
    const { documents } = this.#waiting.get(index)!;
    this.#waiting.delete(index);
    await index.store(documents);
    for (const { id, table, refusal, isDropped } of documents) {
      if (!refusal && !isDropped) this.#ids?.add(index.name, id, table);
    }
  }

  async #flushAll(): Promise<void> {
    for (const index of [...this.#waiting.keys()]) await this.#flush(index);
  }

  async checkpoint(): Promise<SavedElasticsearchSink> {
    await this.#flushAll();
    return { ...structuredClone(this.#state), ids: this.#ids?.checkpoint() };
  }

  async finish(): Promise<void> {
    await this.#flushAll();
    // An index whose records all came before the checkpoint has its warnings to give too.
    for (const name of Object.keys(this.#state.tallies ?? {})) await this.#indexNamed(name);
    for (const index of this.#indexes.values()) await index.finish();
    if (this.#ids) await this.#reportReplaced(this.#ids);
    if (this.#indexes.size === 0 && this.#spec.ifExists === "replace") {
      this.#context.warn(`there were no records to name an index, so none of ${this.#client.name} was replaced`);
    }
  }

  async #reportReplaced(ids: IdLog): Promise<void> {
    const { tables, columns, shard, signal, resume } = this.#context;
    const counts = await ids.count(signal);
    if (!resume) ids.remove();
    for (const index of this.#indexes.values()) {
      const own = tables.filter(({ name }) => this.#nameFor(name) === index.name).map((table) => table.columns);
      const isGenerated = [columns, ...own].some((known) => howGenerated([this.#spec.id as string], known));
      const doubt = !counts
        ? `it may be this run's or an earlier run's, since ${ids.gap}`
        : isGenerated
        ? `it may be unrelated, as ${SAME_IDS}`
        : shard && !shard.hasOwnName(this.#spec.to as string)
        ? "it may be another shard's or an earlier run's"
        : undefined;
      index.reportReplaced(counts?.get(index.name) ?? new Map(), doubt);
    }
  }

  async commit(): Promise<void> {
    for (const index of this.#indexes.values()) await index.commit();
  }

  abort(): void {
    this.#waiting.clear();
    if (this.#context.resume) this.#ids?.close();
    else this.#ids?.remove();
  }

  forget(): void {
    this.#ids?.remove();
  }
}

/** Copies what a document needs of its batch, which is valid only during `write`. */
function detach(document: Document): void {
  const origin = document.origin();
  Object.assign(document, { source: new Uint8Array(document.source), origin: () => origin, isDetached: true });
}

function idOf(record: XmlRecord, key: string): string | ValueError {
  const value = getKey(record, key) ?? getKey(record, `@${key}`) ?? null;
  const id = typeof value === "object" ? "" : String(value);
  if (id !== "" && utf8(id).length <= LONGEST_ID_BYTES) return id;
  return new ValueError(`field ${quote(key)}: expected an id of 1 to ${LONGEST_ID_BYTES} bytes, found ${show(value)}`);
}
