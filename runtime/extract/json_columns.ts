/** Makes columns of JSON lines, for the records that have been through a function or a spool. */
import type { ColumnBatch } from "../columns/batch.ts";
import * as P from "../kernels/program.ts";
import { ValueStore } from "../kernels/value_store.ts";
import { Workspace } from "../kernels/workspace.ts";
import { RecordBuffer } from "./record_buffer.ts";

export function columnsOfLines(lines: Uint8Array): ColumnBatch {
  const space = Workspace.acquire();
  const { kernels } = space;
  kernels.beginProgram(P.WRITES_COLUMNS, 0);
  space.reserve(space.input, lines.length);
  space.input.bytes.set(lines);
  const buffer = new RecordBuffer(space, new ValueStore(space, false), kernels.newRecordBuffer() >>> 0);
  kernels.appendLines(buffer.address, lines.length);
  buffer.padColumns();
  const { length, columns } = buffer.columns();
  // Copies, since the next user of the workspace overwrites it.
  const copies = columns.map(({ key, tags, offsets, data }) => (
    { key, tags: tags.slice(), offsets: offsets.slice(), data: data.slice() }
  ));
  space.release();
  return { length, columns: copies };
}
