/** Runs the 7-Zip program of `7z-wasm` with its archive, standard input and standard output tied to a pipe. */
import type { Pipe } from "../relay.ts";

export const ARCHIVE_PATH = "/archive";
/** What 7-Zip calls a member without a name in that file. */
export const NAMELESS = "archive~";
export const PATTERNS_PATH = "/patterns";
/** The line that stands for a C++ exception, which this build of 7-Zip can't catch. Damage causes them. */
export const GAVE_UP = "ERROR: it can't be opened or read on";

export interface Job {
  args: string[];
  /** With a size, the input is the file `ARCHIVE_PATH`. Without, it is standard input. */
  size?: number;
  /** The content of the file `PATTERNS_PATH`. */
  patterns?: string;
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

/** Loading takes longer than unpacking a small file, but each run leaves its arguments on the program's stack. */
const RUNS_PER_LOAD = 25;

/** Runs jobs one after another. It must not be used again after one that has failed. */
export class SevenZip {
  #program?: Program;
  #runs = 0;

  /** Writes the program's standard output as bytes, and its messages as lines. */
  async run(job: Job, pipe: Pipe): Promise<void> {
    if (this.#runs++ % RUNS_PER_LOAD === 0) {
      const load = (await import("7z-wasm")).default as unknown as () => Promise<Program>;
      this.#program = await load();
    }
    connect(this.#program!, job, pipe);
    try {
      // Every message goes to standard error, and there is no progress.
      const code = this.#program!.callMain([...job.args, "-bso2", "-bsp0", "-ba"]);
      if (code > 1) pipe.write(`ERROR: 7-Zip ended with code ${code}`);
    } catch (error) {
      if (typeof error !== "number") throw error;
      pipe.write(GAVE_UP);
    }
  }
}

function connect({ FS }: Program, { size, patterns = "" }: Job, pipe: Pipe): void {
  const read = cachedReader(pipe);
  const [input, output, messages] = FS.streams;
  FS.writeFile(PATTERNS_PATH, patterns);
  FS.writeFile(ARCHIVE_PATH, "");
  const { node } = FS.lookupPath(ARCHIVE_PATH);
  node.usedBytes = size ?? 0;
  node.stream_ops = { ...node.stream_ops, read };
  input.position = 0;
  input.stream_ops = { read: size === undefined ? read : () => 0 };
  output.stream_ops = { write: writerTo(pipe.write) };
  // Emscripten's own decoding garbles a member's name that is not UTF-8.
  const decoder = new TextDecoder();
  let unfinished = "";
  messages.stream_ops = {
    write: writerTo((bytes) => {
      const lines = (unfinished + decoder.decode(bytes, { stream: true })).split("\n");
      unfinished = lines.pop()!;
      for (const line of lines) pipe.write(line);
    }),
  };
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
