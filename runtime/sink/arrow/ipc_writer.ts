/**
 * Frames Arrow's messages. The stream format is the schema, the record batches and an end mark. The file format is that
 * stream between two magic words, with a footer that lets a reader seek to any batch.
 */
import type { EncodedColumn } from "../columnar/encode.ts";
import type { GroupWriter } from "../columnar/format.ts";
import type { NamedType } from "../columnar/names.ts";
import { utf8 } from "../core/batches.ts";
import type { Output } from "../core/file_format.ts";
import { type Chunk, paddingOf } from "./buffers.ts";
import { type Block, footer, recordBatchMessage, schemaMessage } from "./metadata.ts";

const MAGIC = utf8("ARROW1");
const CONTINUATION = -1;

function words(...numbers: number[]): Uint8Array {
  return new Uint8Array(Int32Array.from(numbers).buffer);
}

/** Writes the stream format where a reader takes the bytes as they come, and otherwise the file format. */
export class IpcWriter implements GroupWriter<Chunk> {
  readonly #output: Output;
  readonly #columns: NamedType[];
  /** Absent in the stream format. */
  readonly #blocks?: Block[];
  #position = 0;

  constructor(output: Output, columns: NamedType[]) {
    this.#output = output;
    this.#columns = columns;
    if (!output.live) {
      this.#blocks = [];
      this.#write(MAGIC, paddingOf(MAGIC.length));
    }
    this.#writeMessage(schemaMessage(columns));
  }

  #write(...parts: Uint8Array[]): void {
    for (const bytes of parts) {
      this.#output.write(bytes);
      this.#position += bytes.length;
    }
  }

  #writeMessage(metadata: Uint8Array): void {
    const padding = paddingOf(metadata.length);
    this.#write(words(CONTINUATION, metadata.length + padding.length), metadata, padding);
  }

  addGroup(rows: number, columns: EncodedColumn<Chunk>[]): void {
    let bodyLength = 0;
    const buffers = columns.flatMap(({ chunk }) => chunk.sizes).map((size): [number, number] => {
      const start = bodyLength;
      bodyLength += size + paddingOf(size).length;
      return [start, size];
    });
    const offset = this.#position;
    this.#writeMessage(recordBatchMessage(rows, columns.flatMap(({ chunk }) => chunk.nodes), buffers, bodyLength));
    this.#blocks?.push({ offset, metadataLength: this.#position - offset, bodyLength });
    for (const { bytes } of columns) this.#write(bytes);
  }

  finish(): void {
    this.#write(words(CONTINUATION, 0));
    if (!this.#blocks) return;
    const bytes = footer(this.#columns, this.#blocks);
    this.#write(bytes, words(bytes.length), MAGIC);
  }
}
