/** Tells whether an earlier attempt had the same recipe and inputs, and chooses the name of a run's checkpoint. */
import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { UsageError, withInputName } from "../base/errors.ts";
import type { Job } from "../plan/job.ts";
import type { Portable } from "../recipe/portable.ts";
import { displayName, formatOf, FORMATS } from "../sink/core/formats.ts";
import type { SinkSpec } from "../sink/core/sink.ts";
import type { Entry } from "../source/listing.ts";
import type { SourceSettings } from "../source/source.ts";

/** What a run is known by. It has only digests, since a recipe or a URL may hold a password. */
export interface Identity {
  recipe: string;
  inputCount: number;
  /** One for each input, or for each group of them where there are very many. */
  inputs: string[];
  /** Likewise, of their ETags. Missing where there is none, and in what release 0.1.0 stored. */
  etags?: string[];
}

/** For the first request to a URL, which may have to wait. */
export type OpenOptions = Partial<Pick<SourceSettings, "signal" | "warn">>;

const MOST_DIGESTS = 1000;

const groupSize = (entries: Entry[]): number => Math.ceil(entries.length / MOST_DIGESTS);

function digest(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);
}

export function recipeDigest(portable: Portable, dtd: Job["dtd"]): string {
  return digest([portable.recipe, dtd?.text]);
}

async function versionOf(entry: Entry, { signal, warn }: OpenOptions): Promise<{ version: unknown; etag?: string }> {
  // The runtimes differ in the fraction of a millisecond that they report.
  if (entry.path !== undefined) return { version: [entry.size, Math.floor(statSync(entry.path).mtimeMs)] };
  if (!/^https?:/i.test(entry.name)) {
    throw new UsageError(`can't read ${entry.name} a second time, as resuming must`, { hint: "give a file or a URL" });
  }
  try {
    const stored = await entry.open(signal, warn);
    stored.close();
    return { version: [stored.size, stored.version], etag: stored.etag };
  } catch (error) {
    throw signal?.aborted ? signal.reason : withInputName(error, entry.name);
  }
}

export async function identityOf(
  { recipe, dtd }: Job,
  entries: Entry[],
  openOptions: OpenOptions = {},
): Promise<Identity> {
  const portable = recipe.portable as Portable | undefined;
  if (!portable) {
    const hint = "put the recipe in a module of its own, and get it with loadRecipe";
    throw new UsageError("resuming can't tell whether this recipe's functions have changed", { hint });
  }
  const versions: unknown[] = [];
  const tags: unknown[] = [];
  for (const entry of entries) {
    const { version, etag } = await versionOf(entry, openOptions);
    versions.push([entry.name, version]);
    tags.push(etag);
  }
  function digests(values: unknown[]): string[] {
    const groups: string[] = [];
    for (let at = 0; at < values.length;) groups.push(digest(values.slice(at, at += groupSize(entries))));
    return groups;
  }
  const etags = tags.some((tag) => tag !== undefined) ? { etags: digests(tags) } : {};
  return {
    recipe: recipeDigest(portable, dtd),
    inputCount: entries.length,
    inputs: digests(versions),
    ...etags,
  };
}

/** What differs, in words. `entries` are the inputs of `now`. */
export function changeBetween(before: Identity, now: Identity, entries: Entry[]): string | undefined {
  if (before.recipe !== now.recipe) return "the recipe or its options have changed";
  if (before.inputCount !== now.inputCount) return "the list of inputs has changed";
  const group = now.inputs.findIndex((input, index) =>
    input !== before.inputs[index] || (before.etags && before.etags[index] !== now.etags?.[index])
  );
  if (group < 0) return undefined;
  const size = groupSize(entries);
  return `the input ${entries[group * size].name}${size > 1 ? ` or one soon after it` : ""} has changed`;
}

/** The folder that holds every file that a name with `{...}` may stand for. */
export function fixedFolder(name: string): string {
  return dirname(name.replace(/[{}].*/s, "_"));
}

/**
 * The checkpoint's path without its ending: that of the first output that is a file. If that name has `{...}` in it, or
 * all outputs are servers, a name is made from a digest.
 */
export function stemFor(sinks: SinkSpec[]): string | undefined {
  const named = sinks.filter((sink) => typeof sink.to === "string" && sink.to !== "-");
  if (named.length === 0) return undefined;
  const file = named.find((sink) => FORMATS[formatOf(sink)!].kind !== "server")?.to as string | undefined;
  if (file === undefined) return `xmladle-${digest(named.map(({ to, table }) => [displayName(to as string), table]))}`;
  return /[{}]/.test(file) ? join(fixedFolder(file), `xmladle-${digest(file)}`) : file;
}
