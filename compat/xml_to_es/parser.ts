import { setImmediate } from "node:timers/promises";
import { InputError, reasonOf, SinkError, XmladleError } from "../../runtime/base/errors.ts";
import { isObject } from "../../runtime/base/value.ts";
import { bindMethods } from "../common/constructors.ts";
import { callBack, callUser, NeverCalledBack } from "./callbacks.ts";
import type { Config, Document, DocumentGenerator, Done, Progress } from "./config.ts";
import { formatOf, parseDocuments, readDocuments } from "./documents.ts";
import { END_OF_INPUT } from "./output.ts";
import { lowerCaseKeys, reshape } from "./steps.ts";

type DocumentCallback = (error?: unknown, document?: Document) => void;

/** Reads a config's files, and hands each reshaped document to its generator. Holds one chunk's documents. */
export class Parser {
  #config: Config;
  #missingIds = 0;
  #failures = 0;

  /** Takes what `resolveParseOptions` gave. The methods are bound, so they can be passed on alone. */
  constructor(config: Config) {
    this.#config = config;
    bindMethods<Parser>(this, ["processFiles", "processXmlDocs", "xmlToJson", "htmlToJson", "isHtml"]);
  }

  /**
   * Calls `progress` as each file starts. A file that can't be read, or a document that the generator refuses, is
   * logged and passed over, and `done` then gets an error.
   */
  processFiles(done?: Done, progress?: Progress): void {
    const { callback } = this.#config.output;
    callBack(this.#run(progress, callback === done ? undefined : callback), done);
  }

  /** Hands each document in a string to a generator, which gets no `:done`. */
  processXmlDocs(text: string, generator: DocumentGenerator, done?: Done): void {
    const convertAll = async () => {
      const failuresBefore = this.#failures;
      for (const parsed of parseDocuments(text ?? "", formatOf(this.#config), this.#config)) {
        await this.#convert(parsed, generator);
      }
      if (this.#failures > failuresBefore) {
        throw new InputError(`${this.#failures - failuresBefore} of the documents failed`);
      }
    };
    callBack(convertAll(), done);
  }

  /** Calls back with the one XML document in a string, reshaped. */
  xmlToJson(text: string, done: DocumentCallback): void {
    callBack(this.#convertOne(text, "xml"), done);
  }

  /** Calls back with the one page in a string, reshaped. */
  htmlToJson(text: string, done: DocumentCallback): void {
    callBack(this.#convertOne(text, "html"), done);
  }

  /** Whether the config reads pages. */
  isHtml(): boolean {
    return formatOf(this.#config) === "html";
  }

  async #convertOne(text: string, format: "html" | "xml"): Promise<Document> {
    const documents = parseDocuments(text, format, this.#config);
    if (documents.length !== 1) {
      throw new InputError(`expected one document, found ${documents.length}`, {
        hint: "processXmlDocs takes any number",
      });
    }
    const result = await this.#reshape(documents[0]);
    if (typeof result === "string") throw new InputError(`skipped the document: ${result}`);
    return result;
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
      const isWhole = await readDocuments(file, config, (document) => this.#convert(document, config.generator));
      if (!isWhole) this.#failures++;
    }
    await this.#generate(END_OF_INPUT, config.generator).catch((error) => {
      // Many generators don't call back for `:done`. All documents have been taken by then.
      if (!(error instanceof NeverCalledBack)) throw error;
    });
  }

  async #convert(parsed: Document, generator: DocumentGenerator): Promise<void> {
    const { input, log } = this.#config;
    const result = await this.#reshape(parsed);
    if (typeof result === "string") log.error(`${input.currentFile}: skipped a document: ${result}`);
    else await this.#generate(result, generator);
  }

  /** Gives the finished document, or the reason why it is skipped. */
  async #reshape(parsed: Document): Promise<Document | string> {
    const config = this.#config;
    const { input, log } = config;
    lowerCaseKeys(parsed);
    config.json = parsed;
    const refusal = input.preProcess && await callUser("input.preProcess", (done) => input.preProcess!(config, done));
    if (refusal) return reasonOf(refusal);
    if (!config.json) return "preProcess cleared config.json";
    const document = reshape(config.json, input, (message) => log.warn(`${input.currentFile}: ${message}`));
    if (!isObject(document)) return "nothing but text or a list is left of it";
    if (document.id === undefined) document.id = `missingID-${this.#missingIds++}`;
    return document;
  }

  async #generate(document: Document | string, generator: DocumentGenerator): Promise<void> {
    const { input, log, output } = this.#config;
    const error = await callUser("output.generator", (done) => generator(document, done)).catch((error) => {
      // A generator that declares no callback has finished once the process is idle. The timer keeps the process alive.
      if (error instanceof NeverCalledBack && generator.length === 1) return setImmediate();
      throw error;
    });
    if (!error) return;
    if (error instanceof XmladleError) throw error;
    // A file with part of a document in it must not be kept.
    if (!output.noFile) throw new SinkError(`output.generator failed: ${reasonOf(error)}`, { cause: error });
    log.error(`${input.currentFile}: ${reasonOf(error)}`);
    this.#failures++;
  }
}
