import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { InputError, reasonOf, SinkError, UsageError } from "../../runtime/errors.ts";
import { parseJson } from "../../runtime/json.ts";
import { decodeText } from "../../runtime/source/encoding.ts";
import { isObject } from "../../runtime/value.ts";
import { callBack } from "./callbacks.ts";
import type { Config, Document, Done } from "./config.ts";
import { findFiles } from "./files.ts";
import { type Log, log } from "./log.ts";
import { SearchIndex, urlOf } from "./search_index.ts";

/** Stores documents in the config's index, each under its `id`. */
export class ElasticIndexer {
  #config: Pick<Config, "index">;
  #log: Log;
  #index: SearchIndex;
  #batches = 0;
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** Fills in `index.url`. Nothing is sent yet. */
  constructor(config: Pick<Config, "index"> & { log?: Log }) {
    if (!config.index) throw new UsageError('the config has no "index"');
    config.index.url = urlOf(config.index);
    this.#config = config;
    this.#log = config.log ?? log;
    this.#index = new SearchIndex(config.index, this.#log);
  }

  /** What the constructor was given. */
  getConfig(): Config {
    return this.#config as Config;
  }

  /** Makes the index with its settings and mapping, anew under `clean`. Storing a document does so too. */
  putMapping(done?: Done): void {
    callBack(this.#inTurn(() => this.#index.open().then(() => this.#index.flush())), done);
  }

  /** Stores a document; `file` names it in messages. Inside `batch` it is only queued when `done` is called. */
  submitObject(document: Document, file: string, done?: Done): void {
    const add = () => this.#index.add(document, file);
    const store = () => this.#failingOnRefusals(() => add().then(() => this.#index.flush()));
    callBack(this.#inTurn(this.#batches > 0 ? add : store), done);
  }

  /** Stores the document, or the array of them, in a JSON file. */
  submitFile(file: string, done?: Done): void {
    callBack(this.#submitFiles([file]), done);
  }

  /** Stores these JSON files, and those directly in these folders that end in `index.ext`. */
  putFiles(paths: string[], done?: Done): void {
    const { ext } = this.#config.index!;
    const files = findFiles(paths, 1, this.#log).filter(({ path, named }) => named || !ext || extname(path) === ext);
    callBack(this.#submitFiles(files.map(({ path }) => path)), done);
  }

  /** Gives the number of documents in the index, those just stored included. */
  getDocumentCount(done: (error?: unknown, result?: { count: number }) => void): void {
    callBack(this.#inTurn(() => this.#index.count()), done);
  }

  /** Deletes the index. An index no longer has types, so a `url` under it stands for all of it. */
  deleteIndex(url?: string | null | Done, done?: Done): void {
    const own = this.#config.index!.url!;
    const isOwn = typeof url !== "string" || url === "" || `${url}/`.startsWith(`${own}/`);
    const index = isOwn ? this.#index : new SearchIndex({ url }, this.#log);
    callBack(this.#inTurn(() => index.delete()), typeof url === "function" ? url : done);
  }

  /** Sends what `work` submits in bulk. A refused document is logged, and fails the whole at its end. */
  async batch(work: () => Promise<void>): Promise<void> {
    this.#batches++;
    await this.#inBulk(() => work().finally(() => this.#batches--));
  }

  #inBulk(work: () => Promise<void>): Promise<void> {
    return this.#failingOnRefusals(() => work().finally(() => this.#inTurn(() => this.#index.flush())));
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
        for (const document of documents) await this.#inTurn(() => this.#index.add(document, file));
      }
    });
    if (unread > 0) throw new InputError(`${unread} of the files could not be read`);
  }

  /** Callers may overlap, but calls to a sink must not. */
  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    return this.#lastTurn = this.#lastTurn.then(action, action);
  }
}

function documentsOf(file: string): Document[] {
  const documents = [parseJson(decodeText(readFileSync(file), file), true)].flat();
  if (documents.every(isObject)) return documents;
  throw new InputError("expected an object, or an array of objects");
}
