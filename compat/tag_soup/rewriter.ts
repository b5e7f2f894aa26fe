import { Buffer, isUtf8 } from "node:buffer";
import { InputError, type Position } from "../../runtime/base/errors.ts";
import { isName, NAME } from "../../runtime/kernels/names.ts";
import type { EventReader } from "../../runtime/xml/events.ts";
import { type Grammar, INCOMPLETE, matchAt, type Tag, type Token } from "./grammar.ts";
import { ESCAPE_PREFIX, escapeName } from "./names.ts";

/** How many bytes become one string. Engines free long strings late. */
const SLICE = 32 * 1024;
/** Markup that is still unfinished at this length is read as if the input ended there. */
const LONGEST_MARKUP = 2 ** 26;
const S = "[ \\t\\r\\n]";

/** The source of an expression for what follows the `<` of a well-formed tag. */
function tagPattern(name: string): string {
  return `(?:${name}(?:${S}+${name}${S}*=${S}*(?:"[^"<]*"|'[^'<]*'))*${S}*/?>|/${name}${S}*>)`;
}

const ASCII_TAG = tagPattern("[a-z][\\w.:-]*");
const WELL_FORMED = new RegExp(`^<${tagPattern(`(?!${ESCAPE_PREFIX})${NAME}`)}`, "u");
/** As far as a well-formed tag could reach. */
const TAG_EXTENT = /<[^<]*/y;

/**
 * Stands in front of the scanner, and rewrites the tags that XML forbids as well-formed ones. A grammar says how to read
 * them. Lines keep their numbers. It holds one unfinished tag or script, and what the grammar needs to see beyond it.
 *
 * Bytes are searched as Latin-1, so that those which are no UTF-8 reach the scanner as they are.
 */
export class TagRewriter {
  #reader: EventReader;
  #grammar: Grammar;
  #onRewrite: ((written: string, at: Position) => void) | undefined;
  /** Finds each `<` that needs a closer look. */
  #unusual: RegExp;
  /** The grammar reads their start tags even if they are well-formed. */
  #specialElements: string[];
  #isBytes = false;
  #buffer: Buffer | undefined;
  /** The bytes being pushed, as text too, and the index at which they start in `#input`. */
  #slice: { bytes: Buffer; text: string; start: number } | undefined;
  #input = "";
  #output = "";
  #retryAtLength = 0;
  /** What ends the open comment or CDATA section. */
  #sectionEnd: string | undefined;

  constructor(reader: EventReader, grammar: Grammar, onRewrite?: (written: string, at: Position) => void) {
    this.#reader = reader;
    this.#grammar = grammar;
    this.#onRewrite = onRewrite;
    this.#specialElements = [...grammar.rawTextElements, ...grammar.neverEmptyElements];
    const notSpecial = this.#specialElements.map((name) => `(?!${name})`).join("");
    this.#unusual = new RegExp(`<(?!${notSpecial}${ASCII_TAG})`, "gi");
  }

  push(bytes: Uint8Array): void {
    this.#isBytes = true;
    const view = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at < view.length; at += SLICE) {
      const bytes = view.subarray(at, at + SLICE);
      this.#slice = { bytes, text: bytes.toString("latin1"), start: this.#input.length };
      this.pushText(this.#slice.text);
    }
    this.#slice = undefined;
  }

  pushText(text: string): void {
    this.#input += text;
    if (this.#input.length >= this.#retryAtLength) this.#rewrite(false);
  }

  end(): void {
    this.#rewrite(true);
    this.#reader.end();
  }

  interrupt(): Position {
    this.#rewrite(true);
    return this.#reader.interrupt();
  }

  locate(): Position {
    return this.#reader.locate();
  }

  #rewrite(isFinal: boolean): void {
    const text = this.#input;
    let at = 0;
    while (at < text.length) {
      const next = this.#sectionEnd
        ? this.#copySection(text, at, isFinal)
        : this.#step(text, at, isFinal || text.length - at > LONGEST_MARKUP);
      if (next === at) break;
      at = next;
    }
    this.#input = text.slice(at);
    // Long markup is tried again only once it has doubled, which keeps the time linear.
    this.#retryAtLength = this.#input.length > 1024 ? 2 * this.#input.length : 0;
    this.#flush();
  }

