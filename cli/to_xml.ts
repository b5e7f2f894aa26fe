/** `xmladle to-xml`: JSON or JSONL back to XML. */
import { RecordError } from "../runtime/base/errors.ts";
import { toJson } from "../runtime/base/json.ts";
import { utf8 } from "../runtime/sink/core/batches.ts";
import { FORMATS } from "../runtime/sink/core/formats.ts";
import type { Batch, Sink, SinkContext } from "../runtime/sink/core/sink.ts";
import { JsonReader, type ReadRecord } from "../runtime/sink/formats/json_reader.ts";
import { openSinks } from "../runtime/sink/mod.ts";
import { openSources } from "../runtime/source/mod.ts";
import type { Source } from "../runtime/source/source.ts";
import { parseCommand } from "./kit/args.ts";
import { interruptible } from "./kit/interrupt.ts";
import { Log } from "./kit/log.ts";

const COMMAND = {
  usage: "xmladle to-xml [INPUT...] [options]",
  summary: "Turn JSON or JSONL, in either shape, into one XML document.",
  options: {
    root: { value: "NAME", help: String(FORMATS.xml.options.root.schema.description) },
    record: { value: "NAME", help: String(FORMATS.xml.options.record.schema.description) },
    output: { short: "o", value: "FILE", help: "Where the XML goes. Default: standard output." },
  },
};

export async function main(args: string[]): Promise<number> {
  const call = parseCommand(COMMAND, args);
  if (!call) return 0;
  const { values: { root, record, output = "-" }, positionals } = call;
  const log = new Log("warn");
  const warn = (message: string) => log.say("warn", message);
  const refuse: SinkContext["refuse"] = (at, { reason, hint }) => {
    throw new RecordError(reason, { at, hint });
  };

  await interruptible(async (signal) => {
    const sources = await openSources(positionals.length > 0 ? positionals : ["-"], {
      mode: "strict",
      jobs: 1,
      signal,
      warn,
    });
    const context = { tables: [], inputs: sources.files, signal, warn, refuse };
    const sink = await openSinks([{ to: output, format: "xml", root, record }], context);
    try {
      for await (const source of sources) await copy(source, sink);
      await sink.finish();
      await sink.commit();
    } catch (error) {
      await sink.abort();
      throw error;
    }
  });
  return 0;
}

async function copy({ name, chunks }: Source, sink: Sink): Promise<void> {
  const reader = new JsonReader(name);
  for await (const chunk of chunks) {
    const found: ReadRecord[] = [];
    try {
      for (const record of reader.push(chunk)) found.push(record);
    } finally {
      // The records before broken JSON are written, and an error among them comes first.
      if (found.length > 0) await sink.write([batchOf(found)]);
    }
  }
  reader.end();
}

function batchOf(found: ReadRecord[]): Batch {
  const records = found.map(({ record }) => record);
  return {
    table: "records",
    columns: { known: [], complete: false },
    length: found.length,
    json: () => utf8(records.map((record) => `${toJson(record)}\n`).join("")),
    records: () => records,
    origin: (index) => found[index].at,
  };
}
