/** Brings together the files of one name that the shards wrote. The shards' files stay, so a failed join can be run again. */
import { copyFileSync, linkSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { UsageError } from "../../runtime/base/errors.ts";
import { RangeFile } from "../../runtime/parallel/feed.ts";
import { codeOf, writing } from "../../runtime/platform/descriptor.ts";
import { formatOf } from "../../runtime/sink/core/formats.ts";
import type { SinkSpec } from "../../runtime/sink/core/sink.ts";
import { beside, locate, refuseInput } from "../../runtime/sink/file/destination.ts";
import { StagedFile } from "../../runtime/sink/file/staged_file.ts";
import { nextTurn } from "../../runtime/source/io/turn.ts";

/** A destination that is ready to take its place. */
export interface StagedOutput {
  commit(): void | Promise<void>;
  abort(): void | Promise<void>;
}

const COPY_BYTES = 8 * 2 ** 20;
const PART = /^part-\d+\.(parquet|arrow)$/;

/** The name of each shard's file in a folder of parts. */
export function partName(sink: SinkSpec): string {
  return `part-{shard}.${formatOf(sink)}`;
}

/** The paths below a folder, if it is there. */
export function filesIn(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(join(folder, entry.name)).map((name) => join(entry.name, name)) : entry.name
  );
}

/** A durable file whose work file has a fixed name, so that a join that was killed leaves nothing for good. */
export function stageFile(name: string, inputs: string[]): StagedFile {
  const destination = locate(name);
  refuseInput(destination, inputs);
  return new StagedFile(destination, destination.inPlace ? undefined : {});
}

export async function append(file: StagedFile, path: string, signal: AbortSignal): Promise<void> {
  const { size } = writing(path, () => statSync(path));
  const source = new RangeFile(path);
  const buffer = new Uint8Array(Math.min(size, COPY_BYTES));
  try {
    for (let at = 0; at < size; at += COPY_BYTES) {
      const piece = buffer.subarray(0, size - at);
      source.read(piece, at);
      file.write(piece);
      await nextTurn();
      signal.throwIfAborted();
    }
  } finally {
    source.close();
  }
}

/** Only an earlier output is replaced: a file, or a folder with nothing but parts. */
export function checkPartsFolder(name: string, inputs: string[]): void {
  const stats = statSync(name, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return refuseInput(locate(name), inputs);
  const other = readdirSync(name).find((entry) => !PART.test(entry));
  if (other === undefined) return;
  throw new UsageError(`the output ${name} is a folder that holds ${other}, which is no part of an earlier run`, {
    hint: "give the output another name",
  });
}

/** `parts` are the paths of the shards' files, by their names in the folder. */
export function stageParts(name: string, parts: [name: string, path: string][], inputs: string[]): StagedOutput {
  checkPartsFolder(name, inputs);
  const path = resolve(name);
  const [staged, old] = [beside(path, "parts", true), beside(path, "old", true)];
  const remove = (folder: string) => rmSync(folder, { recursive: true, force: true });
  writing(name, () => {
    [staged, old].forEach(remove);
    mkdirSync(staged, { recursive: true });
    for (const [part, from] of parts) link(from, join(staged, part));
  });
  return {
    commit: () =>
      writing(name, () => {
        if (statSync(path, { throwIfNoEntry: false })) renameSync(path, old);
        renameSync(staged, path);
        remove(old);
      }),
    abort: () => remove(staged),
  };
}

function link(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch (error) {
    if (!["EXDEV", "EPERM", "ENOTSUP", "ENOSYS"].includes(codeOf(error))) throw error;
    copyFileSync(from, to);
  }
}
