/**
 * The library of xml-to-es 0.6, on xmladle's scanner and Elasticsearch sink.
 *
 * ```ts
 * import { Parser, resolveParseOptions } from "@xmladle/xmladle/xml-to-es";
 *
 * const config = resolveParseOptions({ _: ["examples/news.sgm"], config: "examples/news-config.cjs" });
 * new Parser(config).processFiles((error) => console.log(error ?? "done"));
 * ```
 *
 * @module
 */
import { callable } from "../common/constructors.ts";
import type { Config, Indexer, InputConfig } from "./config.ts";
import { collectFiles } from "./files.ts";
import { Generators as GeneratorsClass } from "./generators.ts";
import { ElasticIndexer as IndexerClass } from "./indexer.ts";
import { type Log, log } from "./log.ts";
import { Parser as ParserClass } from "./parser.ts";
import { resolveIndexOptions, resolveParseOptions } from "./resolve.ts";

export type * from "./config.ts";
export type { Log, Logger, LogMethod } from "./log.ts";
/** The same as `log`, under the name that the original also exports. */
export const logger: typeof log = log;

export { collectFiles, log, resolveIndexOptions, resolveParseOptions };

/** Stores documents in the config's index. */
export type ElasticIndexer = Indexer;

/** Makes an indexer, and fills in `index.url`. Nothing is sent yet. */
export const ElasticIndexer: new (config: Pick<Config, "index"> & { log?: Log }) => ElasticIndexer = callable(
  IndexerClass,
);

/** The output formats. */
export type Generators = GeneratorsClass;

/** Makes the output formats for a config. */
export const Generators: new (config: { input?: InputConfig }) => Generators = callable(GeneratorsClass);

/** Reads a config's files, and hands each reshaped document to its generator. */
export type Parser = ParserClass;

/** Makes a parser from what `resolveParseOptions` gave. */
export const Parser: new (config: Config) => Parser = callable(ParserClass);

/** Everything above, as `require("xml-to-es")` gives it. */
const xmlToEs: {
  collectFiles: typeof collectFiles;
  ElasticIndexer: typeof ElasticIndexer;
  Generators: typeof Generators;
  log: typeof log;
  logger: typeof log;
  Parser: typeof Parser;
  resolveIndexOptions: typeof resolveIndexOptions;
  resolveParseOptions: typeof resolveParseOptions;
} = { collectFiles, ElasticIndexer, Generators, log, logger: log, Parser, resolveIndexOptions, resolveParseOptions };

export default xmlToEs;
