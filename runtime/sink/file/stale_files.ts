/** Finds the files that an earlier run left under a name with `{...}`. */
import { lstatSync, readdirSync, statSync } from "node:fs";
import { join, normalize, resolve, sep } from "node:path";
import { parseTemplate } from "../../base/template.ts";
import { codeOf, writing } from "../../platform/descriptor.ts";

const NAMES_SHOWN = 3;
/** Stand for a value and for a number while a pattern is cut into folders. No path holds the first. */
const [VALUE, PART, SHARD] = ["\0v", "\0p", "\0s"];

/** The files that the pattern could have named, whatever its values. `shards` is an expression for `{shard}`. */
export function filesLike(pattern: string, shards = "\\d+"): string[] {
  const marked = parseTemplate(pattern).fill((key) => key === "part" ? PART : key === "shard" ? SHARD : VALUE);
  let found = [""];
  for (const [depth, piece] of normalize(marked).split(sep).entries()) {
    if (!piece.includes("\0")) {
      found = found.map((folder) => depth === 0 ? piece + sep : join(folder, piece));
      continue;
    }
    const source = piece.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")
      .replaceAll(VALUE, "[^.].*").replaceAll(PART, "\\d{5,}").replaceAll(SHARD, `(?:${shards})`);
    const expression = new RegExp(`^${source}$`, "s");
    found = found.flatMap((folder) =>
      namesIn(folder || ".").filter((name) => expression.test(name)).map((name) => join(folder, name))
    );
  }
  return found.filter((path) => unlessOutOfReach(path, () => statSync(path).isFile())).sort();
}

function namesIn(folder: string): string[] {
  return unlessOutOfReach(folder, () => readdirSync(folder)) ?? [];
}

/** A pattern may also fit what is no folder, or somebody else's. */
function unlessOutOfReach<T>(path: string, look: () => T): T | undefined {
  return writing(path, () => {
    try {
      return look();
    } catch (error) {
      if (!["ENOENT", "ENOTDIR", "EACCES", "EPERM", "ELOOP"].includes(codeOf(error))) throw error;
    }
  });
}

/** The plain files that go on from part `first` without a gap, as those of a longer run do, up to any that is spared. */
export function partsFrom(
  first: number,
  nameOf: (part: number) => string,
  isSpared?: (name: string) => boolean,
): string[] {
  const names: string[] = [];
  for (let part = first;; part++) {
    const name = nameOf(part);
    if (!unlessOutOfReach(name, () => lstatSync(name).isFile()) || isSpared?.(name)) return names;
    names.push(name);
  }
}

/** Tells whether a file is one of these, or fits one of them that is a pattern. */
export function isAmong(names: string[]): (name: string) => boolean {
  const paths = new Set(names.flatMap((name) => /[{}]/.test(name) ? filesLike(name) : name).map((n) => resolve(n)));
  return (name) => paths.has(resolve(name));
}

export function staleWarning(names: string[], pattern: string): string {
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : "";
  return `not from this run, but named like ${pattern} and left in place: ${
    names.slice(0, NAMES_SHOWN).join(", ")
  }${more}`;
}
