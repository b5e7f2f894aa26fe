import { parseCommand } from "../../cli/kit/args.ts";
import { interruptible } from "../../cli/kit/interrupt.ts";
import { quote, reasonOf, RecordError, UsageError } from "../../runtime/base/errors.ts";
import { locate, refuseInput } from "../../runtime/sink/file/destination.ts";
import { StagedFile } from "../../runtime/sink/file/staged_file.ts";
import { expatReader } from "../common/dialects.ts";
import { exitCodeOf } from "../common/exit.ts";
import { open, readAll } from "../common/reading.ts";
import { type TextOutput, writeText } from "../common/text_output.ts";
import { loadUserModule } from "../common/user_module.ts";
import { applyFilter, ElementBuilder, type Filter, lineOf } from "./elements.ts";
import { LineBuilder } from "./lines.ts";
import { Selection } from "./selection.ts";

const COMMAND = {
  usage: "xmladle xml2jsonl [options]",
  summary: "Write a JSON line for each child of the root, as xml2jsonl does.",
  options: {
    input: { value: "FILE", help: "Default: standard input." },
    output: { value: "FILE", help: "Default: standard output." },
    tags: { value: "NAMES", repeat: true, help: "Keep only the root's children with these names." },
    filter: { value: "MODULE", help: "A module whose filter(record) keeps, changes or drops each record." },
    root: { help: "Make the root the one record." },
  },
} as const;

export function main(args: string[]): Promise<number> {
  return exitCodeOf(async () => {
    const call = await parseCommand(COMMAND, args);
    if (!call) return;
    const { positionals: [stray], values: { input = "-", output = "-", tags, filter: module, root } } = call;
    if (stray) throw new UsageError(`unexpected argument ${quote(stray)}`, { hint: "name the input with --input" });
    const filter = module && loadFilter(module);
    const convert = async (signal?: AbortSignal) => {
      const sources = await open([input], "strict", { signal });
      const destination = output === "-" ? undefined : locate(output);
      if (destination) refuseInput(destination, sources.files);
      await writeText((text) => {
        const selection = new Selection(filter ? filtered(filter, text) : new LineBuilder(text), tags, root);
        return readAll(sources, (source) => expatReader(selection, source), () => text.flush());
      }, destination && new StagedFile(destination));
    };
    // Signals are caught only when writing to a file, so that the unfinished file can be removed.
    await (output === "-" ? convert() : interruptible(convert));
  });
}

function loadFilter(path: string): Filter {
  const exported = loadUserModule(path);
  if (typeof exported.filter === "function") return exported.filter.bind(exported);
  throw new UsageError(`${path} exports no function "filter"`, { hint: "write exports.filter = (record) => true" });
}

function filtered(filter: Filter, text: TextOutput): ElementBuilder {
  let count = 0;
  return new ElementBuilder((record) => {
    let kept;
    try {
      count++;
      kept = applyFilter(filter, record);
    } catch (cause) {
      throw new RecordError(`the filter failed on record ${count}: ${reasonOf(cause)}`, { cause });
    }
    if (kept) text.write(lineOf(kept));
  });
}
