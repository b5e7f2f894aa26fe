/** Puts together what writes one named file: its staged output, compression and the place of its spool. */
import { isGzipped } from "../core/formats.ts";
import type { SinkContext } from "../core/sink.ts";
import { beside, locate, refuseInput } from "./destination.ts";
import { EncodedFile, type FileSetup } from "./encoded_file.ts";
import { StagedFile } from "./staged_file.ts";

export type FileOpener = (name: string, setup: Omit<FileSetup, "output" | "spoolPlace">) => EncodedFile;

/** Loads what files named like `to` need, so that each can then be opened without waiting. */
export async function fileOpener(to: string, context: SinkContext): Promise<FileOpener> {
  const gzip = isGzipped(to) ? await import("../gzip/output.ts") : undefined;
  const pool = gzip?.deflatingPool(context);
  return (name, setup) => {
    const destination = locate(name);
    refuseInput(destination, context.inputs);
    const resume = setup.resume && { state: setup.resume.state?.output };
    const stage = (state: unknown) => new StagedFile(destination, resume && { state });
    const output = gzip ? new gzip.GzipOutput(stage, resume?.state, pool!) : stage(resume?.state);
    const spoolPlace = destination.inPlace
      ? undefined
      : { path: beside(destination.path, "spool", resume !== undefined), name };
    return new EncodedFile({ ...setup, output, spoolPlace });
  };
}