  #copySection(text: string, at: number, isFinal: boolean): number {
    const terminator = this.#sectionEnd!;
    const index = text.indexOf(terminator, at);
    if (index >= 0) {
      this.#sectionEnd = undefined;
      return this.#copy(text, at, index + terminator.length);
    }
    // The text may end in the first part of the terminator.
    return this.#copy(text, at, text.length - (isFinal ? 0 : /[-\]]{0,2}$/.exec(text.slice(at).slice(-2))![0].length));
  }

  /** Takes a run of ordinary XML, or one piece of other markup. Gives `at` itself if it needs more input. */
  #step(text: string, at: number, isFinal: boolean): number {
    const unusual = matchAt(this.#unusual, text, at)?.index ?? text.length;
    if (unusual > at) return this.#copy(text, at, unusual);
    if (!isFinal && !text.includes(">", at) && text.length - at < SLICE) return at;
    const section = matchAt(/<!--(?!-?>)|<!\[CDATA\[/iy, text, at)?.[0];
    if (section) {
      this.#sectionEnd = section === "<!--" ? "-->" : "]]>";
      this.#output += section.toUpperCase();
      return at + section.length;
    }
    const wellFormed = this.#wellFormedLength(text, at);
    const isSpecial = this.#specialElements.includes(matchAt(/<(\w*)/y, text, at)![1].toLowerCase());
    if (wellFormed > 0 && !isSpecial) return this.#copy(text, at, at + wellFormed);
    const token = this.#read(text, at, isFinal);
    switch (token.kind) {
      case "incomplete":
        return isFinal ? this.#copy(text, at, at + 1) : at;
      case "unchanged":
        return this.#copy(text, at, token.end);
      case "text":
        this.#output += "&lt;";
        return at + 1;
      case "ignored":
        this.#output += `<!--${"\n".repeat(countLineBreaks(text.slice(at, token.end)))}-->`;
        return token.end;
      default:
        return this.#writeElement(token, text, at, isFinal);
    }
  }

  #read(text: string, at: number, isFinal: boolean): Token {
    try {
      return at + 2 >= text.length && !isFinal ? INCOMPLETE : this.#grammar.read(text, at, isFinal);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.reason, { code: error.code, at: this.#position(), hint: error.hint, cause: error });
    }
  }

  /** The length of the well-formed tag at an index, or 0. */
  #wellFormedLength(text: string, at: number): number {
    const [extent] = matchAt(TAG_EXTENT, text, at)!;
    const written = extent.slice(0, extent.lastIndexOf(">") + 1);
    const decoded = this.#decode(written);
    const tag = WELL_FORMED.exec(decoded)?.[0] ?? "";
    return decoded === written ? tag.length : Buffer.byteLength(tag);
  }

  /** Writes a tag, and the content too of an element that holds text alone. */
  #writeElement(tag: Tag, text: string, at: number, isFinal: boolean): number {
    let end = tag.end;
    if (tag.kind === "start" && this.#grammar.rawTextElements.includes(tag.name.toLowerCase())) {
      const endTag = matchAt(new RegExp(`</${tag.name}[\\s/>]`, "gi"), text, end);
      if (!endTag && !isFinal) return at;
      // A script that never ends is read as markup, or it would take the rest of the input with it.
      end = endTag?.index ?? end;
    }
    const written = text.slice(at, tag.end);
    this.#onRewrite?.(this.#decode(written), this.#position());
    let markup = `<${tag.kind === "end" ? "/" : ""}${this.#xmlName(tag.name)}`;
    for (const [name, value, keepsCase] of tag.kind === "end" ? [] : tag.attributes) {
      const key = keepsCase && name !== name.toUpperCase() ? escapeName(name) : this.#xmlName(name);
      markup += ` ${key}="${value.replaceAll('"', "&quot;").replaceAll("<", "&lt;")}"`;
    }
    markup += "\n".repeat(countLineBreaks(written) - countLineBreaks(markup)) + (tag.kind === "empty" ? "/>" : ">");
    this.#output += markup + text.slice(tag.end, end).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    return end;
  }

  #xmlName(written: string): string {
    const name = this.#decode(written);
    const isUsable = isName(name) && !name.startsWith(ESCAPE_PREFIX);
    return isUsable ? written : escapeName(name);
  }

  #decode(text: string): string {
    if (!this.#isBytes || !/[\x80-\xff]/.test(text)) return text;
    const bytes = Buffer.from(text, "latin1");
    return isUtf8(bytes) ? bytes.toString() : text;
  }

  #copy(text: string, from: number, to: number): number {
    this.#output += text.slice(from, to);
    return to;
  }

  /** Where the output so far ends. */
  #position(): Position {
    this.#flush();
    return this.#reader.interrupt();
  }

  #flush(): void {
    const output = this.#output;
    this.#output = "";
    if (!this.#isBytes) return this.#reader.pushText(output);
    // Encoding is slow on Deno, and the output is mostly the input unchanged, whose bytes are still at hand.
    const slice = this.#slice;
    const rest = slice && output.slice(slice.start);
    if (!rest || rest !== slice.text.slice(0, rest.length)) return this.#pushLatin1(output);
    this.#pushLatin1(output.slice(0, slice.start));
    this.#reader.push(slice.bytes.subarray(0, rest.length));
  }

  #pushLatin1(output: string): void {
    const buffer = this.#buffer ??= Buffer.alloc(SLICE);
    for (let at = 0; at < output.length; at += SLICE) {
      this.#reader.push(buffer.subarray(0, buffer.write(output.slice(at, at + SLICE), "latin1")));
    }
  }
}

function countLineBreaks(text: string): number {
  return text.split("\n").length - 1;
}
