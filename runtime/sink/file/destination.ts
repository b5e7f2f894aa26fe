/** What a destination's path really is, and the names of the work files beside it. */
import type { Stats } from "node:fs";
import { UsageError } from "../../base/errors.ts";
import { codeOf, writing } from "../../platform/descriptor.ts";
import { lstatSync, mkdirSync, readlinkSync, realpathSync, rmdirSync, statSync } from "../../platform/file_system.ts";
import { basename, dirname, join, resolve } from "../../platform/path.ts";

export interface Destination {
  /** As the user wrote it. */
  name: string;
  /** Absolute, with links followed, so that a link's target is what gets replaced. */
  path: string;
  /** Of what is there now. */
  stats?: Stats;
  /** A device, a pipe or an inherited descriptor, which can't be renamed over. */
  inPlace: boolean;
}

export function locate(name: string): Destination {
  return writing(name, () => {
    const stats = statSync(name, { throwIfNoEntry: false });
    if (stats?.isDirectory() || /[/\\]$/.test(name)) {
      throw new UsageError(`the output ${name} is a folder`, {
        hint: `name a file, such as ${join(name, "{table}.jsonl")}`,
      });
    }
    const inPlace = stats !== undefined && (!stats.isFile() || /^\/(dev\/(std|fd\/)|proc\/)/.test(resolve(name)));
    return { name, path: inPlace ? resolve(name) : realPath(resolve(name)), stats, inPlace };
  });
}

/** Like `realpath`, for a path whose end, or whose link's target, need not exist yet. */
function realPath(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  const folder = realPath(dirname(path));
  if (!lstatSync(path, { throwIfNoEntry: false })) return join(folder, basename(path));
  return realPath(resolve(folder, readlinkSync(path)));
}

const identities = new WeakMap<string[], Set<string>>();

/** Refuses a destination that is one of the inputs, under whatever name. */
export function refuseInput({ name, stats }: Destination, inputs: string[]): void {
  if (stats?.isFile() && isInput(name, inputs)) {
    throw new UsageError(`${name} is both an input and an output`, { hint: "give the output another name" });
  }
}

export function isInput(name: string, inputs: string[]): boolean {
  // Inode numbers may pass 2^53.
  const identify = (path: string) => {
    const found = statSync(path, { bigint: true, throwIfNoEntry: false });
    return found?.ino ? `${found.dev}:${found.ino}` : realPath(resolve(path));
  };
  if (!identities.has(inputs)) identities.set(inputs, new Set(inputs.map(identify)));
  return identities.get(inputs)!.has(identify(name));
}

/** Names stay under 255 bytes even if every character takes three. */
const LONGEST_STEM = 64;

/** A hidden work file beside `path`. Its name is the same in every run if `fixed`, else this run's own. */
export function beside(path: string, purpose: string, fixed: boolean): string {
  const name = basename(path);
  const stem = name.length <= LONGEST_STEM ? name : `${[...name].slice(0, LONGEST_STEM / 2).join("")}-${digest(name)}`;
  return join(dirname(path), `.${stem}${fixed ? "" : `.${RUN}`}.${purpose}`);
}

/** A name for work files that keeps those of the shards apart. */
export function ofShard(name: string, shard: { index: number; count: number } | undefined): string {
  return shard ? `${name}.${shard.index}-of-${shard.count}` : name;
}

const RUN = Math.random().toString(36).slice(2, 10);

/** 64-bit FNV-1a. */
function digest(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const character of text) hash = BigInt.asUintN(64, (hash ^ BigInt(character.codePointAt(0)!)) * 0x100000001b3n);
  return hash.toString(36);
}

/** Makes the folders above a destination. The result removes them again, as far as they are empty. */
export function makeFolders({ name, path }: Pick<Destination, "name" | "path">): () => void {
  const missing: string[] = [];
  writing(name, () => {
    for (let folder = dirname(path); !statSync(folder, { throwIfNoEntry: false }); folder = dirname(folder)) {
      missing.push(folder);
    }
    if (missing.length > 0) mkdirSync(missing[0], { recursive: true });
  });
  return () => {
    for (const folder of missing.splice(0)) {
      try {
        rmdirSync(folder);
      } catch (error) {
        // Another shard may fill it or remove it at any time, so looking first would not do.
        if (!["ENOTEMPTY", "EEXIST", "ENOENT"].includes(codeOf(error))) throw error;
      }
    }
  };
}
