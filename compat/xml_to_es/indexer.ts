import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { InputError, reasonOf, SinkError, UsageError } from "../../runtime/base/errors.ts";
import { parseJson } from "../../runtime/base/json.ts";
import { isObject } from "../../runtime/base/value.ts";
import { decodeText } from "../../runtime/source/encoding.ts";
import { bindMethods } from "../common/constructors.ts";
import { callBack } from "./callbacks.ts";
import type { Config, Document, Done, Indexer } from "./config.ts";
import { findFiles } from "./files.ts";
import { type Log, log } from "./log.ts";
import { SearchIndex, urlOf } from "./search_index.ts";

/** Stores documents in the config's index, each under its `id`. */
export class ElasticIndexer implements Indexer {
  indexTypeUrl: string;
  #config: Pick<Config, "index">;
  #log: Log;
  #index: SearchIndex;
  #batches = 0;
  #queue: Promise<unknown> = Promise.resolve();

  /** Fills in `server`, `port` and `url` of the index. Nothing is sent yet. */
  constructor(config: Pick<Config, "index"> & { log?: Log; logger?: Log }) {
    if (!config.index) throw new UsageError('the config has no "index"');
    config.index.server ||= "localhost";
    config.index.port ||= 9200;
    config.index.url = urlOf(config.index);
    this.indexTypeUrl = `${config.index.url}/${config.index.type ? `${config.index.type}/` : ""}`;
    this.#config = config;
    this.#log = config.log ?? config.logger ?? log;
    this.#index = new SearchIndex(config.index, this.#log);
    bindMethods<Indexer>(this, [
      "getConfig",
      "putMapping",
      "submitObject",
      "submitFile",
      "putFiles",
      "getDocumentCount",
      "deleteIndex",
      "batch",
    ]);
  }

  getConfig(): Config {
    return this.#config as Config;
  }

  putMapping(name?: string | null | Done, done?: Done): void {
    callBack(
      this.#enqueue(() => this.#index.open().then(() => this.#index.flush())),
      typeof name === "function" ? name : done,
    );
  }

  submitObject(document: Document, file: string, done?: Done): void {
    const add = () => this.#index.add(document, file);
    const store = () => this.#failingOnRefusals(() => add().then(() => this.#index.flush()));
    callBack(this.#enqueue(this.#batches > 0 ? add : store), done);
  }

  submitFile(file: string, done?: Done): void {
    callBack(this.#submitFiles([file]), done);
  }

  putFiles(paths: string[], done?: Done): void {
    const { ext } = this.#config.index!;
    const files = findFiles(paths, 1, this.#log).filter(({ path, named }) => named || !ext || extname(path) === ext);
    callBack(this.#submitFiles(files.map(({ path }) => path)), done);
  }

  getDocumentCount(done: (error?: unknown, result?: { count: number }) => void): void {
    callBack(this.#enqueue(() => this.#index.count()), done);
  }

  deleteIndex(url?: string | null | Done, done?: Done): void {
    const own = this.#config.index!.url!;
    const isOwn = typeof url !== "string" || url === "" || `${url}/`.startsWith(`${own}/`);
    const index = isOwn ? this.#index : new SearchIndex({ url }, this.#log);
    callBack(this.#enqueue(() => index.delete()), typeof url === "function" ? url : done);
  }

  async batch(work: () => Promise<void>): Promise<void> {
    this.#batches++;
    await this.#inBulk(() => work().finally(() => this.#batches--));
  }

  #inBulk(work: () => Promise<void>): Promise<void> {
    return this.#failingOnRefusals(() => work().finally(() => this.#enqueue(() => this.#index.flush())));
  }

  async #failingOnRefusals(work: () => Promise<void>): Promise<void> {
    const refusedBefore = this.#index.refused;
    await work();
    const refused = this.#index.refused - refusedBefore;
    if (refused > 0) throw new SinkError(`${refused} of the documents could not be stored`);
  }

  async #submitFiles(files: string[]): Promise<void> {
    let unread = 0;
    await this.#inBulk(async () => {
      for (const file of files) {
        let documents: Document[] = [];
        try {
          documents = documentsOf(file);
          this.#log.debug(`submitting ${documents.length} from ${file}`);
        } catch (error) {
          unread++;
          this.#log.error(`skipped ${file}: ${reasonOf(error)}`);
        }
        for (const document of documents) await this.#enqueue(() => this.#index.add(document, file));
      }
    });
    if (unread > 0) throw new InputError(`${unread} of the files could not be read`);
  }

  /** Runs actions one at a time, because a sink must not be called while it is busy. */
  #enqueue<T>(action: () => Promise<T>): Promise<T> {
    return this.#queue = this.#queue.then(action, action);
  }
}

function documentsOf(file: string): Document[] {
  const documents = [parseJson(decodeText(readFileSync(file), file), true)].flat();
  if (documents.every(isObject)) return documents;
  throw new InputError("expected an object, or an array of objects");
}
