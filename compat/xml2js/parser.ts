// deno-lint-ignore-file no-explicit-any -- the shape of a result depends on the document.
import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers";
import { bindMethods } from "../common/constructors.ts";
import { addMember } from "../common/members.ts";
import { type Options, type ParserOptions, withDefaults } from "./options.ts";
import { Reading } from "./reading.ts";
import { createSaxParser, type SaxParser } from "./sax_parser.ts";

/** XML as a string, a Buffer or anything else that gives it as its text. */
export interface Stringable {
  /** The XML. */
  toString(): string;
}

/** Gets the error, or null and the result. */
export type Callback = (error: Error | null, result?: any) => void;

/** Parses documents one after another with the same options. Emits `end` with each result, or `error`. */
export class Parser extends EventEmitter {
  /** The options given, over the defaults. */
  declare options: Required<Options>;
  /** Takes entities of your own. They last as long as this parser. */
  declare saxParser: SaxParser;
  /** The result while `end` is emitted, and afterwards until `reset`. */
  declare resultObject: any;

  /** The methods are bound, so they can be passed on alone. */
  constructor(options?: ParserOptions | null) {
    super();
    setUpParser(this, options);
  }

  /** Calls back before it returns, unless the option `async` is set. Blank input gives null. */
  parseString(xml: Stringable, callback?: Callback): void {
    const { async, chunkSize } = this.options;
    let reading: Reading;
    const step = () => {
      try {
        activeReadings.set(this, reading);
        reading.advance(async && chunkSize >= 1 ? Math.floor(chunkSize) : Infinity);
      } catch (error) {
        activeReadings.delete(this);
        return fail(this, error as Error, callback);
      }
      activeReadings.delete(this);
      if (reading.done) succeed(this, reading.result, callback);
      else setImmediate(step);
    };
    try {
      reading = new Reading(xml.toString(), this.options, this.saxParser, this.assignOrPush.bind(this));
    } catch (error) {
      return fail(this, error as Error, callback);
    }
    if (async && !reading.done) setImmediate(step);
    else step();
  }

  /** Stores a child, or a merged attribute, in the object of its parent. A subclass may do that differently. */
  assignOrPush(object: Record<string, unknown>, key: string, value: unknown): void {
    addMember(object, key, value, this.options.explicitArray);
  }

  /** The same as a promise. */
  parseStringPromise(xml: Stringable): Promise<any> {
    return new Promise((resolve, reject) => {
      this.parseString(xml, (error, result) => error ? reject(error) : resolve(result));
    });
  }

  /** Removes all listeners. It runs before each callback. */
  reset(): void {
    this.removeAllListeners();
    this.resultObject = null;
  }
}

// `Parser.call(this)` can't give an object private members, so the parser's own state and helpers live out here.
const activeReadings = new WeakMap<Parser, Reading>();

export function setUpParser(parser: Parser, options?: ParserOptions | null): void {
  parser.options = withDefaults(options);
  parser.saxParser = createSaxParser(() => activeReadings.get(parser)?.locate());
  parser.resultObject = null;
  bindMethods(parser, ["parseString", "parseStringPromise", "reset"]);
}

function succeed(parser: Parser, result: unknown, callback?: Callback): void {
  parser.resultObject = result;
  parser.emit("end", result);
  if (typeof callback !== "function") return;
  parser.reset();
  callback(null, result);
}

function fail(parser: Parser, error: Error, callback?: Callback): void {
  if (typeof callback !== "function") return void parser.emit("error", error);
  if (parser.listenerCount("error") > 0) parser.emit("error", error);
  parser.reset();
  callback(error);
}

/** Parses a document with the default options. */
export function parseString(xml: Stringable, callback: Callback): void;
/** Parses a document. Calls back before it returns, unless the option `async` is set. */
export function parseString(xml: Stringable, options: ParserOptions | null | undefined, callback: Callback): void;
export function parseString(xml: Stringable, second?: ParserOptions | Callback | null, third?: Callback): void {
  if (typeof second === "function") new Parser().parseString(xml, third ?? second);
  else new Parser(second).parseString(xml, third);
}

/** Parses a document. Bad XML rejects the promise. */
export function parseStringPromise(xml: Stringable, options?: ParserOptions | null): Promise<any> {
  return new Parser(options).parseStringPromise(xml);
}
