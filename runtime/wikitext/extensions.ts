/** The first pass: comments, and the tags whose content is not wikitext. */
import { BREAK, escape, GAP, type Omission, type Page } from "./page.ts";

type Render = (content: string, page: Page) => string;

/** References stay, so that they are decoded. */
const literal = (content: string): string =>
  content.split(/(&#?\w+;)/).map((part, index) => index % 2 ? part : escape(part)).join("");
const source = (content: string): string => escape(content.trim(), /[^\p{L}\p{N}\u0080-\u{10ffff}]/gu);
const omit = (what: Omission): Render => (_, page) => page.omit(what);

const TAGS = new Map(([
  ["nowiki", literal],
  ["pre", (content) => BREAK + literal(content.trim()) + BREAK],
  ["math chem ce", (content) => GAP + source(content) + GAP],
  ["syntaxhighlight source", (content) => content.includes("\n") ? BREAK + source(content) + BREAK : source(content)],
  ["ref", omit("references")],
  ["gallery imagemap", omit("images and their captions")],
  ["timeline graph score hiero mapframe maplink categorytree inputbox", omit("maps, charts and the like")],
  ["references includeonly templatestyles templatedata indicator section", () => GAP],
] as [string, Render][]).flatMap(([names, render]) => names.split(" ").map((name) => [name, render] as const)));

const START = new RegExp(String.raw`<!--|<(${[...TAGS.keys()].join("|")})(?:\s[^<>]*?)?(/?)>`, "gi");

export function replaceExtensions(text: string, page: Page): string {
  // Not looked for twice, which would take quadratic time.
  const unclosed = new Set<string>();
  let result = "";
  let done = 0;
  START.lastIndex = 0;
  for (let match; (match = START.exec(text));) {
    const name = match[1]?.toLowerCase();
    const from = START.lastIndex;
    let [content, end] = ["", from];
    if (!name) end = endOfComment(text, match.index);
    else if (!match[2]) {
      const endTag = Object.assign(new RegExp(`</${name}\\s*>`, "gi"), { lastIndex: from });
      const found = unclosed.has(name) ? null : endTag.exec(text);
      if (!found) {
        unclosed.add(name);
        continue;
      }
      [content, end] = [text.slice(from, found.index), endTag.lastIndex];
    }
    result += text.slice(done, match.index) + (name ? TAGS.get(name)!(content, page) : "");
    START.lastIndex = done = end;
  }
  return result + text.slice(done);
}

/** As in MediaWiki, a comment on a line of its own takes the line with it, and one without an end takes all the rest. */
function endOfComment(text: string, start: number): number {
  const close = text.indexOf("-->", start + "<!--".length);
  if (close < 0) return text.length;
  const end = close + "-->".length;
  return text[start - 1] === "\n" && text[end] === "\n" ? end + 1 : end;
}
