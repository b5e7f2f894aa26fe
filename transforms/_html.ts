/**
 * Reads untidy HTML or XML with txml. On its own txml throws on unclosed tags, loses text after a bare `<`, cuts
 * unquoted attributes at a slash and knows no HTML entities, so it is given the markup tidied.
 */
import { setKey } from "../runtime/base/value.ts";
import { htmlPackage } from "../runtime/platform/html_packages.ts";
import type { MarkupNode } from "../runtime/rules/mixed_content.ts";

const names = (list: string) => new Set(list.split(" "));

export const BLOCKS = names(
  "address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure footer form " +
    "h1 h2 h3 h4 h5 h6 header hr li main nav ol p pre section summary table title tr ul",
);
export const RAW_TEXT = names("script style");
const VOID = names("br hr img wbr");
/** Empty in HTML, but ordinary names in XML, where they have end tags. */
const VOID_UNLESS_CLOSED = names("area base col embed input link meta param source track");

/** For start tags that imply end tags: the open elements they end, and those they don't look beyond. */
const CELL = { ends: names("td th"), within: names("tr table") };
const TERM = { ends: names("dt dd"), within: names("dl") };
const PARAGRAPH = { ends: names("p"), within: names("td th button") };
const IMPLIED = new Map([
  ["li", { ends: names("li"), within: names("ul ol menu") }],
  ["tr", { ends: names("tr"), within: names("table") }],
  ["option", { ends: names("option"), within: names("select") }],
  ["td", CELL],
  ["th", CELL],
  ["dt", TERM],
  ["dd", TERM],
]);

/** txml recurses. As in browsers, elements deeper than this become siblings. */
const DEEPEST = 512;

const LETTER = String.raw`A-Za-z_\u00c0-\u1fff\u3040-\ud7ff`;
const NAME = String.raw`[${LETTER}][${LETTER}\d.-]*`;
/** Bounded, so that tags which never end can't make the search quadratic. */
const ATTRIBUTES = String.raw`[^<>=]*(?:=(?:\s*"[^"]*"|\s*'[^']*'|(?!\s*["']))[^<>=]*){0,256}`;
const MARKUP = new RegExp(
  String.raw`<(\/?)(${NAME}(?::${NAME})?)(?=[\s/>])(${ATTRIBUTES})>` +
    String.raw`|<!\[CDATA\[([^]*?)(?:\]\]>|$)|<!--|<[!?][A-Za-z[][^<>]*>`,
  "g",
);
const ATTRIBUTE = /([^\s=/"']+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g;

/** Nodes in txml's form, with entities decoded. Comments and declarations are left out. */
export function readMarkup(source: string): MarkupNode[] {
  const options = { keepWhitespace: true, decodeEntities: true, selfClosingTags: [] };
  return restore(htmlPackage("txml/txml").parse(tidy(source), options) as MarkupNode[]);
}

function escape(text: string): string {
  return text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * The same content with every tag closed, every attribute quoted and only numeric references. Each name gets a letter
 * in front, since txml treats `script` and `style` apart and skips the start of `_id` or `:src`.
 */
function tidy(source: string): string {
  const { decodeHTML } = htmlPackage("entities/decode");
  const open: { name: string; lower: string }[] = [];
  const closed = new Set(source.toLowerCase().match(/(?<=<\/)[a-z]+/g));
  const lastCommentEnd = source.lastIndexOf("-->");
  let result = "";
  let done = 0;
  const closeFrom = (depth: number) => {
    while (depth >= 0 && open.length > depth) result += `</x${open.pop()!.name}>`;
  };
  const imply = (rule?: typeof CELL) => {
    const depth = rule ? open.findLastIndex(({ lower }) => rule.ends.has(lower) || rule.within.has(lower)) : -1;
    if (depth >= 0 && rule!.ends.has(open[depth].lower)) closeFrom(depth);
  };

  MARKUP.lastIndex = 0;
  for (let match; (match = MARKUP.exec(source));) {
    const [whole, slash, name, attributes, cdata = ""] = match;
    if (whole === "<!--") {
      // A comment that never ends is text, or all that follows it would be lost.
      if (match.index > lastCommentEnd) continue;
      MARKUP.lastIndex = source.indexOf("-->", match.index) + "-->".length;
    }
    result += escape(decodeHTML(source.slice(done, match.index)) + cdata);
    done = MARKUP.lastIndex;
    if (!name) continue;
    const lower = name.toLowerCase();
    if (slash) {
      closeFrom(open.findLastIndex((element) => element.lower === lower));
      continue;
    }
    imply(IMPLIED.get(lower));
    if (BLOCKS.has(lower) && lower !== "title") imply(PARAGRAPH);
    closeFrom(DEEPEST - 1);
    result += `<x${name}${tidyAttributes(attributes)}>`;
    open.push({ name, lower });
    const closesItself = /(^|[\s"'])\/$|^[^=]*\/$/.test(attributes);
    if (closesItself || VOID.has(lower) || (VOID_UNLESS_CLOSED.has(lower) && !closed.has(lower))) {
      closeFrom(open.length - 1);
    } else if (RAW_TEXT.has(lower)) {
      const length = source.slice(done).search(new RegExp(`</${lower}[\\s>]|$`, "i"));
      result += escape(source.slice(done, done + length));
      MARKUP.lastIndex = done += length;
    }
  }
  result += escape(decodeHTML(source.slice(done)));
  closeFrom(0);
  return result;
}

function tidyAttributes(source: string): string {
  const { decodeHTMLAttribute } = htmlPackage("entities/decode");
  let result = "";
  for (const [, name, double, single, bare] of source.matchAll(ATTRIBUTE)) {
    result += ` x${name}="${escape(decodeHTMLAttribute(double ?? single ?? bare ?? ""))}"`;
  }
  return result;
}

function restore(nodes: MarkupNode[]): MarkupNode[] {
  return nodes.map((node) => {
    if (typeof node === "string") return node;
    const attributes = {};
    for (const name in node.attributes) setKey(attributes, name.slice(1), node.attributes[name]);
    return { tagName: node.tagName.slice(1), attributes, children: restore(node.children) };
  });
}
