/** Reads a DTD for what changes a document's content: entities and attributes' defaults. The rest is only checked. */
import { type Position, quote } from "../base/errors.ts";
import { NAME, NAME_CHARACTER } from "../kernels/names.ts";
import type { Dtd, Entity } from "./declarations.ts";
import type { Entities, EntityContext } from "./entities.ts";
import { XmlError } from "./xml_error.ts";

export interface DtdContext extends EntityContext {
  readonly entities: Entities;
}

const sticky = (source: string): RegExp => new RegExp(source, "uy");
const S = "[ \\t\\r\\n]";
const choice = (item: string): string => `\\(${S}*${item}(?:${S}*\\|${S}*${item})*${S}*\\)`;
const BLANKS = sticky(`${S}+`);
const COUNT_AND_BLANKS = sticky(`[?*+]?${S}*`);
const A_NAME = sticky(NAME);
const LITERAL = /"[^"]*"|'[^']*'/y;
const PUBLIC_ID = /"[-'()+,./:=?;!*#@$%\w \r\n]*"|'[-()+,./:=?;!*#@$%\w \r\n]*'/y;
const PARAMETER = sticky(`%(${NAME});`);
const MIXED_CONTENT = sticky(`\\(${S}*#PCDATA(?:(?:${S}*\\|${S}*${NAME})*${S}*\\)\\*|${S}*\\))`);
const ATTRIBUTE_TYPE = sticky(
  `CDATA|ID(?:REFS?)?|ENTIT(?:Y|IES)|NMTOKENS?|NOTATION${S}+${choice(NAME)}|${choice(`${NAME_CHARACTER}+`)}`,
);
const REST_OF_DECLARATION = /[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>/y;
/** Up to the next declaration, or the "]" that ends the DOCTYPE. */
const REST_OF_DAMAGE = /[^]*?(?=<[!?]|\]?\s*>?\s*$)/y;
const LITERAL_OR_PARAMETER = new RegExp(`"[^"]*"|'[^']*'|%(${NAME});`, "gu");
const IN_ENTITY_VALUE = new RegExp(`(&#(?:x[0-9a-fA-F]+|[0-9]+);)|&${NAME};|%(${NAME});|([&%])`, "gu");

/** Turns indexes of a text into positions. It is quick as long as they rise. */
function locator(text: string, start: Position): (index: number) => Position {
  let [passed, position] = [0, start];
  return (index) => {
    if (index < passed) [passed, position] = [0, start];
    const between = text.slice(passed, passed = index);
    const lines = between.split("\n");
    return position = {
      source: start.source,
      line: position.line + lines.length - 1,
      column: (lines.length > 1 ? 1 : position.column) + [...lines.at(-1)!].length,
      offset: position.offset + new TextEncoder().encode(between).length,
    };
  };
}

/** Adds what a whole `<!DOCTYPE ...>` declares to the scanner's DTD. */
export function readDoctype(scanner: DtdContext, written: string, start: Position): void {
  const text = written.replace(/\r\n?/g, "\n");
  new DtdReader(scanner, text, locator(text, start), false).doctype();
}

/** Adds what a DTD file declares. */
export function readDtdFile(scanner: DtdContext, file: { name: string; text: string }): void {
  const text = file.text.replace(/\r\n?/g, "\n");
  const reader = new DtdReader(
    scanner,
    text,
    locator(text, { source: file.name, line: 1, column: 1, offset: 0 }),
    true,
  );
  reader.file();
}

class DtdReader {
  #at = 0;
  /** The INCLUDE sections that have begun in this text and not ended. */
  #openSections = 0;
  /** The offset of the last damage that was reported. */
  #lastDamage: number | undefined;
  readonly #scanner: DtdContext;
  readonly #dtd: Dtd;
  readonly #text: string;
  readonly #locate: (index: number) => Position;
  /** Only a file may have conditional sections, and parameter entities inside declarations. */
  readonly #isFile: boolean;

