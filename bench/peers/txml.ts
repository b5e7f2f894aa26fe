import { createReadStream } from "node:fs";
import process from "node:process";
import { transformStream } from "txml";
import { DUMPS, flush, type Node } from "./dumps.ts";

const [dump, file] = process.argv.slice(2);
createReadStream(file, "utf8")
  .pipe(transformStream(undefined, { decodeEntities: true, keepWhitespace: true, selfClosingTags: [] }))
  .on("data", (node: Node | string) => typeof node === "string" || DUMPS[dump](node))
  .on("end", flush);
