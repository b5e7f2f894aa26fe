/**
 * As much of Deno's own API as we use. Loading any of Deno's `node:` modules takes a quarter of a small run's time, so a
 * run from a file to standard output uses this API in their place.
 */

interface StandardStream {
  isTerminal(): boolean;
}

interface FileInfo {
  isFile: boolean;
  isDirectory: boolean;
  size: number;
}

interface DenoApi {
  args: string[];
  exitCode: number;
  mainModule: string;
  build: { os: string; standalone?: boolean };
  permissions: { querySync(wanted: { name: "read"; path: URL }): { state: string } };
  stdin: StandardStream & { readable: ReadableStream<Uint8Array> };
  stdout: StandardStream & { writeSync(bytes: Uint8Array): number };
  stderr: StandardStream;
  statSync(path: string): FileInfo;
  openSync(path: string): {
    statSync(): FileInfo;
    seekSync(offset: number, fromStart: 0): number;
    readSync(buffer: Uint8Array): number | null;
    close(): void;
  };
  addSignalListener(signal: string, listener: () => void): void;
  removeSignalListener(signal: string, listener: () => void): void;
}

/** Undefined on the other runtimes. */
export const deno: DenoApi | undefined = (globalThis as { Deno?: unknown }).Deno as DenoApi | undefined;
