/** Names each table after its element, and tells tables of one name apart by their ancestors. */
import { ANY_NAME } from "./description.ts";
import { isFactName } from "./facts.ts";
import { ENTRY, type Kind } from "./kinds.ts";
import { listAt } from "./lists.ts";
import { folded, joined, type NamePool, wordOf } from "./names.ts";

/** The most ancestors in a table's name. */
const MOST_ANCESTORS = 3;
/** A table is compared with this many tables of its name on either side, so that thousands of them stay quick. */
const MOST_COMPARED = 100;

function wordFor(name: string): string {
  if (name === ENTRY) return "entry";
  return name === ANY_NAME || isFactName(name) ? "item" : wordOf(name);
}

/**
 * Picks a few ancestors that no other table of the same name has all of. Each pick is the ancestor that the fewest of
 * the remaining others have, and of several such the nearest.
 */
function distinctAncestors(ancestors: string[], others: Set<string>[]): Set<string> {
  const picked = new Set<string>();
  while (picked.size < MOST_ANCESTORS) {
    const sharing = ancestors.map((word) => others.filter((other) => other.has(word)));
    const fewest = sharing.reduce((best, own) => own.length < best.length ? own : best, others);
    if (fewest === others) break;
    picked.add(ancestors[sharing.indexOf(fewest)]);
    others = fewest;
  }
  return picked;
}

/** The names that a table may have, the best first. `ancestors` go from its parent to the root. */
function choicesFor({ name }: Kind, ancestors: string[], others: Set<string>[]): string[] {
  const own = wordFor(name);
  const picked = distinctAncestors(ancestors, others);
  const before = ancestors.filter((word) => picked.delete(word)).reverse();
  // `artists` says all that `artists_artist` would.
  const choices = [joined(before.at(-1)?.endsWith(`${own}s`) ? before : [...before, own])];
  if (ancestors.length > 0) {
    choices.push(joined([...before, ancestors[0], own].filter((word, at, all) => word !== all[at + 1])));
  }
  if (name.includes(":")) choices.push(wordOf(name, true));
  // SQLite reserves the names that start with `sqlite_`.
  return choices.map((choice) => choice.replace(/^(?=sqlite(_|$))/i, "_"));
}

export function nameTables(tables: Set<Kind>, pool: NamePool): Map<Kind, string> {
  const byName = new Map<string, Kind[]>();
  for (const kind of tables) {
    const name = folded(wordFor(kind.name));
    listAt(byName, name).push(kind);
  }
  const names = new Map<Kind, string>();
  // A table that is alone with its name picks first, so that it keeps that name.
  for (const group of [...byName.values()].sort((a, b) => a.length - b.length)) {
    const paths = group.map(({ members }) => members[0].ancestors().map(({ name }) => wordFor(name)));
    const sets = paths.map((path) => new Set(path));
    group.forEach((kind, index) => {
      const near = sets.slice(Math.max(0, index - MOST_COMPARED), index + MOST_COMPARED);
      names.set(kind, pool.take(choicesFor(kind, paths[index], near.filter((set) => set !== sets[index]))));
    });
  }
  return names;
}
