/** What inputs are given as, and the documents that are read from them. */
import type { IdRange } from "../base/ids.ts";
import type { Entry } from "./entry.ts";

/** What the library reads: a path, folder, glob or URL as text (`-` is standard input), or the data itself. */
export type Input = string | URL | Blob | Uint8Array | ReadableStream<Uint8Array>;

/** One file or archive member. */
export interface Source {
  /** For messages. It never holds a password. */
  name: string;
  /** What it is, or is a member of. */
  entry: Entry;
  /** Shared by the members of an archive. */
  ids: IdRange;
  /**
   * The content, unpacked and as UTF-8, which the scanner checks. A chunk is valid until the next is asked for.
   * Leaving early closes the input. An `InputError` without a position gets that of the end of the chunks before it.
   */
  chunks: AsyncIterable<Uint8Array>;
  /** Set if a server has named a charset: what the content was decoded from, unless it declares an encoding. */
  charset?: string;
  /** Set for a regular local file of uncompressed UTF-8, which may be read by ranges instead of through `chunks`. */
  file?: { path: string; size: number };
}

/** All of a run's inputs. Each source must be read to its end, or the whole left, before the next is asked for. */
export interface Sources extends AsyncIterable<Source> {
  /** The local files among the inputs, so that none becomes an output. */
  files: string[];
  /** The bytes as stored, so compressed where they are, if known. A URL's count once it is opened. */
  readonly total?: number;
  /** How many of them have been read. */
  done(): number;
}

export interface SourceSettings {
  mode: "strict" | "tolerant" | "repair";
  encoding?: string;
  member?: string;
  /** Threads that unpacking may use. */
  jobs: number;
  /** The entries are only some of a run's, so it is no error if those of a folder hold no XML. */
  isPartial?: boolean;
  signal?: AbortSignal;
  warn(message: string): void;
}