  constructor(scanner: DtdContext, text: string, locate: (index: number) => Position, isFile: boolean) {
    this.#scanner = scanner;
    this.#dtd = scanner.prolog.dtd;
    this.#text = text;
    this.#locate = locate;
    this.#isFile = isFile;
  }

  doctype(): void {
    this.#pastDamage(() => this.#doctypeStart(), /[^[]*/y);
    if (this.#take(/\[/y)) {
      const subset = (): void => {
        this.#declarations();
        if (!this.#sees(/\]?\s*>?\s*$/y)) throw this.#unexpected('a declaration or "]"');
      };
      while (!this.#pastDamage(subset, REST_OF_DAMAGE));
      if (!this.#pastDamage(() => this.#expect(/\]/y, '"]"'), /[^]*/y)) return;
    }
    this.#pastDamage(() => this.#endOfDeclaration(), /[^]*/y);
  }

  /** Gives false if `read` has met damage. In repair mode that is reported, and what `rest` matches is passed over. */
  #pastDamage(read: () => void, rest: RegExp): boolean {
    const from = this.#at;
    try {
      read();
      return true;
    } catch (error) {
      if (!(error instanceof XmlError) || (error.kind !== "syntax" && error.kind !== "unknown-entity")) throw error;
      // A fault with a hint has been judged by the mode already.
      if (error.hint !== undefined) throw error;
      const { source, line, column, offset } = error;
      const where = { source, line, column, offset } as Position;
      if (offset !== this.#lastDamage) {
        this.#scanner.faults.damage("damaged-dtd", where, error.reason, "passes over that part of the DTD");
      }
      this.#lastDamage = offset;
      // What could not even be begun must not be tried again.
      if (this.#at === from) this.#at++;
      this.#take(rest);
      return false;
    }
  }

  #doctypeStart(): void {
    if (!this.#take(/<!DOCTYPE/y)) {
      this.#scanner.faults.strictOnly("syntax", this.#here(), "expected DOCTYPE in capitals");
      this.#expect(/<!DOCTYPE/iy, "DOCTYPE");
    }
    this.#space();
    this.#expect(A_NAME, "the root element's name");
    if (this.#take(BLANKS) && this.#sees(/SYSTEM|PUBLIC/y)) this.#dtd.external = this.#externalId(false);
    this.#take(BLANKS);
    if (!this.#sees(/[[>]|$/y)) throw this.#unexpected('"[" or ">"');
  }

  file(): void {
    this.#take(/\ufeff?(?:<\?xml\s[^>]*>)?/y);
    this.#declarations();
    this.#expect(/$/y, "a declaration");
  }

  /** Reads on through parameter entities, without recursion, since they may nest deeper than the stack allows. */
  #declarations(): void {
    const open: { reader: DtdReader; entity: Entity }[] = [];
    while (true) {
      const reader = open.at(-1)?.reader ?? this;
      reader.#ownDeclarations();
      if (reader.#sees(PARAMETER)) {
        const where = reader.#here();
        const entity = this.#parameter(reader.#take(PARAMETER)!.slice(1, -1), where);
        // The file that the user gave stands in for those that the input would have read.
        if (entity.text === undefined && !this.#isFile && this.#scanner.settings.dtd) continue;
        open.push({ reader: this.#inner(this.#scanner.entities.enter(entity, where), where), entity });
        continue;
      }
      if (reader.#openSections > 0) throw reader.#unexpected('a declaration or "]]>"');
      if (open.length === 0) return;
      reader.#expect(/$/y, "a declaration");
      this.#scanner.entities.leave(open.pop()!.entity);
    }
  }

  /** Reads up to a parameter entity, or whatever else is no declaration. */
  #ownDeclarations(): void {
    while (true) {
      this.#take(BLANKS);
      if (this.#openSections > 0 && this.#take(/\]\]>/y)) this.#openSections--;
      else if (this.#take(/<!--/y)) {
        this.#expect(/[^]*?--/y, 'a comment that ends in "-->"');
        this.#expect(/>/y, '">" after "--" in a comment');
      } else if (this.#take(/<\?/y)) this.#instruction();
      else if (this.#isFile && this.#take(/<!\[/y)) this.#conditionalSection();
      else if (!this.#sees(/<!/y)) return;
      else if (!this.#isFile) this.#declaration();
      else {
        const where = this.#here();
        const text = this.#withoutParameters(
          this.#expect(REST_OF_DECLARATION, 'a declaration that ends in ">"'),
          where,
        );
        // Elements change no content, and old DTDs declare them in SGML's ways.
        if (this.#scanner.faults.isStrict || !text.startsWith("<!ELEMENT")) this.#inner(text, where).#declaration();
      }
    }
  }

  #declaration(): void {
    const keyword = this.#expect(/<!(?:ELEMENT|ATTLIST|ENTITY|NOTATION)/y, "ELEMENT, ATTLIST, ENTITY or NOTATION");
    this.#space();
    if (keyword === "<!ELEMENT") this.#element();
    else if (keyword === "<!ATTLIST") this.#attributeList();
    else if (keyword === "<!ENTITY") this.#entity();
    else {
      this.#nameWithoutColon();
      this.#space();
      this.#externalId(true);
    }
    this.#endOfDeclaration();
  }

  #instruction(): void {
    if (this.#sees(/xml(?=[\s?])/iy)) throw this.#unexpected("a target other than xml");
    this.#nameWithoutColon();
    this.#expect(/\?>|[ \t\n][^]*?\?>/y, 'a space or "?>"');
  }

  #conditionalSection(): void {
    const where = this.#here();
    const keyword = this.#withoutParameters(this.#expect(/[^[]*\[/y, '"["'), where).slice(0, -1).trim();
    if (keyword === "INCLUDE") this.#openSections++;
    else if (keyword === "IGNORE") {
      for (let open = 1; open > 0;) open += this.#expect(/[^]*?(?:<!\[|\]\]>)/y, '"]]>"').endsWith("[") ? 1 : -1;
    } else throw this.#scanner.faults.fatal("syntax", where, `expected INCLUDE or IGNORE, found ${quote(keyword)}`);
  }

  #element(): void {
    this.#expect(A_NAME, "an element's name");
    this.#space();
    if (this.#take(/EMPTY|ANY/y) || this.#take(MIXED_CONTENT)) return;
    this.#expect(/\(/y, "a content model");
    // For each open group, what separates its items once that is known.
    const separators: (string | undefined)[] = [undefined];
    while (true) {
      this.#take(BLANKS);
      if (this.#take(/\(/y)) {
        separators.push(undefined);
        continue;
      }
      this.#expect(A_NAME, 'a name or "("');
      this.#take(COUNT_AND_BLANKS);
      while (separators.length > 0 && this.#take(/\)/y)) {
        separators.pop();
        this.#take(COUNT_AND_BLANKS);
      }
      if (separators.length === 0) return;
      const separator = separators.pop();
      separators.push(this.#expect(sticky(`[${separator ?? ",|"}]`), `"${separator ?? ","}" or ")"`));
    }
  }

  #attributeList(): void {
    const element = this.#expect(A_NAME, "an element's name");
    while (this.#take(BLANKS) && !this.#sees(/>/y)) {
      const attribute = this.#expect(A_NAME, "an attribute's name");
      this.#space();
      const isTokens = this.#expect(ATTRIBUTE_TYPE, "an attribute's type") !== "CDATA";
      this.#space();
      this.#dtd.declare(element, attribute, { isTokens, fallback: this.#fallback() });
    }
  }

  #fallback(): string | undefined {
    if (this.#take(/#REQUIRED|#IMPLIED/y)) return;
    if (this.#take(/#FIXED/y)) this.#space();
    const sgmlToken = this.#isFile && !this.#scanner.faults.isStrict && this.#take(/[\w.-]+/y);
    if (sgmlToken) return sgmlToken;
    const where = this.#here();
    return this.#scanner.entities.attributeValue(this.#literal("a default value"), () => where);
  }

  #entity(): void {
    const isParameter = this.#take(/%/y) !== undefined;
    if (isParameter) this.#space();
    const name = this.#nameWithoutColon();
    this.#space();
    const where = this.#here();
    const text = this.#sees(/["']/y) ? this.#entityValue(this.#literal("a value"), where) : undefined;
    if (text === undefined) {
      this.#externalId(false);
      if (!isParameter && this.#take(/[ \t\n\r]+NDATA[ \t\n\r]+/y)) this.#expect(A_NAME, "a notation's name");
    }
    const declared = isParameter ? this.#dtd.parameters : this.#dtd.entities;
    const earlier = declared.get(name);
    // The first declaration holds, but a file may give the text of an entity that is otherwise out of reach.
    if (!earlier || (this.#isFile && earlier.text === undefined)) {
      declared.set(name, { reference: `${isParameter ? "%" : "&"}${name};`, text });
    }
  }

  #entityValue(written: string, where: Position): string {
    const { entities, faults } = this.#scanner;
    return entities.substitute(written, IN_ENTITY_VALUE, ([reference, character, parameter, bare]) => {
      let value: string | Entity = reference;
      if (character) value = entities.character(character, where);
      else if (parameter && this.#isFile) value = this.#parameter(parameter, where);
      else if (parameter || bare) {
        throw faults.fatal("syntax", where, `found ${quote(reference)} in the value of an entity`);
      }
      return { value, length: reference.length, where };
    });
  }

  /** Gives the system identifier. */
  #externalId(isOptionalAfterPublic: boolean): string | undefined {
    const keyword = this.#expect(/SYSTEM|PUBLIC/y, "a value in quotes, SYSTEM or PUBLIC");
    this.#space();
    if (keyword === "PUBLIC") {
      this.#expect(PUBLIC_ID, "a public identifier");
      if (isOptionalAfterPublic && !this.#sees(/[ \t\n\r]+["']/y)) return;
      this.#space();
    }
    return this.#literal("a file's name");
  }

  #parameter(name: string, where: Position): Entity {
    const entity = this.#dtd.parameters.get(name);
    if (!entity) throw this.#scanner.faults.fatal("unknown-entity", where, `the entity %${name}; is not declared`);
    return entity;
  }

  #withoutParameters(text: string, where: Position): string {
    return this.#scanner.entities.substitute(text, LITERAL_OR_PARAMETER, ([found, name]) => (
      { value: name ? this.#parameter(name, where) : found, length: found.length, where }
    ), " ");
  }

  #inner(text: string, where: Position): DtdReader {
    return new DtdReader(this.#scanner, text, () => where, this.#isFile);
  }

  #nameWithoutColon(): string {
    const name = this.#expect(A_NAME, "a name");
    if (name.includes(":") && !this.#scanner.settings.ignoreNamespaces) {
      this.#scanner.faults.strictOnly("syntax", this.#here(), `expected a name without a colon, found "${name}"`);
    }
    return name;
  }

  #literal(what: string): string {
    return this.#expect(LITERAL, `${what} in quotes`).slice(1, -1);
  }

  #space(): void {
    this.#expect(BLANKS, "a space");
  }

  #endOfDeclaration(): void {
    this.#take(BLANKS);
    this.#expect(/>/y, '">"');
  }

  #sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    return pattern.test(this.#text);
  }

  #take(pattern: RegExp): string | undefined {
    return this.#sees(pattern) ? this.#text.slice(this.#at, this.#at = pattern.lastIndex) : undefined;
  }

  #expect(pattern: RegExp, what: string): string {
    const taken = this.#take(pattern);
    if (taken === undefined) throw this.#unexpected(what);
    return taken;
  }

  #unexpected(what: string): Error {
    const found = this.#at < this.#text.length ? quote(this.#text.slice(this.#at, this.#at + 20)) : "its end";
    return this.#scanner.faults.fatal("syntax", this.#here(), `in the DTD: expected ${what}, found ${found}`);
  }

  #here(): Position {
    return this.#locate(this.#at);
  }
}
