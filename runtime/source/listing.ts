/** Lists a run's inputs in order, without opening them. */
import { closeSync, openSync, type Stats, statSync } from "node:fs";
import { reasonOf, UsageError } from "../errors.ts";
import type { Input, SourceSettings } from "./source.ts";
import { openBlob, openBytes, openFile, openPipe, openStandardInput, openStream, type Stored } from "./stored.ts";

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
  open(signal?: AbortSignal): Stored | Promise<Stored>;
}

const STANDARD_INPUT = ["-", "/dev/stdin", "/dev/fd/0"];

/** The entries of all inputs. A missing or unreadable file, and a folder or glob without XML, is a `UsageError`. */
export async function listInputs(inputs: Input[], settings: Pick<SourceSettings, "warn">): Promise<Entry[]> {
  if (inputs.filter((input) => STANDARD_INPUT.includes(input as string)).length > 1) {
    throw new UsageError("standard input is named twice, and can be read only once");
  }
  const lists: Entry[][] = [];
  for (const input of inputs) {
    lists.push(
      typeof input === "string" || input instanceof URL ? await listNamed(input, settings) : [listData(input)],
    );
  }
  return lists.flat();
}

function listData(input: Exclude<Input, string | URL>): Entry {
  const name = "<input>";
  if (input instanceof Uint8Array) return { name, size: input.length, open: () => openBytes(input) };
  if (input instanceof Blob) {
    return {
      name: (input as File).name || name,
      size: input.size,
      open: () => openBlob(input),
    };
  }
  if (input instanceof ReadableStream) return { name, open: () => openStream(input) };
  throw new UsageError(
    `found an input of type ${typeof input}, expected a path, URL, Blob, Uint8Array or ReadableStream`,
  );
}

async function listNamed(input: string | URL, settings: Pick<SourceSettings, "warn">): Promise<Entry[]> {
  let path = String(input);
  if (STANDARD_INPUT.includes(path)) return [{ name: "<stdin>", open: openStandardInput }];
  if (/^https?:\/\//i.test(path)) return [(await import("./http.ts")).listUrl(path)];
  if (/^file:\/\//i.test(path)) path = (await import("node:url")).fileURLToPath(path);
  const status = statusOf(path);
  if (status?.isDirectory()) return (await import("./folder.ts")).listFolder(path, settings);
  if (status?.isFile()) return [listFile(path, status.size)];
  if (status) return [{ name: path, open: () => openPipe(path) }];
  if (/^\s*</.test(path)) {
    throw new UsageError("found XML text, expected the name of an input", {
      hint: "parse() takes text; elsewhere pass new Blob([text])",
    });
  }
  const scheme = /^([a-z][a-z\d+]+):\/\//i.exec(path)?.[1];
  if (scheme) throw new UsageError(`can't read ${scheme}:// URLs`, { hint: "pipe the download into standard input" });
  if (/[*?[{]/.test(path)) return (await import("./folder.ts")).listGlob(path, settings);
  throw new UsageError(`${path}: no such file or folder`);
}

export function listFile(path: string, size: number): Entry {
  try {
    closeSync(openSync(path, "r"));
  } catch (cause) {
    throw unreadable(path, cause);
  }
  return { name: path, path, size, open: () => openFile(path) };
}

/** What is at a path, following links, or undefined if nothing is. */
export function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (cause) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP"].includes((cause as { code: string }).code)) return undefined;
    throw unreadable(path, cause);
  }
}

export function unreadable(path: string, cause: unknown): UsageError {
  return new UsageError(`${path}: can't be read: ${reasonOf(cause)}`, { cause });
}
