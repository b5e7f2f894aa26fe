/** Inputs as they are stored, before any unpacking. Each buffers one chunk. */
import { UsageError } from "../../base/errors.ts";
import { closeSync, fstatSync, readSync } from "../../platform/file_system.ts";
import { openInputFile } from "../../platform/input_file.ts";
import { builtin } from "../../platform/system.ts";

/** Bytes that can be read in any order, as zip and 7z need. */
export interface Seekable {
  size: number;
  /** At most `length` bytes, valid until the next call. */
  readAt(position: number, length: number): Promise<Uint8Array> | Uint8Array;
}

/** An open input. */
export interface Stored {
  /** From the start. A chunk is valid until the next is asked for. */
  chunks: AsyncIterator<Uint8Array>;
  size?: number;
  /** What a server tells this content from another by. */
  version?: string;
  /** A server's `ETag`, also a weak one, which `version` leaves out. */
  etag?: string;
  /** The encoding that a server names for it. */
  charset?: string;
  /** Whether a server compressed it for the way, so that `charset` is of what it unpacks to. */
  hasContentCoding?: boolean;
  seekable?: Seekable;
  /** May be called while a read is waiting. */
  close(): void;
}

const CHUNK = 256 * 1024;

/** A reader of at most a chunk of a file of some size, into one reused buffer. */
function chunkReader<Offset>(
  size: number,
  read: (buffer: Uint8Array, offset: Offset) => number,
): (offset: Offset, most: number) => Uint8Array {
  const buffer = new Uint8Array(size > 0 ? Math.min(size, CHUNK) : CHUNK);
  return (offset, most) => buffer.subarray(0, read(buffer.subarray(0, most), offset));
}

async function* untilEmpty(next: () => Promise<Uint8Array> | Uint8Array): AsyncGenerator<Uint8Array> {
  for (let chunk = await next(); chunk.length > 0; chunk = await next()) yield chunk;
}

function fromSeekable(seekable: Seekable, position = 0, close = () => {}): Stored {
  const chunks = untilEmpty(async () => {
    const chunk = await seekable.readAt(position, CHUNK);
    position += chunk.length;
    return chunk;
  });
  return { chunks, size: seekable.size, seekable, close };
}

/** A regular file, with `chunks` beginning at the byte `from`. */
export function openFile(path: string, from = 0): Stored {
  const file = openInputFile(path);
  const size = file.size();
  return fromSeekable({ size, readAt: chunkReader(size, file.read) }, from, file.close);
}

export function openBytes(bytes: Uint8Array): Stored {
  return fromSeekable({
    size: bytes.length,
    readAt: (position, length) => bytes.subarray(position, position + length),
  });
}

export function openBlob(blob: Blob): Stored {
  const readAt = async (at: number, length: number) => new Uint8Array(await blob.slice(at, at + length).arrayBuffer());
  return { ...openStream(blob.stream()), size: blob.size, seekable: { size: blob.size, readAt } };
}

export function openStream(stream: ReadableStream<Uint8Array>): Stored {
  const reader = stream.getReader();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (!(next.value instanceof Uint8Array)) {
        throw new UsageError(`the input stream gave a chunk of type ${typeof next.value}, expected a Uint8Array`, {
          hint: "pipe text through a TextEncoderStream",
        });
      }
      for (let at = 0; at < next.value.length; at += CHUNK) yield next.value.subarray(at, at + CHUNK);
    }
  }
  // Cancelling a stream that has failed only repeats the failure that reading has thrown.
  return { chunks: chunks(), close: () => void Promise.allSettled([reader.cancel()]) };
}

/** A FIFO or a device. Opening and reading wait for its writer, so both are done off the thread. */
export function openPipe(path: string): Stored {
  const buffer = new Uint8Array(CHUNK);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const { promisify } = builtin("node:util");
    const { open, read } = builtin("node:fs");
    const descriptor = await promisify(open)(path, "r");
    const readSome = promisify(read);
    try {
      yield* untilEmpty(async () => buffer.subarray(0, (await readSome(descriptor, buffer, 0, CHUNK, null)).bytesRead));
    } finally {
      closeSync(descriptor);
    }
  }
  const iterator = chunks();
  return { chunks: iterator, close: () => void iterator.return(undefined) };
}

export async function openStandardInput(): Promise<Stored> {
  const status = fstatSync(0);
  if (status.isFile()) {
    const { size } = status;
    // Without an offset it goes on from where the descriptor stands.
    const readAt = chunkReader(size, (buffer, offset: number | null) => readSync(0, buffer, 0, buffer.length, offset));
    return { chunks: untilEmpty(() => readAt(null, CHUNK)), size, seekable: { size, readAt }, close() {} };
  }
  const { openInputPipe } = await import("../../platform/standard_input.ts");
  const pipe = openInputPipe();
  return pipe instanceof ReadableStream ? openStream(pipe) : pipe;
}
