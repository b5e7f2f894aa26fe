import { availableParallelism } from "node:os";
import { InputError } from "../runtime/errors.ts";
import type { Mode } from "../runtime/recipe/checked.ts";
import { openSources } from "../runtime/source/mod.ts";
import type { Input, Sources, SourceSettings } from "../runtime/source/source.ts";
import type { EventReader } from "../runtime/xml/events.ts";
import { withoutHint } from "./dialects.ts";
import { warn as warnOnStandardError } from "./exit.ts";

export function open(
  inputs: Input[],
  mode: Mode,
  { warn = warnOnStandardError, signal }: Partial<SourceSettings> = {},
): Promise<Sources> {
  return openSources(inputs, { mode, jobs: availableParallelism(), warn, signal });
}

/** Gives each source a reader of its own. `afterChunk` takes what a chunk gave, and reading waits for it. */
export async function readAll(
  sources: Sources,
  readerFor: (source: string) => EventReader,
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
      throw withoutHint(placed(error, reader));
    } finally {
      // The records before an error count too.
      await afterChunk?.();
    }
  }
}

/** A source that breaks off doesn't know how far the text had got. */
function placed(error: unknown, reader: EventReader): unknown {
  if (!(error instanceof InputError) || error.source !== undefined) return error;
  return new InputError(error.reason, { at: reader.interrupt(), hint: error.hint, cause: error });
}
