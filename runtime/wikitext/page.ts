/** What the passes over one page's wikitext share. */

/** The parts of a page that its text leaves out, as the warning names them. */
export type Omission =
  | "templates"
  | "references"
  | "tables"
  | "images and their captions"
  | "maps, charts and the like";

export interface Page {
  title: string;
  /** The number of each namespace, by its name in lower case. */
  namespaces: Map<string, number>;
  categories: Set<string>;
  links: Set<string>;
  /** Counts an omission, and gives the `GAP` to put in its place. */
  omit(what: Omission): string;
}

// Two characters that Unicode keeps for a program's own use. Those of the source are escaped first.
/** Stands where something is left out, so that the words or digits around it don't run together. */
export const GAP = "\ufdd0";
/** A line break that doesn't end a list item or a paragraph. */
export const BREAK = "\ufdd1";

/** Writes characters as references, so that no later pass takes them for markup. The last pass decodes them. */
export function escape(text: string, characters = /[<>[\]{}|='_*#:;!\n -]/g): string {
  return text.replace(characters, (character) => `&#${character.charCodeAt(0)};`);
}
