/** Sends documents to one index or data stream, until each is stored once or refused. */
import { isDeepStrictEqual } from "node:util";
import { concat } from "../../base/bytes.ts";
import { SinkError, ValueError } from "../../base/errors.ts";
import { utf8 } from "../core/batches.ts";
import type { Origin } from "../core/sink.ts";
import { type Answer, bodyOf, type Client, describe, errorOf, isBusy, type ServerError } from "./client.ts";

const REQUEST_BYTES = 5 * 2 ** 20;
/** Less than this is not worth a request while more may come. */
export const SMALLEST_REQUEST_BYTES = 128 * 1024;
/** A search gives at most 10,000 hits. */
const IDS_PER_SEARCH = 1000;
const CONFLICT = 409;

/** These errors and statuses come with a document, but mean that the index takes no documents at all. */
const INDEX_ERRORS = [
  "cluster_block_exception",
  "index_closed_exception",
  "index_not_found_exception",
  "invalid_index_name_exception",
  "security_exception",
  "validation_exception",
];
const INDEX_STATUSES = [401, 403, 404, 405];

export interface Document {
  id: string;
  source: Uint8Array;
  origin(): Origin;
  refusal?: ValueError;
  /** Set if an ingest pipeline left it out. */
  isDropped?: true;
}

/** What became of the documents so far. */
export interface DocumentCounts {
  stored: number;
  /** Those among the stored that took another's place. */
  replaced: number;
  /** Taken, but left out by an ingest pipeline. */
  dropped: number;
  /** Taken for stored, since a data stream that can't be searched has their id after an attempt that was cut short. */
  unverified: number;
  /** Whether any may have been sent twice. */
  hasRepeats: boolean;
}

export function newCounts(): DocumentCounts {
  return { stored: 0, replaced: 0, dropped: 0, unverified: 0, hasRepeats: false };
}

interface Item {
  status: number;
  result?: string;
  error?: ServerError;
  failure_store?: string;
}

/** The server's word for a bad value, but also for a missing pipeline, or for `index` sent to a data stream. */
export function isIllegal(error: ServerError | undefined): boolean {
  return error?.type === "illegal_argument_exception";
}

export class BulkSender {
  /**
   * The server's error, as long as it has refused every document as an illegal argument. Then the index is at fault.
   */
  indexError: ServerError | undefined;
  readonly #client: Client;
  readonly #index: string;
  readonly #counts: DocumentCounts;
  readonly #hasGeneratedIds: boolean;
  /**
   * A data stream takes only `create`. It is found by trying, which works behind an alias and for a user who may only
   * write.
   */
  #action: "index" | "create" | undefined;
  /** Whether a killed attempt may have sent the next documents. */
  #isCatchingUp: boolean;
  #hasHadResults = false;
  #requestBytes = REQUEST_BYTES;

  /** `hasGeneratedIds` says that xmladle makes the ids, so that no other document has one of them. */
  constructor(
    client: Client,
    index: string,
    counts: DocumentCounts,
    { hasGeneratedIds = false, isResumed = false } = {},
  ) {
    this.#client = client;
    this.#index = index;
    this.#counts = counts;
    this.#hasGeneratedIds = hasGeneratedIds;
    this.#isCatchingUp = isResumed;
    counts.hasRepeats ||= isResumed;
  }

  /** Calls `refuse` for each refused document in reading order, after the request that it belongs to. */
  async send(documents: Document[], refuse: (origin: Origin, why: ValueError) => void): Promise<void> {
    for (let start = 0, end = 0; start < documents.length; start = end) {
      for (let bytes = 0; end < documents.length && bytes < this.#requestBytes; end++) {
        bytes += documents[end].source.length;
      }
      const part = documents.slice(start, end);
      await this.#sendPart(part.filter(({ refusal }) => !refusal), this.#isCatchingUp);
      for (const { refusal, origin } of part) if (refusal) refuse(origin(), refusal);
    }
  }

  async #sendPart(documents: Document[], mayBeStored: boolean): Promise<void> {
    let action = this.#action ?? "index";
    for (let attempt = 1; documents.length > 0;) {
      const missing = action === "create" && mayBeStored ? await this.#notYetStored(documents) : documents;
      const isAllNew = missing?.length === documents.length;
      documents = missing ?? documents;
      if (documents.length === 0) return;
      const body = concat(
        documents.flatMap(({ id, source }) => [utf8(`{"${action}":{"_id":${JSON.stringify(id)}}}\n`), source]),
      );
      const answer = await this.#client.requestOnce("POST", [this.#index, "_bulk"], body);
      if (answer.status === 413) return this.#sendInHalves(documents, body.length, mayBeStored);
      if (isBusy(answer.status)) {
        if (answer.status !== 429) mayBeStored = this.#counts.hasRepeats = true;
        await this.#client.backOff(answer, attempt++);
        continue;
      }
      const items = answer.status === 200 ? this.#itemsOf(answer, documents.length) : undefined;
      const isAllIllegal = items?.every(({ error }) => isIllegal(error)) ?? isIllegal(errorOf(answer));
      if (isAllIllegal && action === "index" && !this.#action) {
        action = "create";
        continue;
      }
      if (!items) throw this.#client.failure(answer, "the bulk request failed");
      this.indexError = isAllIllegal && (this.indexError || !this.#hasHadResults) ? items[0].error : undefined;
      this.#hasHadResults = true;
      if (items.some(({ status }) => status < 300)) {
        this.#action = action;
        if (isAllNew) this.#isCatchingUp = false;
      }
      const busy = this.#account(documents, items, action, missing === undefined);
      documents = documents.filter((document) => busy.has(document));
      if (documents.length === 0) return;
      // A shard that failed may have stored the document first.
      mayBeStored ||= items.some(({ status }) => status >= 500);
      await this.#client.backOff(answer, attempt++, busy.get(documents[0]));
    }
  }

