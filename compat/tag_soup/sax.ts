/** Tags as sax reads them without `strict`: it skips the characters that can't be part of a name. */
import { InputError, quote } from "../../runtime/base/errors.ts";
import { NAME, NAME_CHARACTER } from "../../runtime/kernels/names.ts";
import { type Attribute, doctypeAt, type Grammar, INCOMPLETE, matchAt, TEXT, type Token, upTo } from "./grammar.ts";

const S = " \\t\\n\\r";
const START_TAG = new RegExp(`<([${S}]*)(${NAME})`, "uy");
const END_TAG = new RegExp(`</[${S}]*(${NAME})(?:[^<>]*>)?`, "uy");
/** The tag's end or the next attribute. A name like `1` counts if it has a quoted value, which sax would lose. */
const NEXT = new RegExp(`/?>|(?=${NAME})|(?<=[${S}])(?=[\\d!#-&(-.;?@[-^{-~]+=["'])`, "gu");
const ATTRIBUTE_NAME = new RegExp(`([^${S}=>]+)([${S}]*)(=[${S}]*)?`, "y");
const VALUE = new RegExp(`"([^"]*)"|'([^']*)'|(?!["'])([^${S}>]*)`, "y");
const NAME_CHARACTERS = new RegExp(NAME_CHARACTER, "gu");
const STARTS_AS_NAME = new RegExp(`^${NAME}`, "u");
const REACHES_NEXT_TAG = /<(?:[^<>=]|=\s*"[^"]*"|=\s*'[^']*'|=(?!\s*["']))*</y;
const DECLARATION = /<!(?:"[^"]*"|'[^']*'|[^>"'])*>/y;

export const SAX: Grammar = {
  rawTextElements: ["script"],
  neverEmptyElements: [],
  read(text, at, isFinal) {
    const token = readMarkup(text, at);
    // Without a `>` the input is merely cut off. With one, a missing quote or `?` has swallowed the rest.
    if (token !== INCOMPLETE || !isFinal || !text.includes(">", at)) return token;
    throw new InputError(`the markup ${quote(text.slice(at, at + 400))} never ends`, {
      code: "malformed-xml",
      hint: "look for a missing quote",
    });
  },
};

function readMarkup(text: string, at: number): Token {
  if (text[at + 1] === "?") return upTo("?>", "ignored", text, at);
  if (text[at + 1] === "!") {
    const declaration = matchAt(DECLARATION, text, at);
    return doctypeAt(text, at) ?? (declaration ? { kind: "ignored", end: at + declaration[0].length } : INCOMPLETE);
  }
  if (!text.includes(">", at)) return matchAt(/<\/?[^\s<]/y, text, at) ? INCOMPLETE : TEXT;
  const endTag = matchAt(END_TAG, text, at);
  if (endTag) return { kind: "end", name: endTag[1], attributes: [], end: at + endTag[0].length };
  const startTag = matchAt(START_TAG, text, at);
  if (!startTag) return TEXT;
  const [opening, blanks, name] = startTag;
  // In `a < b</p>`, sax would take the end tag for an attribute of `<b>`.
  if (blanks && matchAt(REACHES_NEXT_TAG, text, at)) return TEXT;
  return readAttributes(name, text, at + opening.length);
}

function readAttributes(name: string, text: string, at: number): Token {
  const attributes: Attribute[] = [];
  for (let next; (next = matchAt(NEXT, text, at));) {
    if (next[0]) return { kind: next[0] === ">" ? "start" : "empty", name, attributes, end: NEXT.lastIndex };
    const [whole, written, blanks, equals] = matchAt(ATTRIBUTE_NAME, text, next.index)!;
    const key = STARTS_AS_NAME.test(written) ? written.match(NAME_CHARACTERS)!.join("") : written;
    at = next.index + whole.length;
    if (equals) {
      const value = matchAt(VALUE, text, at);
      if (!value) break;
      attributes.push([key, value[1] ?? value[2] ?? value[3]]);
      at += value[0].length;
    } else if (blanks) {
      // sax leaves such a name in its own case, and skips a slash that follows it.
      attributes.push([key, "", true]);
      if (text[at] === "/") at++;
    } else attributes.push([key, key]);
  }
  return INCOMPLETE;
}
