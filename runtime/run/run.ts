/** Takes inputs to sinks. */
import { refusal } from "../compile/pieces.ts";
import type { CheckedRecipe } from "../recipe/checked.ts";
import { openSinks } from "../sink/mod.ts";
import type { Batch, Sink } from "../sink/sink.ts";
import type { StagedFile } from "../sink/staged_file.ts";
import { openSources } from "../source/mod.ts";
import type { Input, Sources } from "../source/source.ts";
import { jobForSinks } from "./job.ts";
import { Ledger, type Report } from "./ledger.ts";
import { type Harvest, readSource } from "./reading.ts";
import { openRejects } from "./rejects.ts";

export type { Report };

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
  /** The most threads to use. The default is the number of cores, for input that is large enough to repay them. */
  jobs?: number;
  /** Called after each chunk of input. */
  onProgress?(progress: Progress): void;
}

/** Reading and writing a file never wait, so timers and signal handlers get their turn this often, in milliseconds. */
const LONGEST_TURN = 50;

export function warnerOf(options: ReadOptions): (message: string) => void {
  return options.onWarning ?? ((message) => console.warn(message));
}

/** Gives a function to call between chunks, which lets the event loop turn now and then and throws once aborted. */
export function breather(signal: AbortSignal | undefined): () => Promise<void> | undefined {
  let turnEnd = performance.now() + LONGEST_TURN;
  return () => {
    signal?.throwIfAborted();
    if (performance.now() < turnEnd) return;
    turnEnd = performance.now() + LONGEST_TURN;
    return new Promise((resolve) => setTimeout(resolve));
  };
}

/** Runs a recipe. If it fails or is aborted, the sinks are left as they were. */
export async function execute(recipe: CheckedRecipe, inputs: Input[], options: RunOptions = {}): Promise<Report> {
  const started = performance.now();
  const { signal, jobs = 1 } = options;
  const warn = warnerOf(options);
  const job = jobForSinks(recipe);
  const ledger = new Ledger(job, options.limit, warn);
  const sources = await openSources(inputs, { ...recipe.input, jobs, signal, warn });
  let sink: Sink | undefined;
  let rejects: StagedFile | undefined;
  try {
    rejects = openRejects(recipe, sources.files, ledger);
    sink = await openSinks(recipe.sinks, {
      tables: recipe.tables.flatMap(({ name, columns }) => name === undefined ? [] : [{ name, columns }]),
      columns: recipe.tables[0].name === undefined ? recipe.tables[0].columns : undefined,
      inputs: sources.files,
      signal,
      warn,
      refuse: (origin, why) => ledger.takeBack(refusal(origin, why)),
    });
    const breathe = breather(signal);
    reading: for await (const source of ledger.isFull ? [] : sources) {
      for await (const harvest of readSource(source, job, ledger)) {
        await deliver(harvest, ledger, sink);
        options.onProgress?.(progressOf(ledger, sources, source.name));
        if (ledger.isFull) break reading;
        await breathe();
      }
    }
    await sink.finish();
    rejects?.finish();
    signal?.throwIfAborted();
    await sink.commit();
    rejects?.commit();
  } catch (error) {
    await sink?.abort();
    rejects?.abort();
    throw error;
  }
  ledger.close();
  const { records, skipped, repairs, bytes } = ledger.entries;
  return { records, skipped, repairs, bytes, seconds: (performance.now() - started) / 1000 };
}

/** Writes the records before each warning or error first, so that all come in reading order. */
async function deliver(harvest: Harvest, ledger: Ledger, sink: Sink): Promise<void> {
  let batches: Batch[] = [];
  for (const piece of harvest) {
    if (batches.length > 0 && (piece instanceof Promise || piece.kind !== "records")) {
      await sink.write(batches);
      batches = [];
    }
    if (piece instanceof Promise) await piece;
    else ledger.accept(piece, batches);
    if (ledger.isFull) break;
  }
  if (batches.length > 0) await sink.write(batches);
}

function progressOf({ entries }: Ledger, sources: Sources, source: string): Progress {
  const { records, skipped, repairs, bytes } = entries;
  return { records, skipped, repairs, bytes, source, done: sources.done(), total: sources.total };
}
