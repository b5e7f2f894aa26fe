/** Turns a schema's declarations into the description that recipes are written from, and keeps it to a usable size. */
import type { Element } from "../description.ts";
import type { Contents } from "./contents.ts";
import type { SchemaNode } from "./nodes.ts";
import type { Child } from "./particles.ts";
import { DEEPEST, Unfolding } from "./unfolding.ts";

/** A schema up to the first size is described in full. A larger one is cut to the second. `Unfolding` measures sizes. */
const [LARGEST_WHOLE, CUT_SIZE] = [20_000, 8_000];

export interface Description {
  /** Stands for the documents. */
  top: Element;
  /** How many elements are kept as markup for lack of room, or because they recur and can't be one table. */
  cutCount: number;
}

/**
 * Makes each recursive element one table, which takes it at any depth. Which elements recur shows only in an unfolding,
 * so it unfolds again until it finds no new one.
 */
function unfoldForTables(contents: Contents, roots: Map<string, Child>, room: number): Unfolding {
  const everywhere = contents.allBelow(roots);
  const recursive = new Map<string, SchemaNode[]>();
  // Such a table would also take the elements of its name inside markup, as rows without a parent.
  const inMarkup = new Set<string>();
  for (;;) {
    const unfolding = new Unfolding(contents, roots, recursive, room);
    const { mixed, cut, loops } = unfolding;
    const found = [...loops.values()].filter((name) => !recursive.has(name) && !inMarkup.has(name));
    for (const name of found) recursive.set(name, [...everywhere.get(name)!]);
    if (found.length > 0) continue;
    const whole = new Set([...mixed, ...cut, ...loops.keys()].map(({ content }) => content));
    for (const name of contents.allBelow([...whole].flatMap(({ children }) => [...children])).keys()) {
      inMarkup.add(name);
    }
    if ([...inMarkup].filter((name) => recursive.delete(name)).length === 0) return unfolding;
  }
}

/** In a record, an element that lies inside one of its name and type is kept whole, as an object. */
function unfoldForRecords(contents: Contents, roots: Map<string, Child>, room: number): Unfolding {
  const unfolding = new Unfolding(contents, roots, new Map(), room);
  for (const { stated } of unfolding.loops.keys()) stated.recurs = true;
  unfolding.loops.clear();
  return unfolding;
}

/** `roots` are by their names in a recipe. */
export function describe(contents: Contents, roots: Map<string, Child>, isForTables: boolean): Description {
  // An unknown name is an error wherever a document could meet it, even in what is kept as markup.
  contents.allBelow(roots);
  const unfold = isForTables ? unfoldForTables : unfoldForRecords;
  const whole = unfold(contents, roots, LARGEST_WHOLE);
  const isTooLarge = whole.cut.some(({ depth }) => depth < DEEPEST);
  const { top, cut, loops } = isTooLarge ? unfold(contents, roots, CUT_SIZE) : whole;
  weigh(top);
  return { top, cutCount: cut.length + loops.size };
}

/** Fills in `values` and `weight`, in which each path counts once. */
function weigh(top: Element): void {
  for (const element of top.descendants().reverse()) {
    const { attributes, holdsText, stated } = element;
    const named = [...attributes.keys()].filter((name) => !name.startsWith("xsi:"));
    element.values = named.length + Number(holdsText || stated!.markup !== undefined);
    element.weight += 1 + element.values;
    element.parent!.weight += element.weight;
  }
}
