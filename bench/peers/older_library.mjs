// Parses a file some times with xml2js, xml2json or a module that stands in for one. Parsing once prints the
// result's hash. It is JavaScript so that Node 20 can run it.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { pathToFileURL } from "node:url";

const [name, file, times] = process.argv.slice(2);
const library = /^\w+$/.test(name)
  ? createRequire(new URL("../../tests/package.json", import.meta.url))(name)
  : await import(pathToFileURL(name).href);
const xml = readFileSync(file, "utf8");
let result;
for (let time = 0; time < times; time++) {
  result = library.toJson ? library.toJson(xml) : await library.parseStringPromise(xml);
}
if (times === "1") console.log(createHash("sha1").update(JSON.stringify(result)).digest("hex"));
