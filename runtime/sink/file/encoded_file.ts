/** Ties a format's encoder to one file, from opening to commit. */
import type { Columns } from "../../columns/types.ts";
import type { Encoder, FileFormat, Output } from "../core/file_format.ts";
import type { Batch } from "../core/sink.ts";
import type { Spool, SpoolPlace } from "../core/spool.ts";

export interface SavedFile {
  records: number;
  output: unknown;
  encoder?: unknown;
  /** The spool's length. */
  spool?: number;
  finished: boolean;
}

export interface FileSetup {
  format: FileFormat;
  output: Output;
  /** Where a spool would go. Default: the system's folder for temporary files. */
  spoolPlace?: SpoolPlace;
  columns?: Columns;
  mayBuffer: boolean;
  resume?: { state?: SavedFile };
}

/** One file being written: its encoder, its output and, if the encoder wants one, its spool. */
export class EncodedFile {
  records: number;
  readonly #output: Output;
  readonly #resumable: boolean;
  /** Gone once the file is finished. */
  #encoder?: Encoder;
  #spool?: Spool;

  constructor({ format, output, spoolPlace, columns, mayBuffer, resume }: FileSetup) {
    const saved = resume?.state;
    this.records = saved?.records ?? 0;
    this.#output = output;
    this.#resumable = resume !== undefined;
    try {
      const spool = () => this.#spool ??= format.openSpool!(spoolPlace, resume && (saved?.spool ?? 0));
      if (saved?.spool !== undefined) spool();
      if (saved?.finished) return;
      this.#encoder = format.open({ output, columns, mayBuffer: mayBuffer && !resume, state: saved?.encoder, spool });
    } catch (error) {
      this.abort();
      throw error;
    }
  }

  get live(): boolean {
    return this.#output.live;
  }

  write(batch: Batch): void {
    this.records += this.#encoder!.write(batch);
  }

  rest(): void {
    this.#output.rest();
    this.#spool?.rest();
  }

  checkpoint(unsynced?: string[]): SavedFile {
    this.#spool?.sync(unsynced);
    return {
      records: this.records,
      encoder: this.#encoder?.checkpoint?.(),
      output: this.#output.checkpoint(unsynced),
      spool: this.#spool?.length,
      finished: !this.#encoder,
    };
  }

  async finish(): Promise<void> {
    const encoder = this.#encoder;
    if (!encoder) return;
    this.#encoder = undefined;
    await encoder.finish();
    this.#output.finish();
    if (!this.#resumable) this.#removeSpool();
  }

  commit(): void {
    this.#output.commit();
  }

  forget(): void {
    this.#removeSpool();
    this.#output.forget?.();
  }

  #removeSpool(): void {
    this.#spool?.remove();
    this.#spool = undefined;
  }

  abort(): void {
    try {
      if (this.#output.live) this.#encoder?.salvage?.();
    } finally {
      this.#encoder = undefined;
      if (this.#resumable) this.#spool?.close();
      else this.#removeSpool();
      this.#output.abort();
    }
  }
}
