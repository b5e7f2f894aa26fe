/**
 * Works out one shard of a run's inputs, without the shards talking to each other: each finds the same cuts from the same bytes.
 *
 * Near a file's start a cut is found by scanning up to it. Further on it is the next start tag of the right name, with
 * the state guessed to be as it was near the start. The shard that ends there checks that guess.
 */
import { InputError } from "../base/errors.ts";
import { Extractor, type ExtractorState } from "../extract/extractor.ts";
import type { Job } from "../plan/job.ts";
import { generatesIds } from "../recipe/fields.ts";
import type { Entry } from "../source/listing.ts";
import type { SourceSettings } from "../source/source.ts";
import { areEquivalent, type Cut, type CutLevel, guessAt, isAtLevel, levelAt } from "./cuts.ts";
import type { Feed, Range, Seek } from "./feed.ts";
import { passOver, readRange } from "./range_reader.ts";
import { asSeekable, isSameSeek, openFeed, type SeekableFile, START } from "./seekable.ts";
import { countsSiblings, withSiblingsIn } from "./sibling_counts.ts";

/** One of `count` shards of a run, counted from 1. */
export interface Shard {
  /** From 1 to `count`. */
  index: number;
  /** How many shards there are. */
  count: number;
}

/** An entry, or what lies between two cuts of it. */
export interface Part {
  entry: Entry;
  file?: SeekableFile;
  level?: CutLevel;
  start?: Cut;
  end?: Cut;
}

/** A part as plain data, without the states at its cuts. */
export interface PartBounds {
  source: string;
  start?: Seek;
  end?: Seek;
  /** The file, if positions in this part are counted from its start rather than the file's. */
  relativeIn?: SeekableFile;
}

export function boundsOf({ entry, file, start, end }: Part): PartBounds {
  const relativeIn = start?.state.scanner.isRelative ? file : undefined;
  return { source: entry.name, start: start?.seek, end: end?.seek, relativeIn };
}

const STEP = 256 * 1024;
/** The most that is read of a file to see which of its elements repeat. */
const LONGEST_HEAD = 64 * 2 ** 20;

export async function partsOf(entries: Entry[], shard: Shard, job: Job, settings: SourceSettings): Promise<Part[]> {
  // Where a size is unknown, every input counts the same.
  const isSized = entries.every((entry) => entry.size !== undefined);
  const sizes = entries.map((entry) => isSized ? Math.max(entry.size!, 1) : 1);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  let [from, to] = [shard.index - 1, shard.index].map((index) => Math.floor(total * index / shard.count));
  const parts: Part[] = [];
  for (const [index, entry] of entries.entries()) {
    const size = sizes[index];
    const isSplit = from < size && to > 0 && (from > 0 || to < size);
    const cutter = isSplit && isSized && from < to ? await Cutter.of(entry, job, settings) : undefined;
    if (cutter) parts.push(...await cutter.between(from, to));
    else if (from <= size / 2 && size / 2 < to) parts.push({ entry });
    from -= size;
    to -= size;
  }
  return parts;
}

/** Finds the cuts in one file. */
class Cutter {
  readonly #file: SeekableFile;
  readonly #job: Job;
  readonly #entry: Entry;
  #level: CutLevel | undefined;
  /** The stored byte up to which cuts are found by scanning. */
  #head = 0;
  #afterHead: Promise<Cut | undefined> | undefined;

