/** Runs the 7-Zip program of `7z-wasm` from a pipe to a pipe. Its messages are for people, and are never read. */
import { corrupt, cutOff, refused } from "../io/damage.ts";
import type { Pipe } from "../io/relay.ts";

const ARCHIVE_PATH = "/archive";
const OUT_OF_MEMORY = 8;

export interface Job {
  format: "xz" | "zstd" | "zip" | "7z";
  /** With a size, the input is a file that can be read in any order. Without, it is standard input. */
  size?: number;
}

type Transfer = (stream: unknown, heap: Int8Array, offset: number, length: number, position: number) => number;

/** The part of Emscripten's file system that is used here, most of which the package's types leave out. */
interface Program {
  callMain(args: string[]): number;
  FS: {
    streams: { position: number; stream_ops: { read?: Transfer; write?: Transfer } }[];
    writeFile(path: string, content: string): void;
    lookupPath(path: string): { node: { usedBytes: number; stream_ops: { read: Transfer } } };
  };
}

/** What a run was seen to do. */
interface Conduct {
  /** It wrote to its stream for errors. */
  failed: boolean;
  /** Before that, it asked for more input than there is. */
  ranOut: boolean;
}

/** Loading takes longer than unpacking a small file, but each run leaves its arguments on the program's stack. */
const RUNS_PER_LOAD = 25;

/** Runs jobs one after another. It must not be used again after one that has failed. */
export class SevenZip {
  #program?: Program;
  #runs = 0;

  /** Writes all that the input unpacks to. */
  async run(job: Job, pipe: Pipe): Promise<void> {
    if (this.#runs++ % RUNS_PER_LOAD === 0) {
      const load = (await import("7z-wasm")).default as unknown as () => Promise<Program>;
      this.#program = await load();
    }
    const { format, size } = job;
    const conduct = connect(this.#program!, job, pipe);
    // Only errors are printed, and no password is asked for.
    const args = ["x", size === undefined ? "-si" : ARCHIVE_PATH, "-so", `-t${format}`, "-bso0", "-bsp0", "-ba", "-p"];
    let code;
    try {
      code = this.#program!.callMain(args);
    } catch (error) {
      // A number is a C++ exception, which this build of 7-Zip can't catch. Damage causes them.
      if (typeof error !== "number") throw error;
    }
    if (code === 0 && !conduct.failed) return;
    if (code === OUT_OF_MEMORY) throw refused(format, "packed with a dictionary that is too large to unpack here");
    // Only for xz does it read no further than it must.
    if (conduct.ranOut && format === "xz") throw cutOff(format);
    const trailing = format === "xz" ? ", or other data follows it" : "";
    throw corrupt(format, `it can't be unpacked or fails its checksum${trailing}`);
  }
}

function connect({ FS }: Program, { size }: Job, pipe: Pipe): Conduct {
  const conduct = { failed: false, ranOut: false };
  const readPipe = cachedReader(pipe);
  // After an error 7-Zip goes on with the next member, whose bytes would pass for the rest of the damaged one.
  const read: Transfer = (...request) => {
    if (conduct.failed) return 0;
    const length = readPipe(...request);
    conduct.ranOut ||= length === 0;
    return length;
  };
  const [input, output, errors] = FS.streams;
  FS.writeFile(ARCHIVE_PATH, "");
  const { node } = FS.lookupPath(ARCHIVE_PATH);
  node.usedBytes = size ?? 0;
  node.stream_ops = { ...node.stream_ops, read };
  input.position = 0;
  input.stream_ops = { read: size === undefined ? read : () => 0 };
  output.stream_ops = { write: writerTo((bytes) => conduct.failed || pipe.write(bytes)) };
  errors.stream_ops = { write: writerTo((bytes) => conduct.failed ||= bytes.length > 0) };
  return conduct;
}

function writerTo(take: (bytes: Uint8Array) => void): Transfer {
  return (_, heap, offset, length) => {
    take(new Uint8Array(heap.buffer, offset, length));
    return length;
  };
}

/** 7-Zip reads headers a few bytes at a time, and each read of the pipe is a trip to another thread. */
function cachedReader(pipe: Pipe): Transfer {
  let cached: Uint8Array = new Uint8Array(0);
  let start = 0;
  return (_, heap, offset, length, position) => {
    if (position < start || position >= start + cached.length) cached = pipe.read(start = position);
    const bytes = cached.subarray(position - start, position - start + length);
    new Uint8Array(heap.buffer).set(bytes, offset);
    return bytes.length;
  };
}
