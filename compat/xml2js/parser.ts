// deno-lint-ignore-file no-explicit-any -- the result's shape follows the document, so callers have always had `any`.
import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers";
import { type Options, type ParserOptions, withDefaults } from "./options.ts";
import { Reading } from "./reading.ts";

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
  options: Required<Options>;

  /** The methods are bound, so they can be passed on alone. */
  constructor(options?: ParserOptions | null) {
    super();
    this.options = withDefaults(options);
    this.parseString = this.parseString.bind(this);
    this.parseStringPromise = this.parseStringPromise.bind(this);
    this.reset = this.reset.bind(this);
  }

  /** Calls back before it returns, unless the option `async` is set. Blank input gives null. */
  parseString(xml: Stringable, callback?: Callback): void {
    const { async, chunkSize } = this.options;
    let reading: Reading;
    const step = () => {
      try {
        reading.advance(async && chunkSize >= 1 ? Math.floor(chunkSize) : Infinity);
      } catch (error) {
        return this.#fail(error as Error, callback);
      }
      if (reading.done) this.#succeed(reading.result, callback);
      else setImmediate(step);
    };
    try {
      reading = new Reading(xml.toString(), this.options);
    } catch (error) {
      return this.#fail(error as Error, callback);
    }
    if (async && !reading.done) setImmediate(step);
    else step();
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
  }

  #succeed(result: unknown, callback?: Callback): void {
    this.emit("end", result);
    if (typeof callback !== "function") return;
    this.reset();
    callback(null, result);
  }

  #fail(error: Error, callback?: Callback): void {
    if (typeof callback !== "function") return void this.emit("error", error);
    if (this.listenerCount("error") > 0) this.emit("error", error);
    this.reset();
    callback(error);
  }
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
