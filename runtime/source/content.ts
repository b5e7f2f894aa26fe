/** What the layers of unpacking hand each other. */
import type { ByteReader } from "./io/byte_reader.ts";
import type { Seekable } from "./io/stored.ts";

/** Bytes that may be a document or may be packed. */
export interface Content {
  name: string;
  reader: ByteReader;
  size?: number;
  seekable?: Seekable;
  /** Whether it only turned up in a folder or archive, and so is left out unless it is XML. */
  optional: boolean;
}

/** Called for content that is optional and can't be read as XML. */
export type LeaveOut = (reason: string) => void;
