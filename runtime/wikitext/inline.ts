/** The markup inside a line: HTML tags, external links, bold and italics, and references to characters. */
import { decodeHTMLStrict } from "entities/decode";
import { subscript, superscript } from "../rules/scripts.ts";
import { BREAK, escape, GAP } from "./page.ts";

// MediaWiki shows any other tag as text, as it does the signs in "a < 4 and b > 7".
const INLINE =
  "abbr b bdi bdo big cite code data del dfn em font i ins kbd mark noinclude onlyinclude q rb rp rt rtc " +
  "ruby s samp small span strike strong time tt u var wbr";
const BLOCK = "blockquote br caption center dd div dl dt h[1-6] hr li ol p poem table td th tr ul";

/** Attributes need a value, so that "a <b and c> d" keeps its words. */
const tag = (names: string): string => String.raw`(?:${names.replaceAll(" ", "|")})(?:\s[^<>=]*=[^<>]*|[\s/]*)>`;
const INLINE_TAG = new RegExp(`</?${tag(INLINE)}`, "gi");
const BLOCK_TAG = new RegExp(`</?${tag(BLOCK)}`, "gi");
/** One that has no other inside it. */
const SCRIPT = new RegExp(`<(?=(sup|sub))${tag("sup sub")}((?:(?!</?su[pb]).)*)</\\1\\s*>`, "gi");
const LONE_SCRIPT_TAG = new RegExp(`</?${tag("sup sub")}`, "gi");
const DEEPEST_SCRIPT = 4;

const EXTERNAL_LINK = /\[(?:(?:[a-z]{3,6}:)?\/\/|mailto:|news:)[^\s[\]]+(?:[ \t]([^[\]\n]*))?\]/gi;
const SWITCH = /__(?:(?:NO|FORCE)?TOC|NO[A-Z]+|INDEX|DISAMBIG|HIDDENCAT|NEWSECTIONLINK|STATICREDIRECT)__/g;

export function replaceTags(wikitext: string): string {
  let text = wikitext.replace(SWITCH, "").replace(INLINE_TAG, "").replace(BLOCK_TAG, BREAK)
    .replace(EXTERNAL_LINK, (_, label?: string) => label?.trim() || GAP);
  for (let depth = 0; depth < DEEPEST_SCRIPT; depth++) text = text.replace(SCRIPT, spellScript);
  return text.replace(LONE_SCRIPT_TAG, GAP);
}

function spellScript(whole: string, name: string, content: string, at: number, all: string): string {
  const text = decodeHTMLStrict(withoutQuotes(content).replaceAll(GAP, ""));
  const [before, after] = [all.charAt(at - 1), all.charAt(at + whole.length)];
  const spelt = name.toLowerCase() === "sup" ? superscript(text, before) : subscript(text, before, after);
  return escape(spelt, /[&<']/g);
}

const NOTHING = `[\\s${GAP},;:]{0,20}`;
/** What is left of a bracket when its start, or all of it, is left out. */
const EMPTIED_BRACKET = new RegExp(` ?\\(${NOTHING}${GAP}${NOTHING}\\)|(?<=\\()${NOTHING}${GAP}${NOTHING}`, "g");
const GAP_BEFORE_STOP = new RegExp(` ?${GAP}[ ${GAP}]{0,20}(?=[.,;:)](?!\\d))`, "g");
/** Scripts without cases, such as Chinese, put no space between words. */
const GAP_IN_WORDS = new RegExp(`(?<=[\\p{Cased}\\p{N}])${GAP}+(?=[\\p{Cased}\\p{N}])`, "gu");
const BREAKS = new RegExp(` ?${BREAK}[ ${BREAK}]*`, "g");

export function plainLine(line: string): string {
  let text = withoutQuotes(line).replaceAll("&nbsp;", " ");
  if (text.includes(GAP)) {
    text = text.replace(EMPTIED_BRACKET, "").replace(GAP_BEFORE_STOP, "").replace(GAP_IN_WORDS, " ").replaceAll(
      GAP,
      "",
    );
  }
  return decodeHTMLStrict(text.replace(/[ \t]+/g, " ").replace(BREAKS, "\n").trim());
}

/** Two apostrophes mark italics, three bold and five both. Those beyond are text. */
function withoutQuotes(line: string): string {
  const runs = line.match(/'{2,}/g)?.map(({ length }) => length) ?? [];
  const isOdd = (test: (length: number) => boolean): boolean => runs.filter(test).length % 2 === 1;
  // If neither bold nor italics would end, one run of three is an apostrophe and italics, as in ''Soup'''s.
  let mayKeep = isOdd((length) => length === 2 || length >= 5) && isOdd((length) => length >= 3);
  return line.replace(/'{2,}/g, ({ length }, at) => {
    if (length === 3 && mayKeep && /\S/.test(line.charAt(at - 1))) {
      mayKeep = false;
      return "'";
    }
    return "'".repeat(length === 4 ? 1 : Math.max(0, length - 5));
  });
}
