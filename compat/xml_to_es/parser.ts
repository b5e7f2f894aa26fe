import { InputError, reasonOf, SinkError, XmladleError } from "../../runtime/errors.ts";
import { isObject } from "../../runtime/value.ts";
import { callBack, callUser, NeverCalledBack } from "./callbacks.ts";
import type { Config, Document, Done, Progress } from "./config.ts";
import { readDocuments } from "./documents.ts";
import { END_OF_INPUT } from "./output.ts";
import { lowerCaseKeys, reshape } from "./steps.ts";

/** Reads a config's files, and hands each reshaped document to its generator. Holds one chunk's documents. */
export class Parser {
  #config: Config;
  #missingIds = 0;
  #failures = 0;

  /** Takes what `resolveParseOptions` gave. */
  constructor(config: Config) {
    this.#config = config;
  }

  /**
   * Calls `progress` as each file starts. A file that can't be read, or a document that the generator refuses, is
   * logged and passed over, and `done` then gets an error.
   */
  processFiles(done?: Done, progress?: Progress): void {
    const { callback } = this.#config.output;
    callBack(this.#run(progress, callback === done ? undefined : callback), done);
  }

  async #run(progress?: Progress, afterInput?: () => void): Promise<void> {
    const config = this.#config;
    const convertAll = () => this.#convertAll(progress);
    try {
      await (config.indexer ? config.indexer.batch(convertAll) : convertAll());
    } finally {
      config.generator.abort?.();
      if (afterInput) await callUser("output.callback", async (done) => done(await afterInput()));
    }
    if (this.#failures > 0) throw new InputError(`${this.#failures} of the files or documents failed`);
  }

  async #convertAll(progress?: Progress): Promise<void> {
    const config = this.#config;
    for (const file of config.infiles) {
      config.input.currentFile = file;
      progress?.(config, "Starting ");
      config.log.debug(`reading ${file}`);
      const isWhole = await readDocuments(file, config, (document) => this.#convert(document));
      if (!isWhole) this.#failures++;
    }
    await this.#generate(END_OF_INPUT).catch((error) => {
      // Many generators just return at the end, and nothing is lost by that.
      if (!(error instanceof NeverCalledBack)) throw error;
    });
  }

  async #convert(parsed: Document): Promise<void> {
    const config = this.#config;
    const { input, log } = config;
    const skip = (reason: string) => log.error(`${input.currentFile}: skipped a document: ${reason}`);
    lowerCaseKeys(parsed);
    config.json = parsed;
    const refusal = input.preProcess && await callUser("input.preProcess", (done) => input.preProcess!(config, done));
    if (refusal) return skip(reasonOf(refusal));
    if (!config.json) return skip("preProcess cleared config.json");
    const document = reshape(config.json, input, (message) => log.warn(`${input.currentFile}: ${message}`));
    if (!isObject(document)) return skip("nothing but text or a list is left of it");
    if (document.id === undefined) document.id = `missingID-${this.#missingIds++}`;
    await this.#generate(document);
  }

  async #generate(document: Document | string): Promise<void> {
    const { generator, input, log, output } = this.#config;
    const error = await callUser("output.generator", (done) => generator(document, done));
    if (!error) return;
    if (error instanceof XmladleError) throw error;
    // A file with part of a document in it must not be kept.
    if (!output.noFile) throw new SinkError(`output.generator failed: ${reasonOf(error)}`, { cause: error });
    log.error(`${input.currentFile}: ${reasonOf(error)}`);
    this.#failures++;
  }
}
