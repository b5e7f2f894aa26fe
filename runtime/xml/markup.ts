/** Reads the markup that the lexer leaves. */
import { quote } from "../base/errors.ts";
import { NAME } from "../kernels/names.ts";
import * as P from "../kernels/protocol.ts";
import { type DamagedTag, readDamagedTag } from "./damaged_tag.ts";
import type { DtdContext } from "./dtd.ts";
import type { Structure } from "./handler.ts";
import { MADE_UP } from "./input_buffer.ts";
import type { Nesting } from "./nesting.ts";
import type { Prolog } from "./prolog.ts";
import { finishDamagedTag } from "./start_tag.ts";

interface MarkupContext extends DtdContext {
  readonly structure: Structure;
  readonly prolog: Prolog;
  readonly nesting: Nesting;
  addText(text: string): void;
}

/** Given in place of an index when the bytes end before the markup does. */
export const INCOMPLETE = -1;

const [QUOTE, APOSTROPHE, HYPHEN, LESS, GREATER, QUESTION, OPEN_BRACKET, CLOSE_BRACKET] = new TextEncoder().encode(
  `"'-<>?[]`,
);
/** A tag that isn't a declaration which has lost its "!". */
const START_TAG = new RegExp(`^<(?!ELEMENT|ATTLIST|ENTITY|NOTATION)${NAME}`, "u");
/** The end of a DTD and the start of the root. The end of a CDATA section has two brackets. */
const LEAVES_DOCTYPE = />\s*\]\s*>\s*</;
/** The most bytes of a malformed tag that repair tries to read. */
const LONGEST_DAMAGED_TAG = 2 ** 16;
const INSTRUCTION = new RegExp(`^<\\?(${NAME})(?:[ \\t\\r\\n]|\\?>$)`, "u");

const EXPECTED: Record<number, [what: string, mend?: string]> = {
  [P.EXPECTED_NAME]: ["a name"],
  [P.EXPECTED_TAG_END]: ['">"'],
  [P.EXPECTED_SPACE]: ["a space between attributes", "adds it"],
  [P.EXPECTED_EQUALS]: ['"=" after the name of an attribute'],
  [P.EXPECTED_QUOTE]: ["a value in quotes", "reads up to a space"],
  [P.EXPECTED_VALUE_END]: ['the closing quote, or "&lt;"', 'reads "<" in a value as text'],
};

/**
 * The markup at which the lexer stops: comments, CDATA, instructions, the DOCTYPE and malformed tags.
 * Each method takes a span of the input buffer and gives the index to go on at.
 */
export class Markup {
  /** Comments and CDATA are never held whole, so the scanner may be inside one between chunks. */
  section: "comment" | "CDATA section" | undefined;
  /** The line on which the open section starts. */
  sectionLine = 0;
  readonly #scanner: MarkupContext;

  constructor(scanner: MarkupContext) {
    this.#scanner = scanner;
  }

