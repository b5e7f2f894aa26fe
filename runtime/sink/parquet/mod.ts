/** Parquet. ../columnar/encoder.ts says what is kept in memory and on disk. */
import { prepareColumnar } from "../columnar/encoder.ts";
import type { PrepareFormat } from "../core/file_format.ts";
import { FileWriter } from "./file_writer.ts";
import { encodeGroup } from "./leaves.ts";

export const prepare: PrepareFormat = (spec, context) =>
  prepareColumnar(spec, context, {
    product: "Parquet",
    nests: spec.nested === "struct",
    storesNulls: false,
    streams: false,
    worker: new URL("./worker.ts", import.meta.url),
    encode: encodeGroup,
    openWriter: (output, columns) => new FileWriter(output, columns),
  });
