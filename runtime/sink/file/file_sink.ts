/** The sink for a single file or standard output. */
import { UsageError } from "../../base/errors.ts";
import type { FileFormat } from "../core/file_format.ts";
import { displayName } from "../core/formats.ts";
import { sharedColumns, sharing } from "../core/shared_tables.ts";
import type { Sink, SinkContext } from "../core/sink.ts";
import { EncodedFile, type SavedFile } from "./encoded_file.ts";
import { LiveOutput } from "./live_output.ts";

export function isStandardOutput(to: unknown): boolean {
  return to === "-" || to === "/dev/stdout" || to === "/dev/fd/1";
}

/** All records into one file or standard output. The encoder says what it keeps. */
export async function openFileSink(to: string, format: FileFormat, context: SinkContext): Promise<Sink> {
  const setup = { format, columns: sharedColumns(context) ?? context.columns, mayBuffer: true };
  let file: EncodedFile;
  if (isStandardOutput(to)) {
    if (context.resume) throw new UsageError("--resume can't write to standard output", { hint: "give -o FILE" });
    file = new EncodedFile({ ...setup, output: new LiveOutput() });
  } else {
    const open = await (await import("./open_file.ts")).fileOpener(to, context);
    file = open(to, { ...setup, resume: context.resume as { state?: SavedFile } | undefined });
  }
  const share = sharing(context, displayName(to), "the output's name");
  return {
    write(batches) {
      for (const batch of batches) {
        const shared = share(batch);
        if (shared) file.write(shared);
      }
      if (file.live) file.rest();
    },
    checkpoint: (unsynced) => Promise.resolve(file.checkpoint(unsynced)),
    async finish() {
      await file.finish();
      format.report?.();
    },
    commit: () => file.commit(),
    abort: () => file.abort(),
    forget: () => file.forget(),
  };
}
