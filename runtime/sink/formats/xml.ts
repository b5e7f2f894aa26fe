/** XML. Keeps only a first `tree` record, until it is known whether it needs a root around it. */
import { utf8, writeEach } from "../core/batches.ts";
import type { PrepareFormat } from "../core/file_format.ts";
import { type ToXmlOptions, XmlWriter, type XmlWriterState } from "./xml_writer.ts";

export const prepare: PrepareFormat = (spec, context) => ({
  open({ output, state }) {
    const writer = new XmlWriter(spec as ToXmlOptions, state as XmlWriterState | undefined);
    return {
      write: (batch) => writeEach(batch, context, output, (record) => writer.add(record)),
      finish: () => output.write(utf8(writer.end())),
      salvage: () => output.write(utf8(writer.state.held ? writer.flush() : "")),
      checkpoint: () => writer.state,
    };
  },
});
