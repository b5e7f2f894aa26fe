/**
 * The API of xml2js 0.6, on xmladle's scanner.
 *
 * ```ts
 * import { parseStringPromise } from "@xmladle/xmladle/xml2js";
 *
 * await parseStringPromise("<a>x<b/>y</a>"); // { a: { _: "xy", b: [""] } }
 * ```
 *
 * @module
 */
import { Builder } from "./builder.ts";
import { defaults, type ParserOptions } from "./options.ts";
import { Parser as ParserClass, parseString, parseStringPromise } from "./parser.ts";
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
export { Builder, defaults, parseString, parseStringPromise };

/** Parses documents one after another with the same options. */
export type Parser = ParserClass;

/** Makes a parser, with or without `new`. */
export const Parser: { new (options?: ParserOptions | null): Parser; (options?: ParserOptions | null): Parser } =
  new Proxy(ParserClass, {
    apply: (_target, _this, [options]) => new ParserClass(options),
  }) as unknown as typeof Parser;

/** Ready-made entries for the options that take processors. */
export const processors: typeof builtInProcessors = { ...builtInProcessors };

/** For a validator to throw. */
export class ValidationError extends Error {}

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