  /** Counts the stored documents, marks the refused, and gives those to try again. */
  #account(
    documents: Document[],
    items: Item[],
    action: string,
    isUnverified: boolean,
  ): Map<Document, ServerError | undefined> {
    const counts = this.#counts;
    const busy = new Map<Document, ServerError | undefined>();
    const storedIds = new Set<string>();
    for (let at = documents.length - 1; at >= 0; at--) {
      const [document, { status, result, error, failure_store }] = [documents[at], items[at]];
      if (failure_store === "used") {
        document.refusal = new ValueError("the server put the document in the data stream's failure store");
      } else if (result === "noop") {
        counts.dropped++;
        document.isDropped = true;
      } else if (status < 300) {
        storedIds.add(document.id);
        counts.stored++;
        if (result === "updated" && !this.#hasGeneratedIds) counts.replaced++;
      } else if (status === CONFLICT && action === "create" && (this.#hasGeneratedIds || isUnverified)) {
        counts.stored++;
        if (!this.#hasGeneratedIds) counts.unverified++;
      } else if (isBusy(status)) {
        // Sent again, it would overwrite the later record with its id.
        if (action === "index" && storedIds.has(document.id)) counts.replaced++;
        else busy.set(document, error);
      } else if (INDEX_STATUSES.includes(status) || INDEX_ERRORS.includes(error?.type ?? "")) {
        throw new SinkError(`${this.#client.name}: the index ${this.#index} takes no documents: ${describe(error)}`);
      } else document.refusal = new ValueError(`the server refused the document: ${describe(error)}`);
    }
    return busy;
  }

  /**
   * Leaves out what an attempt that was cut short has stored. A data stream refuses a repeated id only until it rolls
   * over, and doesn't say which document has it, so this takes a search. Undefined if the stream can't be searched.
   */
  async #notYetStored(documents: Document[]): Promise<Document[] | undefined> {
    // Without a refresh the search misses the latest documents. A generated id that is stored already then shows as a conflict.
    const isFresh = (await this.#client.request("POST", [this.#index, "_refresh"])).status === 200;
    const stored = new Map<string, unknown>();
    for (let at = 0; at < documents.length;) {
      const values = documents.slice(at, at += IDS_PER_SEARCH).map(({ id }) => id);
      const search = { query: { ids: { values } }, size: 10 * IDS_PER_SEARCH, _source: !this.#hasGeneratedIds };
      const answer = await this.#client.request("POST", [this.#index, "_search"], search);
      const hits = bodyOf<{ hits?: { hits?: { _id: string; _source?: unknown }[] } }>(answer)?.hits?.hits;
      if (!hits || (!isFresh && !this.#hasGeneratedIds)) return undefined;
      for (const { _id, _source } of hits) stored.set(_id, _source);
    }
    const isSame = ({ id, source }: Document) =>
      this.#hasGeneratedIds || isDeepStrictEqual(stored.get(id), JSON.parse(new TextDecoder().decode(source)));
    const missing = documents.filter((one) => !(stored.has(one.id) && isSame(one) && stored.delete(one.id)));
    this.#counts.stored += documents.length - missing.length;
    return missing;
  }

  async #sendInHalves(documents: Document[], bytes: number, mayBeStored: boolean): Promise<void> {
    if (documents.length === 1) {
      documents[0].refusal = new ValueError(
        `the server refused the document as too large: HTTP 413 for ${bytes} bytes`,
        {
          hint: "raise the server's http.max_content_length",
        },
      );
      return;
    }
    this.#requestBytes = Math.min(this.#requestBytes, Math.max(bytes / 2, SMALLEST_REQUEST_BYTES));
    const half = Math.ceil(documents.length / 2);
    await this.#sendPart(documents.slice(0, half), mayBeStored);
    await this.#sendPart(documents.slice(half), mayBeStored);
  }

  #itemsOf(answer: Answer, count: number): Item[] {
    const { errors, items } = bodyOf<{ errors?: boolean; items?: Record<string, Item>[] }>(answer) ?? {};
    const found = Array.isArray(items) ? items.map((item) => item?.index ?? item?.create) : [];
    if (found.length === count && found.every((item) => item?.status)) return found;
    // The URL's query may have had the items filtered out.
    if (errors === false) return new Array(count).fill({ status: 200 });
    throw this.#client.failure(answer, "the answer to a bulk request doesn't account for its documents");
  }
}
