/** What a caller may tell a run, and what it hears from it. */
import { UsageError } from "../base/errors.ts";
import type { Part, Shard } from "../parallel/shards.ts";
import type { Report, RunCounts } from "../read/counts.ts";
import type { Sink, SinkContext } from "../sink/core/sink.ts";

/** Settings of every way of reading. */
export interface ReadOptions {
  /** Closes the input, and makes the call throw the signal's reason. */
  signal?: AbortSignal;
  /** Stops reading after this many records. */
  limit?: number;
  /** Gets each warning and repair. The default is `console.warn`. */
  onWarning?(message: string): void;
}

/** How far a run has got. */
export interface Progress extends Omit<Report, "seconds"> {
  /** The input being read. */
  source: string;
  /** The bytes read as they are stored, so compressed where they are. */
  done: number;
  /** How many there are in all, if that is known. */
  total?: number;
}

/** Settings of `run`. */
export interface RunOptions extends ReadOptions {
  /** The most threads that read. The default is the number of cores, for input that is large enough to repay them. */
  jobs?: number;
  /** Does only this shard of the inputs. `{shard}` in an output's name becomes its index. */
  shard?: Shard;
  /** Keeps a checkpoint beside the output, and goes on from it if an earlier attempt left one. */
  resume?: boolean;
  /** Called after each chunk of input. */
  onProgress?(progress: Progress): void;
}

/** Where `xmladle slurm` keeps a resumable shard's work, from which the shards are joined later. */
export interface ShardStore {
  /** The checkpoint's path, without its ending. */
  stem: string;
  /** Stands in for the recipe's sinks. */
  openSinks(context: SinkContext): Promise<Sink>;
  /**
   * Called after the commit and before the checkpoint is removed. So a crash leaves either the checkpoint or what this
   * saves.
   */
  onCommit(totals: RunCounts["totals"], parts: Part[]): void;
}

export function warnerOf(options: ReadOptions): (message: string) => void {
  return options.onWarning ?? ((message) => console.warn(message));
}

export function checkCounts({ jobs = 1, shard: { index, count } = { index: 1, count: 1 } }: RunOptions): void {
  if (!Number.isInteger(jobs) || jobs < 1) throw new UsageError(`jobs must be a whole number from 1, found ${jobs}`);
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count) {
    throw new UsageError(`there is no shard ${index}/${count}`, {
      hint: "shards are counted from 1, as in 1/4 to 4/4",
    });
  }
}
