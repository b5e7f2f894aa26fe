/** Finds and reads local files. */
import { deno } from "./deno.ts";
import { closeSync, fstatSync, openSync, readSync, statSync } from "./file_system.ts";

export interface Status {
  isFile: boolean;
  isDirectory: boolean;
  size: number;
}

/** What is at a path, following links. */
export function statusAt(path: string): Status {
  if (deno) return deno.statSync(path);
  const stats = statSync(path);
  return { isFile: stats.isFile(), isDirectory: stats.isDirectory(), size: stats.size };
}

export interface InputFile {
  size(): number;
  /** Reads from an offset, and gives the number of bytes, which is 0 at the end. */
  read(buffer: Uint8Array, offset: number): number;
  close(): void;
}

export function openInputFile(path: string): InputFile {
  if (!deno) {
    const descriptor = openSync(path, "r");
    const read: InputFile["read"] = (buffer, offset) => readSync(descriptor, buffer, 0, buffer.length, offset);
    return { size: () => fstatSync(descriptor).size, read, close: () => closeSync(descriptor) };
  }
  const file = deno.openSync(path);
  function read(buffer: Uint8Array, offset: number): number {
    file.seekSync(offset, 0);
    return file.readSync(buffer) ?? 0;
  }
  return { size: () => file.statSync().size, read, close: () => file.close() };
}
