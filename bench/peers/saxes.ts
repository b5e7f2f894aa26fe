import { createReadStream } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { type Attributes, DUMPS, flush, type Node } from "./dumps.ts";

const { SaxesParser } = createRequire(import.meta.url)("../../tests/node_modules/saxes/saxes.js");

const [dump, file] = process.argv.slice(2);
const open: Node[] = [];
const parser = new SaxesParser();
const addToParent = (child: Node | string) => open.length > 1 && open[open.length - 1].children.push(child);
parser.on("opentag", ({ name, attributes }: { name: string; attributes: Attributes }) => {
  const node = { tagName: name, attributes, children: [] };
  addToParent(node);
  open.push(node);
});
parser.on("text", addToParent);
parser.on("closetag", () => {
  const node = open.pop()!;
  if (open.length === 1) DUMPS[dump](node);
});
for await (const chunk of createReadStream(file, "utf8")) parser.write(chunk);
parser.close();
flush();
