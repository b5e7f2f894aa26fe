import { print } from "../../cli/kit/stdio.ts";
import { quote } from "../../runtime/base/errors.ts";
import { expatReader } from "../common/dialects.ts";
import { exitCodeOf, warn } from "../common/exit.ts";
import { open, readAll } from "../common/reading.ts";
import { checkOptions } from "./options.ts";
import { stringify } from "./to_json.ts";
import { TreeBuilder } from "./tree.ts";

/** The version whose behaviour this is, for scripts that check it. */
const REPLACED_VERSION = "0.12.0";

export function main(args: string[]): Promise<number> {
  return exitCodeOf(async () => {
    if (args[0] === "--version") return await print(`${REPLACED_VERSION}\n`);
    if (args.length > 0) warn(`xml2json reads standard input, and ignores ${quote(args.join(" "))}`);
    const warned = new Set<string>();
    const tree = new TreeBuilder(checkOptions({}), (name, text) => {
      if (text.trim() === "" || warned.has(name)) return;
      warned.add(name);
      warn(`<${name}> has text beside its children, which xml2json leaves out: ${quote(text.trim())}`);
    });
    await readAll(await open(["-"], "strict"), (source) => expatReader(tree, source));
    await print(`${stringify(tree.result)}\n`);
  });
}
