/** A shard's records on disk, with their tables and positions, for the join to replay. Holds one batch in memory. */
import { statSync } from "node:fs";
import type { BatchEvent } from "../../runtime/extract/events.ts";
import { writing } from "../../runtime/platform/descriptor.ts";
import { utf8 } from "../../runtime/sink/core/batches.ts";
import type { Batch, Sink, SinkContext } from "../../runtime/sink/core/sink.ts";
import { Spool } from "../../runtime/sink/core/spool.ts";

type Header = Pick<BatchEvent, "table" | "name" | "source" | "length" | "xml"> & { points: number[] };

const FINISHED = { kind: "records", needsExactParse: true, rulesDone: Infinity, isLabelled: false } as const;

function headerOf(batch: Batch, { tables }: SinkContext): Header {
  const origins = Array.from({ length: batch.length }, (_, index) => batch.origin(index));
  return {
    table: Math.max(0, tables.findIndex(({ name }) => name === batch.table)),
    name: batch.table,
    source: origins[0].source,
    length: batch.length,
    points: origins.flatMap(({ line, column, offset }) => [line, column, offset]),
    xml: origins.flatMap(({ xml }) => xml ?? []),
  };
}

export function openRecordSpool(path: string, context: SinkContext): Sink {
  const spool = new Spool(path, path, { length: context.resume?.state as number | undefined ?? 0 });
  return {
    write(batches) {
      for (const batch of batches) {
        spool.add(utf8(JSON.stringify(headerOf(batch, context))));
        spool.add(batch.json());
      }
    },
    checkpoint(unsynced) {
      spool.sync(unsynced);
      return Promise.resolve(spool.length);
    },
    finish: () => spool.sync(),
    commit() {},
    abort: () => spool.close(),
  };
}

export function* readRecordSpool(path: string): Generator<BatchEvent> {
  const decoder = new TextDecoder();
  const length = writing(path, () => statSync(path).size);
  let header: Header | undefined;
  for (const { bytes } of new Spool(path, path, { length }).items()) {
    if (header) yield { ...header, ...FINISHED, json: bytes, points: Float64Array.from(header.points) };
    header = header ? undefined : JSON.parse(decoder.decode(bytes));
  }
}
