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
    // The filter's output is gathered and sent on, since a pipe wouldn't tell when the last record has arrived.
    const filtered: unknown[] = [];
    const gather = (record: unknown) => filtered.push(record);
    const deliver = async () => {
      if (filter) await send(records, filter, failure.signal);
      while (filter?.readableLength) filter.read();
      await send(filter ? filtered : records, outputStream, failure.signal);
    };
    filter?.on("error", fail).on("data", gather);
    outputStream.on("error", fail);
    try {
      await readAll(await open([bytesOf(inputStream)], "strict"), (source) => expatReader(selection, source), deliver);
    } finally {
      outputStream.off("error", fail);
      // So that ending the filter ends the output.
      filter?.off("error", fail).off("data", gather).pipe(outputStream);
    }
  }
}

/** Empties `records` into a stream and waits until it has taken the last. */
function send(records: unknown[], stream: Writable, failure: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    failure.throwIfAborted();
    const last = records.pop();
    if (last === undefined) return resolve();
    failure.onabort = () => reject(failure.reason);
    for (const record of records.splice(0)) stream.write(record);
    // The stream's own `error` event follows the callback, and must still find its listener.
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
