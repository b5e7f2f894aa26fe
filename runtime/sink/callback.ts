/** A function or a `WritableStream` of the user's. It is waited for after each record, and keeps what it was given. */
import { unlessAborted } from "../base/abort.ts";
import { reasonOf, SinkError, UsageError } from "../base/errors.ts";
import { copyValue, type XmlRecord } from "../base/value.ts";
import { sharing } from "./core/shared_tables.ts";
import type { Sink, SinkContext, SinkSpec } from "./core/sink.ts";

/** `alone` says that no other sink sees the records, so they need no copy before the user's code gets them. */
export function openCallback(to: Exclude<SinkSpec["to"], string>, alone: boolean, context: SinkContext): Sink {
  const name = typeof to === "function" ? "function" : "stream";
  if (context.resume) {
    throw new UsageError(`a ${name} as a sink can't resume`, {
      code: "cannot-resume",
      hint: "write to a file or a database",
    });
  }
  if (typeof to !== "function" && to.locked) throw new UsageError("the sink's stream is locked to another writer");
  const writer = typeof to === "function" ? undefined : to.getWriter();
  const share = sharing(context, name);

  async function calling(action: () => Promise<void> | undefined): Promise<void> {
    try {
      await unlessAborted(action(), context.signal);
    } catch (cause) {
      context.signal?.throwIfAborted();
      throw new SinkError(`the sink's ${name} failed: ${reasonOf(cause)}`, { cause });
    }
  }

  return {
    async write(batches) {
      for (const whole of batches) {
        const batch = share(whole);
        if (!batch) continue;
        const records = alone ? batch.records() : copyValue(batch.records()) as XmlRecord[];
        await calling(async () => {
          for (const record of records) {
            await (typeof to === "function" ? to(record, batch.table) : writer!.write(record));
          }
        });
      }
    },
    checkpoint: () => Promise.reject(new TypeError(`a ${name} has no checkpoints`)),
    finish() {},
    commit: () => calling(() => writer?.close()),
    abort: () => writer?.abort(new SinkError("the run failed")),
  };
}
