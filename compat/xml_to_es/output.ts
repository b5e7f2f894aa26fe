import { mkdirSync } from "node:fs";
import { basename, extname, join, resolve } from "node:path";
import { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { quote, UsageError } from "../../runtime/base/errors.ts";
import { writing } from "../../runtime/platform/descriptor.ts";
import { locate, refuseInput } from "../../runtime/sink/file/destination.ts";
import { escapeName } from "../../runtime/sink/file/file_names.ts";
import { StagedFile } from "../../runtime/sink/file/staged_file.ts";
import { callBack, callUser } from "./callbacks.ts";
import type { Config, Document, DocumentGenerator, FileGenerator } from "./config.ts";
import { Generators, textOf } from "./generators.ts";

export const END_OF_INPUT = ":done";

/** Completes `config.output`, and gives the function that takes each document and then `END_OF_INPUT`. */
export function openOutput(config: Config): Config["generator"] {
  const { generator, noFile, fmt = generator?.type ?? "", fileExt = fmt.toLowerCase(), destDir = "." } = config.output;
  const format = fmt.toLowerCase();
  config.output = { ...config.output, fmt: format };
  const { generatorMap } = new Generators(config);
  if (generator && (typeof generator.fn !== "function" || generator.type?.toLowerCase() !== format)) {
    throw new UsageError(`output.generator needs a function "fn", and a "type" that is output.fmt, ${quote(fmt)}`);
  }
  if (noFile && !generator) throw new UsageError("output.noFile needs an output.generator to take the documents");
  if (!generator && !Object.hasOwn(generatorMap, format)) {
    throw new UsageError(`output.fmt: expected one of ${Object.keys(generatorMap).join(", ")}, found ${quote(fmt)}`);
  }
  if (!noFile) Object.assign(config.output, { fileExt: fileExt.replace(/^(?=[^.])/, "."), destDir: resolve(destDir) });
  generator?.setConfig?.(config);
  const take = generator ? generator.fn.bind(generator) : generatorMap[format].fn;
  if (noFile) return take as DocumentGenerator;

  const files = new DocumentFiles(config, take as FileGenerator);
  const write: DocumentGenerator = (document, done) =>
    callBack(document === END_OF_INPUT ? files.finish() : files.add(document), done);
  return Object.assign(write, { abort: () => files.abort() });
}

/** Writes documents to files, `docsPerFile` in each. Each file appears only once it is whole. */
class DocumentFiles {
  #config: Config;
  #generate: FileGenerator;
  #perFile: number;
  #count = 0;
  #names = new Set<string>();
  #open: { file: StagedFile; stream: Writable } | undefined;

  constructor(config: Config, generate: FileGenerator) {
    const { docsPerFile = 1, destDir } = config.output;
    if (!/^\d+$/.test(String(docsPerFile))) {
      throw new UsageError(`output.docsPerFile: expected a whole number, found ${quote(String(docsPerFile))}`);
    }
    writing(destDir!, () => mkdirSync(destDir!, { recursive: true }));
    this.#config = config;
    this.#generate = generate;
    this.#perFile = Number(docsPerFile);
  }

  async add(document: Document): Promise<void> {
    if (this.#open) this.#frame(this.#config.output.sepChar);
    else this.#begin(this.#perFile === 1 ? this.#nameFor(document) : this.#sharedName());
    const error = await callUser("output.generator", (done) => this.#generate(this.#open!.stream, document, done));
    if (error) throw error;
    if (++this.#count % this.#perFile === 0) await this.#close();
  }

  async finish(): Promise<void> {
    if (this.#perFile === 0 && !this.#open) this.#begin(this.#sharedName());
    if (this.#open) await this.#close();
  }

  abort(): void {
    this.#open?.file.abort();
    this.#open = undefined;
  }

  #nameFor(document: Document): string {
    const { input: { currentFile = "" }, log } = this.#config;
    const name = escapeName(textOf(document.id) || basename(currentFile, extname(currentFile)));
    if (this.#names.has(name)) log.warn(`${currentFile}: a second document named ${quote(name)} replaces the first`);
    this.#names.add(name);
    return name;
  }

  #sharedName(): string {
    const prefix = this.#config.output.filePrefix || "NoName";
    return this.#perFile === 0 ? prefix : `${prefix}-${this.#count / this.#perFile}`;
  }

  #begin(name: string): void {
    const { output: { destDir, fileExt, leadChar }, infiles } = this.#config;
    const destination = locate(join(destDir!, name + fileExt));
    refuseInput(destination, infiles);
    const file = new StagedFile(destination);
    const stream = new Writable({
      write(bytes, _encoding, done) {
        try {
          file.write(bytes);
        } catch (error) {
          return done(error as Error);
        }
        done();
      },
    });
    // Without a listener the error would crash the process. `#close` reports it.
    stream.on("error", () => file.abort());
    this.#open = { file, stream };
    this.#frame(leadChar);
  }

  #frame(text: string | undefined): void {
    if (text && this.#perFile !== 1) this.#open!.stream.write(text);
  }

  async #close(): Promise<void> {
    const { file, stream } = this.#open!;
    this.#frame(this.#config.output.trailChar);
    if (!stream.writableEnded) stream.end();
    await finished(stream);
    file.finish();
    file.commit();
    this.#open = undefined;
  }
}
