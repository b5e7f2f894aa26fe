/** Tags as HTML reads them, where a name may hold nearly any character. */
import {
  type Attribute,
  doctypeAt,
  type Grammar,
  INCOMPLETE,
  matchAt,
  type Tag,
  TEXT,
  type Token,
  upTo,
} from "./grammar.ts";

const S = " \\t\\n\\f\\r";
const TAG_NAME = new RegExp(`<(/?)[${S}]*([^${S}/<>]*)`, "y");
const SEPARATOR = new RegExp(`[${S}/]*`, "y");
const ATTRIBUTE_NAME = new RegExp(`([^][^${S}/<>=]*)[${S}]*(=[${S}]*)?`, "y");
const UNQUOTED = new RegExp(`[^${S}>]*`, "y");
const AFTER_VALUE = new RegExp(`[${S}/>]|[\\w:-]{1,40}=["']`, "y");
/** How far ahead an end tag is looked for. */
const LOOKAHEAD = 2 ** 18;

interface HtmlTag extends Tag {
  /** False if the next `<` came before any `>`. */
  isClosed: boolean;
  hasQuotedValue: boolean;
}

/** Web pages. Unlike a browser, it keeps the text after a `<` or a quote that is never closed. */
export const HTML: Grammar = {
  rawTextElements: ["script", "style"],
  neverEmptyElements: ["html", "body"],
  read(text, at, isFinal) {
    if (/[!?]/.test(text.charAt(at + 1))) return upTo(">", "ignored", text, at);
    if (!matchAt(/<\/?[a-z]/iy, text, at)) return TEXT;
    const tag = readTag(text, at, isFinal);
    if (!tag) return isFinal ? TEXT : INCOMPLETE;
    if (tag.kind === "empty" && this.neverEmptyElements.includes(tag.name.toLowerCase())) tag.kind = "start";
    const isTag = tag.isClosed || tag.hasQuotedValue || /^(html|head|meta|body)$/i.test(tag.name);
    return isTag ? tag : TEXT;
  },
};

/**
 * XML or SGML with malformed tags. Its text may hold things like `<ann@example.org>`, so a start tag counts only if it
 * has a quoted value, ends in `/>` or has an end tag.
 */
export class LooseXml implements Grammar {
  rawTextElements: string[] = [];
  neverEmptyElements: string[] = [];
  /** The names of the malformed start tags so far. */
  #opened = new Set<string>();

  read(text: string, at: number, isFinal: boolean): Token {
    const unchanged: Token = { kind: "unchanged", end: at + 1 };
    if (text[at + 1] === "?") return upTo("?>", "unchanged", text, at);
    if (text[at + 1] === "!") return doctypeAt(text, at) ?? unchanged;
    const tag = readTag(text, at, isFinal);
    if (!tag) return INCOMPLETE;
    if (tag.name === "") return unchanged;
    if (tag.kind === "end") {
      const isKnown = /^[a-z_][\w.:-]*$/i.test(tag.name) || this.#opened.has(tag.name);
      return isKnown && (tag.isClosed || tag.attributes.length === 0) ? tag : unchanged;
    }
    const last = tag.attributes.at(-1);
    if (last?.[1].endsWith("/") && text.startsWith("/>", tag.end - 2)) {
      // In XML the slash of `<a k=v/>` closes the element, and is no part of the value.
      last[1] = last[1].slice(0, -1);
      tag.kind = "empty";
    }
    if (!tag.hasQuotedValue && tag.kind === "start") {
      if (!tag.isClosed) return unchanged;
      const ahead = text.slice(tag.end, tag.end + LOOKAHEAD);
      if (!hasEndTag(ahead, tag.name)) return isFinal || ahead.length === LOOKAHEAD ? unchanged : INCOMPLETE;
    }
    this.#opened.add(tag.name);
    return tag;
  }
}

function hasEndTag(text: string, name: string): boolean {
  return new RegExp(`</[${S}]*${name.slice(0, 1000).replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")}[${S}>]`).test(text);
}

/** Gives nothing if the text ends first. */
function readTag(text: string, from: number, isFinal: boolean): HtmlTag | undefined {
  const [opening, slash, name] = matchAt(TAG_NAME, text, from)!;
  const attributes: Attribute[] = [];
  let hasQuotedValue = false;
  for (let at = from + opening.length;;) {
    const [separator] = matchAt(SEPARATOR, text, at)!;
    at += separator.length;
    if (at === text.length) return undefined;
    if (text[at] === ">" || text[at] === "<") {
      const isClosed = text[at] === ">";
      const kind = slash ? "end" : isClosed && separator.endsWith("/") ? "empty" : "start";
      return { kind, name, attributes, end: at + Number(isClosed), isClosed, hasQuotedValue };
    }
    const [written, key, equals] = matchAt(ATTRIBUTE_NAME, text, at)!;
    at += written.length;
    let value = "";
    if (equals && (text[at] === '"' || text[at] === "'")) {
      const end = endOfQuoted(text, at, isFinal);
      if (end < 0) return undefined;
      hasQuotedValue = true;
      value = text.slice(at + 1, end);
      at = end + Number(text[end] !== ">");
    } else if (equals) {
      [value] = matchAt(UNQUOTED, text, at)!;
      at += value.length;
    }
    attributes.push([key, value]);
  }
}

/** The index of the closing quote, or of the tag's `>` if that quote is missing. -1 if the text ends first. */
function endOfQuoted(text: string, opening: number, isFinal: boolean): number {
  const closing = text.indexOf(text[opening], opening + 1);
  const bracket = text.slice(opening, closing < 0 ? undefined : closing).indexOf(">");
  if (bracket < 0) return closing;
  // The quote that was found may open a value in a later tag. What follows it tells.
  if (closing >= 0 && matchAt(AFTER_VALUE, text, closing + 1) && !opensValue(text, opening, closing)) return closing;
  return isFinal || (closing >= 0 && text.length - closing > 50) ? opening + bracket : -1;
}

/** Whether a quote follows something like `<a href=`. */
function opensValue(text: string, from: number, quote: number): boolean {
  return text[quote - 1] === "=" && /<[a-z][^<>]*$/i.test(text.slice(from, quote));
}
