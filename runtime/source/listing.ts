/** Lists a run's inputs in order, without opening them. */
import { quote, UsageError } from "../base/errors.ts";
import { idsOfInput } from "../base/ids.ts";
import { checkFileSystem } from "../platform/file_system.ts";
import { builtin } from "../platform/system.ts";
import { type Entry, listFile, statusOf } from "./entry.ts";
import { openBlob, openBytes, openPipe, openStandardInput, openStream } from "./io/stored.ts";
import type { Input, SourceSettings } from "./source.ts";

export type { Entry };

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
  return lists.flat().map((entry, index, all) => ({ ...entry, ids: idsOfInput(index, all.length) }));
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
  if (/^https?:\/\//i.test(path)) return [(await import("./http.ts")).listUrl(path)];
  checkFileSystem(
    `the input ${quote(path)}`,
    "pass a File, a Blob, bytes, a stream or a whole http(s) URL; parse() takes XML text",
  );
  if (STANDARD_INPUT.includes(path)) return [{ name: "<stdin>", open: openStandardInput }];
  if (/^file:\/\//i.test(path)) path = builtin("node:url").fileURLToPath(path);
  const status = statusOf(path);
  if (status?.isDirectory) return (await import("./folder.ts")).listFolder(path, settings);
  if (status?.isFile) return [listFile(path, status.size)];
  if (status) return [{ name: path, open: () => openPipe(path) }];
  if (/^\s*</.test(path)) {
    throw new UsageError("found XML text, expected the name of an input", {
      hint: "parse() takes text; elsewhere pass new Blob([text])",
    });
  }
  const scheme = /^([a-z][a-z\d+]+):\/\//i.exec(path)?.[1];
  if (scheme) throw new UsageError(`can't read ${scheme}:// URLs`, { hint: "pipe the download into standard input" });
  if (/[*?[{]/.test(path)) return (await import("./folder.ts")).listGlob(path, settings);
  throw new UsageError(`${path}: no such file or folder`, { code: "missing-input" });
}
