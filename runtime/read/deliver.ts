/** Hands a chunk's events to the counts, and their records to the sink. */
import { unlessAborted } from "../base/abort.ts";
import { batchesIn } from "../extract/events.ts";
import type { Batch, Sink } from "../sink/core/sink.ts";
import type { RunCounts } from "./counts.ts";
import type { ChunkEvents } from "./reading.ts";

/** Writes the records before each warning or error first, so that all come in reading order. */
export async function deliver(
  chunkEvents: ChunkEvents,
  counts: RunCounts,
  sink: Sink,
  signal: AbortSignal | undefined,
): Promise<void> {
  const batches: Batch[] = [];
  async function write(): Promise<void> {
    const started = performance.now();
    await counts.inReadingOrder(() => sink.write(batches.splice(0)));
    counts.sinkTime += performance.now() - started;
  }
  for (const event of chunkEvents) {
    if (batches.length > 0 && (event instanceof Promise || batchesIn(event).length === 0)) await write();
    if (event instanceof Promise) await unlessAborted(event, signal);
    else counts.accept(event, batches);
    if (counts.isFull) break;
  }
  if (batches.length > 0) await write();
}
