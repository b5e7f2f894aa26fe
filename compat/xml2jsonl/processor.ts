import { PassThrough, type Readable, type Transform, type Writable } from "node:stream";
import { expatReader } from "../common/dialects.ts";
import { open, readAll } from "../common/reading.ts";
import { type Element, ElementBuilder } from "./elements.ts";
import { Selection } from "./selection.ts";

/** Takes records without being a stream. If `write` gives a promise, the next record waits for it. */
export interface Collector {
  /** Takes one record. */
  // deno-lint-ignore no-explicit-any
  write(record: any): unknown;
}

/** What a processor reads, and where its records go. */
export interface ProcessorOptions {
  /** The XML. */
  inputStream: Readable;
  /** Takes the records: a stream in object mode, which is left open, or any object with `write`. */
  outputStream: Writable | Collector;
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
    // The filter's output is copied by hand, because `pipe` doesn't tell when the last record has been written.
    const filtered: unknown[] = [];
    const gather = (record: unknown) => filtered.push(record);
    const deliver = async () => {
      if (filter) await send(records, filter, failure.signal);
      while (filter?.readableLength) filter.read();
      const ready = filter ? filtered : records;
      if (callsBack(outputStream)) return await send(ready, outputStream, failure.signal);
      for (const record of ready.splice(0)) await outputStream.write(record);
      failure.signal.throwIfAborted();
    };
    filter?.on("error", fail).on("data", gather);
    const emitter = outputStream as Partial<Writable>;
    emitter.on?.("error", fail);
    try {
      await readAll(await open([bytesOf(inputStream)], "strict"), (source) => expatReader(selection, source), deliver);
    } finally {
      emitter.removeListener?.("error", fail);
      filter?.off("error", fail).off("data", gather);
      // The caller may go on to end the filter, which must then flush into the output and end it.
      if (emitter.on && emitter.once && emitter.emit) filter?.pipe(outputStream as Writable);
      else filter?.on("data", (record) => outputStream.write(record)).on("end", () => emitter.end?.());
    }
  }
}

/** Whether a write will call back. A collector never does, and a transform stream stops unless it is being read. */
function callsBack(output: Writable | Collector): output is Writable {
  const { writableLength, readableFlowing, _transform } = output as Partial<Transform>;
  return typeof writableLength === "number" && output.write.length > 1 && !(_transform && readableFlowing === null);
}

/** Empties `records` into a stream and waits until it has taken the last. */
function send(records: unknown[], stream: Writable, failure: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    failure.throwIfAborted();
    const last = records.pop();
    if (last === undefined) return resolve();
    failure.onabort = () => reject(failure.reason);
    for (const record of records.splice(0)) stream.write(record);
    // The stream emits `error` after this callback. The delay keeps our listener attached until then.
    stream.write(last, (error) => error ? setTimeout(reject, 0, error) : resolve());
  });
}

/** Unlike `Readable.toWeb`, this also takes a stream of strings, and an old stream that can only `pipe`. */
function bytesOf(stream: Readable): ReadableStream<Uint8Array> {
  if (!stream[Symbol.asyncIterator]) {
    const copy = new PassThrough();
    stream.on?.("error", (error) => copy.destroy(error));
    stream.pipe(copy);
    return bytesOf(copy);
  }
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