  /** Undefined for an input that can't be cut. */
  static async of(entry: Entry, job: Job, settings: SourceSettings): Promise<Cutter | undefined> {
    const file = settings.mode === "repair" ? undefined : await asSeekable(entry, settings);
    const { tables } = job.recipe;
    // Where records nest, the next start tag may lie inside a record.
    if (tables.some(({ nested }) => nested)) return undefined;
    // Ids follow from unpacked offsets, which a shard that starts inside bzip2 data doesn't know.
    if (file?.isBzip2 && tables.some(({ fields }) => generatesIds(fields))) return undefined;
    const cutter = file && new Cutter(file, job, entry);
    if (cutter) await cutter.#scan((feed, extractor) => cutter.#findLevel(feed, extractor));
    if (!cutter || !cutter.#level) return undefined;
    // To count the elements before a cut, a shard would have to unpack them all.
    const known = file.isBzip2 && cutter.#head < Infinity ? await cutter.#firstAfterHead() : undefined;
    return known && countsSiblings(known.state) ? undefined : cutter;
  }

  constructor(file: SeekableFile, job: Job, entry: Entry) {
    this.#file = file;
    this.#job = job;
    this.#entry = entry;
  }

  /** The part between the first cuts at or after two stored bytes. There is none if that is empty. */
  async between(from: number, to: number): Promise<Part[]> {
    const start = from > 0 ? await this.#cutAt(from) : undefined;
    if (from > 0 && !start) return [];
    const end = to < this.#file.size ? await this.#cutAt(to) : undefined;
    const isEmpty = start && end && isSameSeek(start.seek, end.seek);
    return isEmpty ? [] : [{ entry: this.#entry, file: this.#file, level: this.#level, start, end }];
  }

  async #findLevel(feed: Feed, extractor: Extractor): Promise<undefined> {
    for (let range; (range = await feed.next(STEP));) {
      if (passOver(readRange(extractor, range))) return;
      this.#head = range.seek.stored;
      const { repeating } = extractor.survey;
      if (!repeating && range.to < LONGEST_HEAD) continue;
      // An ancestor that gives records their values may yet repeat, and a cut inside one would lack those values.
      const ancestor = extractor.outermostAncestor();
      const isSure = repeating && !(ancestor && ancestor.depth < repeating.depth);
      if (!isSure && range.to < LONGEST_HEAD) continue;
      const chosen = isSure ? repeating : ancestor;
      this.#level = chosen && levelAt(chosen.depth, chosen.name, extractor);
      return;
    }
    const { repeating } = extractor.survey;
    this.#head = Infinity;
    this.#level = repeating && levelAt(repeating.depth, repeating.name, extractor);
  }

  /** The first cut at or after a stored byte. Undefined means the end of the file. */
  async #cutAt(stored: number): Promise<Cut | undefined> {
    if (stored <= this.#head) return await this.#scanTo(stored);
    const known = await this.#firstAfterHead();
    if (!known || known.seek.stored >= stored) return known;
    const feed = openFeed(this.#file, { stored, skip: 0 }, stored, undefined, 1);
    try {
      let range: Range | undefined;
      do range = await feed.next(0, this.#level!.tag); while (range && !range.endsAtTag);
      if (!range) return undefined;
      const between = { path: this.#file.path, from: known.seek.stored, to: range.seek.stored };
      return { seek: range.seek, state: guessAt(withSiblingsIn([between], known.state), range.to, 0) };
    } finally {
      await feed.close();
    }
  }

  #firstAfterHead(): Promise<Cut | undefined> {
    return this.#afterHead ??= this.#scanTo(this.#head);
  }

  #scanTo(stored: number): Promise<Cut | undefined> {
    const level = this.#level!;
    return this.#scan(async (feed, extractor) => {
      for (let size = await feed.distanceTo(stored), range; (range = await feed.next(size, level.tag)); size = 1) {
        if (passOver(readRange(extractor, range))) return;
        let state: ExtractorState | undefined;
        if (range.endsAtTag && passOver(extractor.pause((found) => state = found, true))) return;
        // A root that is a record may take values from anywhere, so one shard must read all of it.
        if (isAtLevel(state, level)) return state.isInRoot ? undefined : { seek: range.seek, state };
      }
    });
  }

  /**
   * Runs `read` on the file from its start. An error in the file gives no cut, so that one shard reads up to the error
   * and reports its position.
   */
  async #scan<T>(read: (feed: Feed, extractor: Extractor) => Promise<T | undefined>): Promise<T | undefined> {
    const feed = openFeed(this.#file, START, 0, undefined, 1);
    const extractor = new Extractor(this.#job, this.#entry);
    try {
      return await read(feed, extractor);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    } finally {
      extractor.release();
      await feed.close();
    }
  }
}

/** Throws unless the state that a shard has reached at its end is the one that the next shard has started from. */
export function checkEnd({ end, level }: Part, { index, count }: Shard, state: ExtractorState | undefined): void {
  if (state && areEquivalent(state, end!.state, level!, false)) return;
  const why = state
    ? "the open elements, their namespaces or the values that records take from them differ from the file's start"
    : "it lies inside a record, CDATA or a comment";
  throw new InputError(`shard ${index}/${count} ends at a false cut: ${why}`, {
    code: "false-cut",
    hint:
      "the next shard's records are wrong too; try another number of shards, or --jobs, which reads such cuts again",
  });
}
