/**
 * The API of xml2js 0.6, on xmladle's scanner.
 *
 * ```ts
 * import { parseStringPromise, setUpParser } from "@xmladle/xmladle/xml2js";
 *
 * await parseStringPromise("<a>x<b/>y</a>"); // { a: { _: "xy", b: [""] } }
 * ```
 *
 * @module
 */
import { EventEmitter } from "node:events";
import { callable } from "../common/constructors.ts";
import { Builder as BuilderClass } from "./builder.ts";
import { type BuilderOptions, defaults, type ParserOptions } from "./options.ts";
import { Parser as ParserClass, parseString, parseStringPromise, setUpParser } from "./parser.ts";
import * as builtInProcessors from "./processors.ts";

export type {
  BuilderOptions,
  NameProcessor,
  Options,
  ParserOptions,
  RenderOptions,
  ValueProcessor,
} from "./options.ts";
export type { Callback, Stringable } from "./parser.ts";
export type { SaxParser } from "./sax_parser.ts";
export { defaults, parseString, parseStringPromise };

/** Parses documents one after another with the same options. */
export type Parser = ParserClass;

/** Makes a parser, with or without `new`. */
export const Parser: { new (options?: ParserOptions | null): Parser; (options?: ParserOptions | null): Parser } =
  callable(ParserClass, (parser, options) => {
    EventEmitter.call(parser);
    setUpParser(parser, options);
  });

/** Writes objects of the parser's shape as XML. */
export type Builder = BuilderClass;

/** Makes a builder. */
export const Builder: new (options?: BuilderOptions | null) => Builder = callable(BuilderClass);

/** Ready-made entries for the options that take processors. */
export const processors: typeof builtInProcessors = { ...builtInProcessors };

/** For a validator to throw. */
export type ValidationError = Error;

/** Makes an error for a validator to throw. */
export const ValidationError: new (message?: string, options?: ErrorOptions) => ValidationError = callable(
  class ValidationError extends Error {},
);

/** Everything above, as `require("xml2js")` gives it. */
const xml2js: {
  Builder: typeof Builder;
  Parser: typeof Parser;
  ValidationError: typeof ValidationError;
  defaults: typeof defaults;
  parseString: typeof parseString;
  parseStringPromise: typeof parseStringPromise;
  processors: typeof processors;
} = { Builder, Parser, ValidationError, defaults, parseString, parseStringPromise, processors };

export default xml2js;
