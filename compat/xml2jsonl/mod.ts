/**
 * The library of xml2jsonl, on xmladle's scanner.
 *
 * ```ts
 * import { createReadStream } from "node:fs";
 * import { JsonTransformer, Xml2JsonlProcessor } from "@xmladle/xmladle/xml2jsonl";
 *
 * const outputStream = new JsonTransformer();
 * outputStream.pipe(process.stdout);
 * await new Xml2JsonlProcessor({ inputStream: createReadStream("examples/shop.xml"), outputStream }).process();
 * ```
 *
 * @module
 */
import { Xml2JsonlProcessor } from "./processor.ts";
import { FilterTransformer, JsonTransformer, SimplifyUniqueTransformer } from "./transformers.ts";

export type { Element, Filter } from "./elements.ts";
export type { Collector, ProcessorOptions } from "./processor.ts";
export { FilterTransformer, JsonTransformer, SimplifyUniqueTransformer, Xml2JsonlProcessor };

/** The four classes, as members. */
const xml2jsonl: {
  FilterTransformer: typeof FilterTransformer;
  JsonTransformer: typeof JsonTransformer;
  SimplifyUniqueTransformer: typeof SimplifyUniqueTransformer;
  Xml2JsonlProcessor: typeof Xml2JsonlProcessor;
} = { FilterTransformer, JsonTransformer, SimplifyUniqueTransformer, Xml2JsonlProcessor };

export default xml2jsonl;
