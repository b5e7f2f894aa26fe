import { expatReader } from "../common/dialects.ts";
import { exitCodeOf, warn } from "../common/exit.ts";
import { open, readAll } from "../common/reading.ts";
import { writeText } from "../common/text_output.ts";
import { parseOptions } from "./classic_options.ts";
import { ClassicRecords } from "./classic_records.ts";

export function main(args: string[]): Promise<number> {
  return exitCodeOf(async () => {
    const options = parseOptions(args);
    const sources = await open(options.files, "strict");
    await writeText(async (text) => {
      const records = new ClassicRecords(options, text, warn);
      if (options.asArray) text.write("[");
      await readAll(sources, (source) => expatReader(records, source), () => text.flush());
      if (options.asArray) text.write("]");
    });
  });
}