  /** Reads what starts with `<!` or `<?`. */
  declaration(at: number, end: number): number {
    const { faults, input, nesting, prolog } = this.#scanner;
    if (input.bytes[at + 1] === QUESTION) return this.#instruction(at, end);
    if (this.#startsWith("<!--", at, end)) return this.#enter("comment", at, 4);
    if (this.#startsWith("<![CDATA[", at, end)) {
      this.#scanner.handler.aside?.("cdata");
      if (nesting.depth > 0 || faults.isRepair) return this.#enter("CDATA section", at, 9);
      throw prolog.cdataOutsideRoot(at);
    }
    const start = input.read(at, Math.min(end, at + 9));
    if (start.toUpperCase() === "<!DOCTYPE") return this.#doctype(at, end);
    if (["<!--", "<![CDATA[", "<!DOCTYPE"].some((word) => word.startsWith(start.toUpperCase()) && end < at + 9)) {
      return INCOMPLETE;
    }
    return this.bareLessThan(at, 'expected a comment, CDATA or a DOCTYPE after "<!"');
  }

  /** Passes over as much of a comment as there is. */
  comment(at: number, end: number): number {
    const { faults, input, handler } = this.#scanner;
    const { bytes } = input;
    for (; at + 2 < end; at++) {
      if (bytes[at] !== HYPHEN || bytes[at + 1] !== HYPHEN) continue;
      if (bytes[at + 2] === GREATER) {
        this.section = undefined;
        handler.aside?.("comment");
        return at + 3;
      }
      const mend = "passes over it, and leaves out all that the comment holds";
      faults.damage("hyphens-in-comment", at, 'found "--" inside a comment', mend);
    }
    return at;
  }

  malformedTag(stop: number, at: number, faultAt: number, end: number, isFinal: boolean): number {
    const { faults, input, structure: { records } } = this.#scanner;
    const [what, mend] = EXPECTED[stop];
    // A name that was refused is whole. Of anything else only the first character is sure to be there.
    const ahead = input.read(faultAt, Math.min(end, faultAt + 200));
    const [found] = (stop === P.EXPECTED_NAME && /^[^\0- /<=>"'&]+/.exec(ahead)) || /^[^]/u.exec(ahead)!;
    const reason = `malformed tag: expected ${what}, found ${quote(found)}`;
    if (mend && !faults.isRepair) throw faults.fatal("syntax", faultAt, reason, `--mode repair ${mend}`);
    if (!records) return this.bareLessThan(at, reason);
    const limit = at + LONGEST_DAMAGED_TAG;
    const next = input.indexOf(LESS, at + 1, Math.min(end, limit));
    if (next < 0 && end < limit && !isFinal) return INCOMPLETE;
    const text = input.read(at, next < 0 ? Math.min(end, limit) : next);
    const tag = next < 0 && end >= limit ? undefined : readDamagedTag(text, records.names);
    if (tag) {
      this.#openDamaged(tag, at, reason);
      return at + new TextEncoder().encode(text.slice(0, tag.length)).length;
    }
    return this.bareLessThan(at, reason, records.names.has(/(?<=^<)[^\s</>]*/.exec(text)![0]));
  }

  /** Text outside a record is not kept, so there the report warns of a loss. */
  bareLessThan(at: number, reason: string, hasRecordName = false): number {
    const mayBeRecord = hasRecordName || this.#scanner.structure.records?.isOpen === false;
    const loss = mayBeRecord ? ", so a record that starts here may be lost" : "";
    this.#scanner.faults.damage("bare-less-than", at, reason, `reads a bare "<" as text${loss}`);
    this.#scanner.addText("<");
    return at + 1;
  }

  #openDamaged(tag: DamagedTag, at: number, reason: string): void {
    const { faults, input, nesting, space, structure } = this.#scanner;
    const { pinned, tokenTo } = input;
    const where = input.locate(at);
    const names = tag.attributes.map(([name]) => name).join(" ");
    faults.damage("damaged-tag", where, reason, `reads it as <${tag.name}> with the attributes ${quote(names)}`);
    const span = finishDamagedTag(this.#scanner, tag, where);
    const { id } = space.names.intern(tag.name);
    input.pinned = where;
    input.tokenTo = MADE_UP;
    nesting.mayDeclare = true;
    structure.open(id, ...span);
    if (tag.isEmpty) structure.close(id);
    input.pinned = pinned;
    input.tokenTo = tokenTo;
  }

  #enter(section: "comment" | "CDATA section", at: number, length: number): number {
    this.section = section;
    this.sectionLine = this.#scanner.input.locate(at).line;
    return at + length;
  }

  #instruction(at: number, end: number): number {
    const { faults, input, prolog, handler, settings } = this.#scanner;
    const after = this.#after("?>", at + 2, end);
    if (after === INCOMPLETE) return INCOMPLETE;
    const written = input.read(at, after);
    const target = INSTRUCTION.exec(written)?.[1];
    if (!target) return this.bareLessThan(at, `expected a name and a space after "<?", found ${quote(written)}`);
    const isDeclaration = target.toLowerCase() === "xml";
    if (isDeclaration) prolog.declaration(written, at);
    if (target.includes(":") && !settings.ignoreNamespaces) {
      faults.strictOnly("syntax", at, `expected a name without a colon, found "${target}"`);
    }
    handler.aside?.(isDeclaration ? "declaration" : "instruction");
    return after;
  }

  /** In repair mode a start tag ends it too, so that one which lacks its end doesn't take the records with it. */
  #doctype(from: number, end: number): number {
    const { input, prolog, handler } = this.#scanner;
    let inSubset = false;
    for (let at = from + 2; at !== INCOMPLETE && at < end;) {
      const byte = input.bytes[at];
      if (byte === QUOTE || byte === APOSTROPHE) at = this.#afterLiteral(at, end);
      else if (byte === LESS && this.#startsWith("<!--", at, end)) at = this.#afterInDoctype("-->", at, at + 4, end);
      else if (byte === LESS && this.#startsWith("<?", at, end)) at = this.#afterInDoctype("?>", at, at + 2, end);
      else if (byte === GREATER ? !inSubset : byte === LESS && this.#mayRepairDtd && this.#isStartTag(at, end)) {
        if (byte === GREATER) at++;
        prolog.doctype(input.read(from, at), from);
        handler.aside?.("doctype");
        return at;
      } else {
        if (byte === OPEN_BRACKET || byte === CLOSE_BRACKET) inSubset = byte === OPEN_BRACKET;
        at++;
      }
    }
    return INCOMPLETE;
  }

  /** Like `#after`, in a DOCTYPE. What is closed only in the records, or never, is passed over by its first byte. */
  #afterInDoctype(word: string, at: number, from: number, end: number): number {
    const after = this.#after(word, from, end);
    if (!this.#mayRepairDtd) return after;
    return LEAVES_DOCTYPE.test(this.#scanner.input.read(at, after === INCOMPLETE ? end : after)) ? at + 1 : after;
  }

  /** A stray quote is told by what follows the next one. */
  #afterLiteral(at: number, end: number): number {
    const { bytes } = this.#scanner.input;
    const after = this.#afterInDoctype(String.fromCharCode(bytes[at]), at, at + 1, end);
    if (!this.#mayRepairDtd || after === INCOMPLETE || after === at + 1) return after;
    if (after === end) return INCOMPLETE;
    return /[\s>[]/.test(String.fromCharCode(bytes[after])) ? after : at + 1;
  }

  get #mayRepairDtd(): boolean {
    return this.#scanner.faults.isRepair && !this.#scanner.settings.ignoreDtd;
  }

  #isStartTag(at: number, end: number): boolean {
    const { input } = this.#scanner;
    const close = input.indexOf(GREATER, at, end);
    return close >= 0 && START_TAG.test(input.read(at, Math.min(close, at + 16)));
  }

  #startsWith(word: string, at: number, end: number): boolean {
    const { bytes } = this.#scanner.input;
    for (let index = 0; index < word.length; index++) if (bytes[at + index] !== word.charCodeAt(index)) return false;
    return at + word.length <= end;
  }

  #after(word: string, at: number, end: number): number {
    const first = word.charCodeAt(0);
    for (; (at = this.#scanner.input.indexOf(first, at, end)) >= 0; at++) {
      if (this.#startsWith(word, at, end)) return at + word.length;
    }
    return INCOMPLETE;
  }
}
