import { promisify } from "node:util";
import { type Command, helpOf, parseCommand } from "../../cli/kit/args.ts";
import { print } from "../../cli/kit/stdio.ts";
import { UsageError } from "../../runtime/base/errors.ts";
import { exitCodeOf } from "../common/exit.ts";
import type { Arguments } from "./config.ts";
import { LEVELS } from "./log.ts";
import { Parser } from "./parser.ts";
import { resolveIndexOptions, resolveParseOptions } from "./resolve.ts";

const COMMAND = {
  usage: "xmladle xml-to-es convert|index INPUT... --config CONFIG [options]",
  summary: "Convert XML or SGML documents, or index JSON files in Elasticsearch, as xml-to-es does.",
  options: {
    config: { value: "CONFIG", help: "A CommonJS module that exports { input, output, index }." },
    level: { value: "LEVEL", help: `One of ${LEVELS.join(", ")}. Default: info, or debug for index.` },
    clean: { help: "Make the index anew." },
  },
} satisfies Command;

export function main(args: string[]): Promise<number> {
  return exitCodeOf(async () => {
    const call = await parseCommand(COMMAND, args);
    if (!call) return;
    const { positionals: [action, ...inputs], values: { config, level, clean } } = call;
    const run = action === "convert" ? convert : action === "index" ? index : undefined;
    if (!run || inputs.length === 0 || !config) throw new UsageError((await helpOf(COMMAND)).trimEnd());
    await run({ _: inputs, config, level, clean });
  });
}

function convert(argv: Arguments): Promise<unknown> {
  const config = resolveParseOptions(argv);
  if (config.infiles.length === 0) config.log.warn("there is no file to read; input.fileExt filters named files too");
  return promisify(Parser.prototype.processFiles).call(new Parser(config));
}

async function index(argv: Arguments): Promise<void> {
  const indexer = resolveIndexOptions(argv).indexer!;
  await promisify(indexer.putMapping).call(indexer);
  const failure = await new Promise((resolve) => indexer.putFiles(argv._!, resolve));
  // The count is printed even if some documents failed. If counting fails too, the earlier failure is reported.
  const result = await promisify(indexer.getDocumentCount).call(indexer).catch((error) =>
    Promise.reject(failure ?? error)
  );
  await print(`Index count info: ${result!.count}\n`);
  if (failure) throw failure;
}
