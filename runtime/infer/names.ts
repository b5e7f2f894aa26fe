/** Names tables and columns so that every database and file system takes them as they are. */
import { Buffer } from "node:buffer";
import { localName } from "./description.ts";

/** PostgreSQL cuts longer names. */
const MOST_BYTES = 63;
/** A name keeps its whole path up to this many characters, and beyond them at least its last words. */
const [SHORT, LEAST_WORDS] = [26, 3];
/** The recipe's own columns, the label of a shared sink, and the columns that PostgreSQL gives every table. */
export const RESERVED_COLUMNS = ["_id", "_parent", "_source", "_table"]
  .concat("tableoid", "xmin", "cmin", "xmax", "cmax", "ctid");

/** An XML name as part of an SQL name. */
export function wordOf(name: string, keepsPrefix = false): string {
  return (keepsPrefix && !name.startsWith("*:") ? name : localName(name)).replace(/[-.:]/g, "_");
}

/** Equal for names that differ only in case, or in how an accent is encoded. */
export function folded(name: string): string {
  return name.normalize().toUpperCase().toLowerCase();
}

function fits(name: string): boolean {
  return Buffer.byteLength(name) <= MOST_BYTES;
}

/** Joins the words of a path. Of too many it keeps the last ones, after the first if `keepsFirst` is set. */
export function joined(words: string[], keepsFirst = false): string {
  const kept = [...words];
  const at = Number(keepsFirst);
  while (kept.length > at + 1 && !fits(kept.join("_"))) kept.splice(at, 1);
  return kept.join("_");
}

/** Of a long path, only as many last words as tell it from the other paths. */
export function shortened(paths: string[][]): string[][] {
  const endingOf = (words: string[], length: number): string => folded(words.slice(-length).join("/"));
  const uses = new Map<string, number>();
  for (const words of paths) {
    for (let length = LEAST_WORDS; length <= words.length; length++) {
      const ending = endingOf(words, length);
      uses.set(ending, (uses.get(ending) ?? 0) + 1);
    }
  }
  return paths.map((words) => {
    let length = words.join("_").length > SHORT ? LEAST_WORDS : words.length;
    while (length < words.length && uses.get(endingOf(words, length))! > 1) length++;
    return words.slice(-length);
  });
}

function cut(name: string, ending: string): string {
  const characters = [...name].slice(0, MOST_BYTES);
  while (!fits(characters.join("") + ending)) characters.pop();
  return characters.join("") + ending;
}

/** Hands out names that are unlike each other. */
export class NamePool {
  readonly #taken: Set<string>;

  constructor(reserved: string[] = []) {
    this.#taken = new Set(reserved.map(folded));
  }

  /** The first of the choices that is free, or else the very first with a number. */
  take(choices: string[]): string {
    const isFree = (name: string): boolean => !this.#taken.has(folded(name));
    let name = choices.map((choice) => cut(choice, "")).find(isFree);
    for (let number = 2; name === undefined || !isFree(name); number++) name = cut(choices[0], `_${number}`);
    this.#taken.add(folded(name));
    return name;
  }
}
