/**
 * Turns MediaWiki's markup into plain text. wtf_wikipedia supplies the text of the templates that it knows, and the
 * names of other wikis. Its own reading of a page drops words and joins numbers, so the passes over the page are ours.
 */
import { replaceBrackets } from "./brackets.ts";
import { replaceExtensions } from "./extensions.ts";
import { layOut } from "./layout.ts";
import { BREAK, escape, GAP, type Omission, type Page } from "./page.ts";

export interface PageText {
  text: string;
  categories: string[];
  /** The titles of the pages that it links to. */
  links: string[];
}

const OWN_MARKS = new RegExp(`[${GAP}${BREAK}]`, "g");

/** `namespaces` has the names of the wiki's namespaces by their numbers. */
export function readWikitext(
  wikitext: string,
  title: string,
  namespaces: Record<string, string>,
  onOmit: (what: Omission) => void,
): PageText {
  const page: Page = {
    title,
    namespaces: new Map(Object.entries(namespaces).map(([number, name]) => [name.toLowerCase(), Number(number)])),
    categories: new Set(),
    links: new Set(),
    omit: (what) => (onOmit(what), GAP),
  };
  const source = escape(wikitext.replaceAll("\r", ""), OWN_MARKS);
  const text = layOut(replaceBrackets(replaceExtensions(source, page), page), page);
  return { text, categories: [...page.categories], links: [...page.links] };
}
