/** Reads a standard input that is a pipe or a terminal. */
import { deno } from "./deno.ts";
import { builtin } from "./system.ts";

/** Chunks, with a way to stop that works while a read is waiting. */
export interface OpenChunks {
  chunks: AsyncIterator<Uint8Array>;
  close(): void;
}

/** Gives a web stream where the runtime's `process.stdin` is unfit. */
export function openInputPipe(): ReadableStream<Uint8Array> | OpenChunks {
  // Deno's `process.stdin` can't give up a read that is waiting, which would keep the process alive.
  if (deno) return deno.stdin.readable;
  // The runtime's own stream waits without blocking, also on a descriptor that is set not to block.
  const { stdin } = builtin("node:process");
  return { chunks: stdin[Symbol.asyncIterator](), close: () => void stdin.destroy() };
}
