import type { Readable, Transform, Writable } from "node:stream";
import { expatReader } from "../dialects.ts";
import { open, readAll } from "../reading.ts";
import { type Element, ElementBuilder } from "./elements.ts";
import { Selection } from "./selection.ts";

/** What a processor reads, and where its records go. */
export interface ProcessorOptions {
  /** The XML. */
  inputStream: Readable;
  /** Takes the records, in object mode. It is left open. */
  outputStream: Writable;
  /** The names of the root's children to keep, as a list or separated by commas or spaces. Default: all. */
  tags?: string | string[] | null;
  /** A stream that the records go through first. */
  filter?: Transform | null;
  /** Make the root the one record. */
  procroot?: boolean;
}

/** Writes the children of a document's root to a stream. Holds one chunk's records, and waits for a slow stream. */
export class Xml2JsonlProcessor {
  #options: ProcessorOptions;

  /** Nothing is read before `process`. */
  constructor(options: ProcessorOptions) {
    this.#options = options;
  }

  /** Resolves once the streams have taken every record. Bad XML or a failing stream rejects it. */
  async process(): Promise<void> {
    const { inputStream, outputStream, tags, filter, procroot } = this.#options;
    const records: Element[] = [];
    const selection = new Selection(new ElementBuilder((record) => records.push(record)), tags, procroot);
    const failure = new AbortController();
    const fail = (error: Error) => failure.abort(error);
    const first = filter ?? outputStream;
    filter?.on("error", fail).pipe(outputStream);
    outputStream.on("error", fail);
    try {
      const sources = await open([bytesOf(inputStream)], "strict");
      await readAll(sources, (source) => expatReader(selection, source), () => send(records, first, failure.signal));
    } finally {
      filter?.off("error", fail);
      outputStream.off("error", fail);
    }
  }
}

/** Empties `records` into a stream and waits until it has taken the last. */
function send(records: Element[], stream: Writable, failure: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    failure.throwIfAborted();
    const last = records.pop();
    if (!last) return resolve();
    failure.onabort = () => reject(failure.reason);
    for (const record of records.splice(0)) stream.write(record);
    // An error is heard as an event, so that the listener is still there when the event comes.
    stream.write(last, (error) => error ? setTimeout(reject, 0, error) : resolve());
  });
}

/** Unlike `Readable.toWeb`, this takes a stream of strings too. */
function bytesOf(stream: Readable): ReadableStream<Uint8Array> {
  const chunks = stream[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(typeof value === "string" ? new TextEncoder().encode(value) : value);
    },
    cancel: async () => void await chunks.return?.(),
  });
}
