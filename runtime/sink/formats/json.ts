/** JSON lines and JSON arrays. Neither keeps a record. */
import { NEWLINE, utf8 } from "../core/batches.ts";
import type { FileFormat } from "../core/file_format.ts";

export const jsonLines: FileFormat = {
  open: ({ output }) => ({
    write(batch) {
      output.write(batch.json());
      return batch.length;
    },
    finish() {},
  }),
};

const COMMA = 44;
const OPENING_BRACKET = 91;

/** A run that fails leaves the array on standard output open, so that it can't pass for the whole. */
export const jsonArray: FileFormat = {
  open({ output, state }) {
    let started = state === true;
    return {
      write(batch) {
        const lines = batch.json();
        // Each line moves down to make room for a comma before it, and its line break goes in between.
        const items = new Uint8Array(lines.length + batch.length);
        items.set(lines, batch.length);
        for (let from = batch.length, to = 0; from < items.length;) {
          const end = items.indexOf(NEWLINE, from);
          items.copyWithin(to + 2, from, end);
          items[to] = COMMA;
          items[to + 1] = NEWLINE;
          to += end - from + 2;
          from = end + 1;
        }
        if (!started) items[0] = OPENING_BRACKET;
        started = true;
        output.write(items);
        return batch.length;
      },
      finish: () => output.write(utf8(started ? "\n]\n" : "[]\n")),
      checkpoint: () => started,
    };
  },
};
