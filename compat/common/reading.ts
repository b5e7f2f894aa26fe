import { availableParallelism } from "node:os";
import { InputError } from "../../runtime/base/errors.ts";
import { openSources } from "../../runtime/source/mod.ts";
import type { Input, Sources, SourceSettings } from "../../runtime/source/source.ts";
import type { Mode } from "../../runtime/xml/settings.ts";
import { type Reader, withoutHint } from "./dialects.ts";
import { warn as warnOnStandardError } from "./exit.ts";

export function open(
  inputs: Input[],
  mode: Mode,
  { warn = warnOnStandardError, signal }: Partial<SourceSettings> = {},
): Promise<Sources> {
  return openSources(inputs, { mode, jobs: availableParallelism(), warn, signal });
}

/** Gives each source a reader of its own. Reading waits for `afterChunk`, in which the caller writes its results. */
export async function readAll(
  sources: Sources,
  readerFor: (source: string) => Reader,
  afterChunk?: () => void | Promise<void>,
): Promise<void> {
  for await (const { name, chunks } of sources) {
    const reader = readerFor(name);
    try {
      for await (const chunk of chunks) {
        reader.push(chunk);
        await afterChunk?.();
      }
      reader.end();
    } catch (error) {
      throw withoutHint(withPosition(error, reader));
    } finally {
      // The records that came before an error are written too.
      await afterChunk?.();
    }
  }
}

/** An error of the source, such as a cut-off gzip file, has no position. The reader knows where the text ended. */
function withPosition(error: unknown, reader: Reader): unknown {
  if (!(error instanceof InputError) || error.source !== undefined) return error;
  return new InputError(error.reason, { code: error.code, at: reader.interrupt(), hint: error.hint, cause: error });
}
