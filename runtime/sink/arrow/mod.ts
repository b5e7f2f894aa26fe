/** Arrow IPC. Each row group is a record batch. ../columnar/encoder.ts says what is kept in memory and on disk. */
import { prepareColumnar } from "../columnar/encoder.ts";
import type { PrepareFormat } from "../core/file_format.ts";
import { encodeGroup } from "./buffers.ts";
import { IpcWriter } from "./ipc_writer.ts";

export const prepare: PrepareFormat = (spec, context) =>
  prepareColumnar(spec, context, {
    product: "Arrow",
    nests: true,
    storesNulls: true,
    streams: true,
    worker: new URL("./worker.ts", import.meta.url),
    encode: encodeGroup,
    openWriter: (output, columns) => new IpcWriter(output, columns),
  });
