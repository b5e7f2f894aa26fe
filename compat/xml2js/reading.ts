import { InputError, type Position, quote } from "../../runtime/base/errors.ts";
import { isName } from "../../runtime/kernels/names.ts";
import type { EventHandler } from "../../runtime/xml/events.ts";
import { isEmptyInput, looseSaxReader, type Reader, saxReader, withoutHint } from "../common/dialects.ts";
import { DOCTYPE, matchAt } from "../tag_soup/grammar.ts";
import type { Options } from "./options.ts";
import type { SaxParser } from "./sax_parser.ts";
import { type Assign, TreeBuilder } from "./tree.ts";

/** Thrown through the scanner to stop it, since whatever follows the root is ignored. */
const ROOT_ENDED = Symbol("the root has ended");

/** One document being parsed, as much at a time as the caller likes. */
export class Reading {
  done: boolean;
  result: unknown = null;
  #xml: string;
  #at = 0;
  #reader: Reader | undefined;

  constructor(xml: string, options: Required<Options>, sax: SaxParser, assign: Assign) {
    this.#xml = xml;
    this.done = xml.trim() === "";
    if (this.done) return;
    const tree = new TreeBuilder(options, (result) => {
      this.result = result;
      throw ROOT_ENDED;
    }, assign);
    const handler: EventHandler = Object.assign(tree, {
      aside(kind: string) {
        if (kind === "doctype") sax.ondoctype?.(doctypeOf(xml));
      },
    });
    const entity = (name: string) => {
      const text = sax.ENTITIES[name] ?? sax.ENTITIES[name.toLowerCase()];
      return text === undefined || typeof text === "function" ? undefined : String(text);
    };
    if (!options.strict) refuseUnreadableRoot(xml);
    this.#reader = (options.strict ? saxReader : looseSaxReader)(handler, entity);
  }

  locate(): Position | undefined {
    return this.#reader?.locate();
  }

  advance(characters: number): void {
    if (this.done) return;
    const xml = this.#xml;
    let end = Math.min(this.#at + characters, xml.length);
    if (xml.codePointAt(end - 1)! > 0xffff) end++;
    try {
      this.#reader!.pushText(xml.slice(this.#at, this.#at = end));
      if (end === xml.length) this.#reader!.end();
    } catch (error) {
      if (error !== ROOT_ENDED && !isEmptyInput(error)) throw withoutHint(error);
      this.done = true;
    }
  }
}

/** The index after the blanks, comments and instructions that begin at `at`. */
function skipMisc(xml: string, at: number): number {
  return at + matchAt(/(?:\s+|<!--[^]*?-->|<\?[^]*?\?>)*/y, xml, at)![0].length;
}

function doctypeOf(xml: string): string {
  return matchAt(DOCTYPE, xml, skipMisc(xml, 0))?.[0].slice("<!DOCTYPE".length, -1) ?? "";
}

/** sax takes a root such as `<1a>` for text, so its first child would become the whole result. */
function refuseUnreadableRoot(xml: string): void {
  let at = skipMisc(xml, 0);
  at = skipMisc(xml, at + (matchAt(DOCTYPE, xml, at)?.[0].length ?? 0));
  const name = matchAt(/<([^\s!?/<>][^\s/<>]*)/y, xml, at)?.[1];
  if (!name || isName([...name][0]) || !xml.includes(`</${name}`, at)) return;
  const lines = xml.slice(0, at).split("\n");
  const offset = new TextEncoder().encode(xml.slice(0, at)).length;
  throw new InputError(`the root's name ${quote(name)} can't be read: it must start with a letter`, {
    code: "malformed-xml",
    at: { source: "input", line: lines.length, column: [...lines.at(-1)!].length + 1, offset },
  });
}
