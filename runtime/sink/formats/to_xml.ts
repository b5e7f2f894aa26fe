/** The library's `toXml`. */
import { type Position, RecordError, ValueError } from "../../base/errors.ts";
import { plainRecord } from "../../base/plain_record.ts";
import { isObject, type XmlRecord } from "../../base/value.ts";
import { utf8 } from "../core/batches.ts";
import { JsonReader } from "./json_reader.ts";
import { type ToXmlOptions, XmlWriter } from "./xml_writer.ts";

export type { ToXmlOptions };

/**
 * Turns a record, a list of records, or their JSON or JSONL into an XML document. Both shapes are read.
 * A key that is no XML name, or a character that XML can't hold, throws a `RecordError`.
 *
 * @example
 * ```ts
 * toXml([{ "@id": 1, tag: ["a", "b"] }], { root: "posts", record: "post" });
 * // <?xml version="1.0" encoding="UTF-8"?>
 * // <posts>
 * // <post id="1"><tag>a</tag><tag>b</tag></post>
 * // </posts>
 * ```
 */
export function toXml(input: string | Uint8Array | XmlRecord | Iterable<XmlRecord>, options?: ToXmlOptions): string;
/** Streams: takes records, or JSON or JSONL as bytes or text, and gives the document in UTF-8. Keeps one record. */
export function toXml(
  input: AsyncIterable<XmlRecord | Uint8Array | string>,
  options?: ToXmlOptions,
): ReadableStream<Uint8Array>;
export function toXml(
  input: XmlInput | Iterable<XmlInput> | AsyncIterable<XmlInput>,
  options: ToXmlOptions = {},
): string | ReadableStream<Uint8Array> {
  const converter = new Converter(options);
  const isWhole = typeof input === "string" || input instanceof Uint8Array;
  if (!isWhole && Symbol.asyncIterator in Object(input)) {
    return streamOf(convert(input as AsyncIterable<XmlInput>, converter));
  }
  const pieces = !isWhole && Symbol.iterator in Object(input) ? input as Iterable<XmlInput> : [input as XmlInput];
  return Array.from(pieces, (piece) => converter.add(piece)).join("") + converter.end();
}

type XmlInput = XmlRecord | Uint8Array | string;

class Converter {
  readonly #reader = new JsonReader("JSON");
  readonly #writer: XmlWriter;
  #count = 0;

  constructor(options: ToXmlOptions) {
    this.#writer = new XmlWriter(options);
  }

  add(piece: XmlInput): string {
    if (typeof piece === "string") piece = utf8(piece);
    if (!(piece instanceof Uint8Array)) return this.#write(piece);
    return Array.from(this.#reader.push(piece), ({ record, at }) => this.#write(record, at)).join("");
  }

  #write(record: XmlRecord, at?: Position): string {
    this.#count++;
    try {
      return this.#writer.add(at || !isObject(record) ? record : plainRecord(record));
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw new RecordError(at ? error.reason : `record ${this.#count}: ${error.reason}`, { at, hint: error.hint });
    }
  }

  end(): string {
    this.#reader.end();
    return this.#writer.end();
  }
}

async function* convert(input: AsyncIterable<XmlInput>, converter: Converter): AsyncGenerator<string, void> {
  for await (const piece of input) {
    const text = converter.add(piece);
    if (text !== "") yield text;
  }
  yield converter.end();
}

function streamOf(texts: AsyncGenerator<string, void>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await texts.next();
      if (done) controller.close();
      else controller.enqueue(utf8(value));
    },
    async cancel() {
      await texts.return();
    },
  });
}
