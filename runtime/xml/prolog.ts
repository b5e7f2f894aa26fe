/** Reads and checks what lies outside the root element. */
import { quote } from "../base/errors.ts";
import { Dtd } from "./declarations.ts";
import { type DtdContext, readDoctype, readDtdFile } from "./dtd.ts";

interface PrologContext extends DtdContext {
  readonly nesting: { readonly depth: number };
}

const S = "[ \\t\\r\\n]";
const pair = (name: string, value: string): string => `${S}+${name}${S}*=${S}*(?:"${value}"|'${value}')`;
const DECLARATION = new RegExp(
  `^<\\?xml${pair("version", "1\\.[0-9]+")}(?:${pair("encoding", "[A-Za-z][\\w.-]*")})?` +
    `(?:${pair("standalone", "(?:yes|no)")})?${S}*\\?>$`,
);

/** Where the scanner stands among the documents of an input, as plain data. */
export interface PrologState {
  /** Whether the current document's root has begun. */
  hasRoot: boolean;
  /** Whether any has. */
  hadRoot: boolean;
  /** Whether a declaration has begun a second document. */
  isConcatenated: boolean;
  doctype?: string;
  /** As the first document declares it. */
  encoding?: string;
  /** What a document that declares none is read as, if a server has named that. */
  charset?: string;
}

/** All that lies outside the root: the declaration, the DOCTYPE, and where one document ends and the next begins. */
export class Prolog {
  dtd: Dtd = new Dtd();
  state: PrologState = {
    hasRoot: false,
    hadRoot: false,
    isConcatenated: false,
    doctype: undefined,
    encoding: undefined,
    charset: undefined,
  };
  /** The offset at which `strict` wants the declaration. */
  start = 0;
  readonly #scanner: PrologContext;

  constructor(scanner: PrologContext) {
    this.#scanner = scanner;
  }

  declaration(written: string, at: number): void {
    const { faults, input, nesting } = this.#scanner;
    if (nesting.depth > 0 || input.pinned) {
      return faults.damage("misplaced-declaration", at, "found an XML declaration inside an element", "passes over it");
    }
    if (input.base + at !== this.start) {
      faults.strictOnly("misplaced-declaration", at, "the XML declaration must be at the very start");
    }
    if (!DECLARATION.test(written)) {
      faults.strictOnly("malformed-declaration", at, `the XML declaration is malformed: ${quote(written)}`);
    }
    this.#checkEncoding(/encoding\s*=\s*["']([^"']*)/i.exec(written)?.[1], at);
    if (!this.state.hasRoot) return;
    this.state.isConcatenated = true;
    this.#beginDocument(undefined);
  }

  doctype(written: string, at: number): void {
    const { faults, input, nesting } = this.#scanner;
    if (nesting.depth > 0 || input.pinned || (this.state.doctype !== undefined && !this.state.hasRoot)) {
      return faults.damage("misplaced-doctype", at, "found a DOCTYPE where none may stand", "passes over it");
    }
    if (this.state.hasRoot) faults.strictOnly("outside-root", at, "found a DOCTYPE after the root element");
    this.#beginDocument(written, at);
  }

  /** Called for each element at the top, before its attributes are finished. */
  beginRoot(): void {
    const { faults, input } = this.#scanner;
    if (this.state.hasRoot) faults.strictOnly("outside-root", input.tokenFrom, "found a second root element");
    this.state.hasRoot = this.state.hadRoot = true;
  }

  cdataOutsideRoot(at: number): Error {
    const hint = "--mode repair passes over stray text";
    return this.#scanner.faults.fatal("outside-root", at, "found CDATA outside the root element", hint);
  }

  /** Only blanks may stand outside the root, and only as themselves. */
  textOutsideRoot(): void {
    const { faults, input, handler } = this.#scanner;
    const written = input.read(input.tokenFrom, input.tokenTo);
    if (written.startsWith("<![CDATA[")) throw this.cdataOutsideRoot(input.tokenFrom);
    const index = written.search(faults.isStrict ? /[^ \t\r\n]/ : /[^\0- \ufeff]/);
    if (index < 0) return handler.aside?.("blank");
    const at = input.tokenFrom + new TextEncoder().encode(written.slice(0, index)).length;
    const hint = this.state.hadRoot ? "--mode repair passes over stray text" : "is this XML? If so, try --mode repair";
    const found = quote(String.fromCodePoint(written.codePointAt(index)!));
    throw faults.fatal(
      "outside-root",
      at,
      `expected a tag, found text outside the root element, starting with ${found}`,
      hint,
    );
  }

  end(): void {
    const { faults, input } = this.#scanner;
    if (!this.state.hadRoot) throw faults.fatal("empty", input.end, "the input is empty: it has no element");
    if (!this.state.hasRoot) faults.damage("cut-off", input.end, "the last document has no element", "passes over it");
  }

  /** Called before the first byte. */
  begin(): void {
    this.#beginDocument(undefined);
  }

  restore(state: PrologState): void {
    if (state.doctype !== this.state.doctype) this.#beginDocument(state.doctype);
    Object.assign(this.state, state, { doctype: state.doctype, encoding: state.encoding, charset: state.charset });
  }

  #beginDocument(doctype: string | undefined, at = 0): void {
    const { input, settings } = this.#scanner;
    this.state.hasRoot = false;
    this.state.doctype = doctype;
    this.dtd = new Dtd();
    if (doctype !== undefined && !settings.ignoreDtd) readDoctype(this.#scanner, doctype, input.locate(at));
    if (settings.dtd) readDtdFile(this.#scanner, settings.dtd);
  }

  /** The whole input was decoded by its first declaration, so a later document in another encoding would be bent. */
  #checkEncoding(written: string | undefined, at: number): void {
    const { faults, settings } = this.#scanner;
    const undeclared = this.state.charset ?? "UTF-8";
    const declared = written ?? undeclared;
    if (!this.state.hadRoot) this.state.encoding = declared;
    const first = this.state.encoding ?? undeclared;
    const plain = (label: string): string => label.toLowerCase().replace(/[-_]/g, "");
    if (settings.ignoreEncoding || plain(declared) === plain(first)) return;
    // Read as UTF-8 or ASCII, other encodings fail at their first special character, unless they use only ASCII's bytes.
    if (/^utf|ascii/i.test(first) && !/iso2022|^utf7|^hz/.test(plain(declared))) return;
    const hint = "split the file, or name the encoding of all of it with --encoding";
    throw faults.fatal("encoding", at, `this document is in ${declared}, but the input began in ${first}`, hint);
  }
}
