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
import { collectFiles } from "./files.ts";
import { Generators } from "./generators.ts";
import { ElasticIndexer } from "./indexer.ts";
import { log } from "./log.ts";
import { Parser } from "./parser.ts";
import { resolveIndexOptions, resolveParseOptions } from "./resolve.ts";

export type * from "./config.ts";
export type { Log, Logger, LogMethod } from "./log.ts";
export { collectFiles, ElasticIndexer, Generators, log, Parser, resolveIndexOptions, resolveParseOptions };

/** Everything above, as `require("xml-to-es")` gives it. */
const xmlToEs: {
  collectFiles: typeof collectFiles;
  ElasticIndexer: typeof ElasticIndexer;
  Generators: typeof Generators;
  log: typeof log;
  Parser: typeof Parser;
  resolveIndexOptions: typeof resolveIndexOptions;
  resolveParseOptions: typeof resolveParseOptions;
} = { collectFiles, ElasticIndexer, Generators, log, Parser, resolveIndexOptions, resolveParseOptions };

export default xmlToEs;
