/** A listed input, and how a local file becomes one. */
import { reasonOf, UsageError } from "../base/errors.ts";
import type { IdRange } from "../base/ids.ts";
import { openInputFile, type Status, statusAt } from "../platform/input_file.ts";
import { openFile, type Stored } from "./io/stored.ts";

/** One thing to open: a file, a URL, standard input or data in memory. */
export interface Entry {
  /** For messages. It never holds a password. */
  name: string;
  /** Set for a regular local file. */
  path?: string;
  /** The bytes as stored, if known. */
  size?: number;
  /** The folder or glob that it was found by. Such an entry is left out if it turns out to hold no XML. */
  foundIn?: string;
  /** Its share of the numbers of `generate-id()`, which `listInputs` sets. */
  ids?: IdRange;
  /** `warn` is told of a long wait for it. */
  open(signal?: AbortSignal, warn?: (message: string) => void): Stored | Promise<Stored>;
}

export function listFile(path: string, size: number): Entry {
  try {
    openInputFile(path).close();
  } catch (cause) {
    throw unreadable(path, cause);
  }
  return { name: path, path, size, open: () => openFile(path) };
}

/** What is at a path, following links, or undefined if nothing is. */
export function statusOf(path: string): Status | undefined {
  try {
    return statusAt(path);
  } catch (cause) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP"].includes((cause as { code: string }).code)) return undefined;
    throw unreadable(path, cause);
  }
}

export function unreadable(path: string, cause: unknown): UsageError {
  return new UsageError(`${path}: can't be read: ${reasonOf(cause)}`, { code: "missing-input", cause });
}
