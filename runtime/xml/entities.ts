/** Resolves character and entity references. */
import { quote } from "../base/errors.ts";
import { NAME } from "../kernels/names.ts";
import { htmlPackage } from "../platform/html_packages.ts";
import type { ScanContext } from "./context.ts";
import type { Dtd, Entity } from "./declarations.ts";
import type { Where } from "./faults.ts";

export interface EntityContext extends ScanContext {
  readonly prolog: { readonly dtd: Dtd };
}

const PREDEFINED = new Map([["lt", "<"], ["gt", ">"], ["amp", "&"], ["quot", '"'], ["apos", "'"]]);
/** Also takes both halves of a surrogate pair, as exports from UTF-16 programs write them. */
const REFERENCE = new RegExp(`&(?:(${NAME})|#(x[0-9a-fA-F]+|[0-9]+)(?:;&#(x[dD][c-fC-F]\\w\\w|5[67]\\d{3}))?);`, "uy");
/** A caller may know entities whose names XML refuses. */
const ANY_NAMED_REFERENCE = /&([^\s&;<#]+);/y;

/** Whether XML 1.0 has a character with this code. */
export function isXmlCharacter(code: number): boolean {
  if (code < 0x20) return code === 0x09 || code === 0x0a || code === 0x0d;
  return code < 0xd800 || (code > 0xdfff && code < 0xfffe) || (code > 0xffff && code <= 0x10ffff);
}

/** What a reference stands for, and how many UTF-16 units it takes up. */
export interface Resolved {
  /** Text as it is, or an entity whose own text must be read in turn. */
  value: string | Entity;
  length: number;
}

/** Gives what the match of a pattern stands for. `entity` is the one whose text the match is in, if any. */
type Replacer = (match: RegExpExecArray, entity: Entity | undefined) => Resolved & { where: Where };

/** Resolves the references that the lexer leaves, and holds their expansion to its limit. */
export class Entities {
  /** How many bytes entities and default attributes have added. */
  expanded = 0;
  readonly #scanner: EntityContext;
  readonly #expanding = new Set<Entity>();

  constructor(scanner: EntityContext) {
    this.#scanner = scanner;
  }

  /** Resolves the reference at the `&` at an index of a string. */
  resolve(text: string, index: number, where: Where): Resolved {
    const given = this.#fromCaller(text, index);
    if (given) return given;
    REFERENCE.lastIndex = index;
    const [written, name, first, second] = REFERENCE.exec(text) ?? [];
    if (name) return { value: this.#named(name, where), length: name.length + 2 };
    if (!written) {
      const found = quote(/^[^\s<]*/.exec(text.slice(index, index + 20))![0]);
      const reason = `expected a reference such as "&amp;", found ${found}`;
      this.#scanner.faults.damage("bare-ampersand", where, reason, 'reads a bare "&" as text');
      return { value: "&", length: 1 };
    }
    const [high, low] = [Number(`0${first}`), Number(`0${second}`)];
    if (high >> 10 === 0x36 && low >> 10 === 0x37 && high <= 0xffff) {
      this.#scanner.faults.strictOnly(
        "character-reference",
        where,
        `${quote(written)} refers to the halves of a character`,
      );
      return { value: String.fromCharCode(high, low), length: written.length };
    }
    return { value: this.character(`&#${first};`, where), length: first.length + 3 };
  }

  /** The character that a numeric reference stands for. */
  character(reference: string, where: Where): string {
    const code = Number(`0${reference.slice(2, -1)}`);
    if (code > 0x10ffff || code >> 11 === 0x1b) {
      const reason = `${quote(reference)} refers to no character`;
      this.#scanner.faults.damage("character-reference", where, reason, "keeps it as written");
      return reference;
    }
    if (!isXmlCharacter(code)) {
      this.#scanner.faults.strictOnly("character-reference", where, `XML 1.0 doesn't allow the character ${reference}`);
    }
    return String.fromCodePoint(code);
  }

  /** Gives an entity's text, unless reading it would never end or pass a limit. `leave` must follow once it is read. */
  enter(entity: Entity, where: Where): string {
    const { faults, settings } = this.#scanner;
    if (entity.text === undefined) {
      const hint = "nothing outside the input is read; declare its text in a file given with --dtd, or in the input";
      throw faults.fatal("syntax", where, `${entity.reference} is an external entity`, hint);
    }
    if (this.#expanding.has(entity)) {
      throw faults.fatal("recursive-entity", where, `the entity ${entity.reference} contains itself`);
    }
    if (this.#expanding.size === settings.limits.depth) throw faults.limit(where, "depth");
    this.charge(entity.text.length + 1, where);
    this.#expanding.add(entity);
    return entity.text;
  }

  leave(entity: Entity): void {
    this.#expanding.delete(entity);
  }

  charge(bytes: number, where: Where): void {
    const { faults, input, settings } = this.#scanner;
    const read = typeof where !== "number" ? where.offset : input.pinned?.offset ?? input.base + where;
    faults.rewrites++;
    this.expanded += bytes;
    if (this.expanded > settings.limits.expansion + 100 * read) throw faults.limit(where, "expansion");
  }

  /**
   * Replaces each match of a global pattern, in a text and in those of the entities that it leads to. `padding` goes
   * around each entity's text. It doesn't recurse, since entities may nest deeper than the stack allows.
   */
  substitute(text: string, pattern: RegExp, replace: Replacer, padding = ""): string {
    const outer: { text: string; taken: number; entity: Entity | undefined }[] = [];
    let entity: Entity | undefined;
    let result = "";
    for (let taken = 0;;) {
      pattern.lastIndex = taken;
      const match = pattern.exec(text);
      result += text.slice(taken, match?.index);
      if (match) {
        const { value, length, where } = replace(match, entity);
        taken = match.index + length;
        result += typeof value === "string" ? value : padding;
        if (typeof value === "string") continue;
        outer.push({ text, taken, entity });
        [text, taken, entity] = [this.enter(value, where), 0, value];
      } else if (entity) {
        this.leave(entity);
        result += padding;
        ({ text, taken, entity } = outer.pop()!);
      } else return result;
    }
  }

  /** An attribute's value from its text as written. `locate` is asked about indexes of that text, in rising order. */
  attributeValue(written: string, locate: (index: number) => Where): string {
    const { faults, settings } = this.#scanner;
    let where: Where = 0;
    return this.substitute(written, settings.verbatim ? /[&<]/g : /[&<\t\n\r]/g, (match, entity) => {
      const { 0: found, index, input: text } = match;
      if (found !== "&" && found !== "<") {
        // In an entity, a CR that is still there was written as a reference.
        return { value: " ", length: !entity && text.startsWith("\r\n", index) ? 2 : 1, where };
      }
      if (!entity) where = locate(index);
      if (found === "&") {
        const { value, length } = this.resolve(text, index, where);
        return { value, length, where };
      }
      const reason = 'found "<" in the value of an attribute, expected "&lt;"';
      faults.damage("less-than-in-attribute", where, reason, "reads it as text");
      return { value: found, length: 1, where };
    });
  }

  /** The setting `entity` is asked about a name before the DTD and HTML's entities. */
  #fromCaller(text: string, index: number): Resolved | undefined {
    const { entity } = this.#scanner.settings;
    if (!entity) return;
    ANY_NAMED_REFERENCE.lastIndex = index;
    const name = ANY_NAMED_REFERENCE.exec(text)?.[1];
    if (!name) return;
    const value = entity(name);
    return value === undefined ? undefined : { value, length: name.length + 2 };
  }

  #named(name: string, where: Where): string | Entity {
    const { faults, prolog: { dtd }, settings } = this.#scanner;
    const declared = PREDEFINED.get(name) ?? dtd.entities.get(name);
    if (declared) return declared;
    const written = `&${name};`;
    const html = htmlPackage("entities/decode").decodeHTMLStrict(written);
    if (html !== written && !faults.isStrict) return html;
    const reason = `the entity ${written} is not declared`;
    const lacksDtd = dtd.external !== undefined && !settings.dtd;
    const kind = lacksDtd ? "missing-dtd" : "unknown-entity";
    const hint = lacksDtd
      ? `the input names the DTD ${quote(dtd.external!)}, which is read only if given with --dtd FILE`
      : undefined;
    if (html !== written) {
      throw faults.fatal(kind, where, reason, hint ?? "--mode tolerant knows HTML's entities");
    }
    faults.damage(kind, where, reason, "keeps it as written", hint);
    return written;
  }
}
