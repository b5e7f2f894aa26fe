/** Decodes the blocks it is sent, in order. */
import { serve } from "../../platform/thread.ts";
import { type Block, BlockDecoder } from "./decoder.ts";

/** A block starts at `firstBit` of the first `length` bytes. The buffer comes back, so that none is allocated anew. */
export interface Task {
  buffer: ArrayBuffer;
  length: number;
  firstBit: number;
}

/** Without a block if it could not be decoded or held whole. Otherwise the block's bytes are in the buffer. */
export interface Answer {
  buffer: ArrayBuffer;
  block?: Omit<Block, "bytes"> & { length: number };
}

const decoder = new BlockDecoder();

await serve<Task, Answer>(({ buffer, length, firstBit }, port) => {
  const block = decoder.decode(new Uint8Array(buffer, 0, length), firstBit);
  if (typeof block === "string" || !block.bytes) return port.post({ buffer }, [buffer]);
  const { bits, checksum, bytes } = block;
  new Uint8Array(buffer).set(bytes);
  port.post({ buffer, block: { bits, checksum, length: bytes.length } }, [buffer]);
});
