/**
 * Counts the documents of one run that replace each other. The server can't, since it answers the same for a document
 * of an earlier run. The ids wait in a temporary file, in buckets by their hash, so that counting holds one bucket at a
 * time.
 */
import { statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SinkError } from "../../base/errors.ts";
import { writing } from "../../platform/descriptor.ts";
import { utf8 } from "../core/batches.ts";
import { openSpool, pacer, type Spool } from "../core/spool.ts";

const BUCKETS = 256;
const CHARACTERS_IN_MEMORY = 2 ** 21;

type Entry = [index: string, id: string, table: string];

/** By index and then by table, how many documents gave way to a later one. */
export type Replacements = Map<string, Map<string, number>>;

/** FNV-1a. */
function bucketOf(id: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < id.length; at++) hash = Math.imul(hash ^ id.charCodeAt(at), 0x01000193);
  return (hash >>> 16) % BUCKETS;
}

export class IdLog {
  /** Why some ids are missing from the count. A load must not fail for the sake of a warning. */
  gap?: string;
  readonly #run: string;
  readonly #buckets = Array.from({ length: BUCKETS }, (): Entry[] => []);
  #characters = 0;
  #spool?: Spool;

  /** When resuming, `saved` is what `checkpoint` gave, or null if the earlier attempt kept no ids. */
  constructor(run: string, saved?: number | null) {
    this.#run = run;
    if (saved === undefined || saved === 0) return;
    this.#attempt(() => {
      const isThere = saved !== null && (statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0) >= saved;
      if (isThere) this.#open(saved);
      else this.gap = "the ids from before the resume are gone";
    });
  }

  get #path(): string {
    return join(tmpdir(), `xmladle-${this.#run}.ids`);
  }

  #open(length: number): Spool {
    return this.#spool = openSpool({ path: this.#path, name: this.#path }, length);
  }

  #attempt(work: () => void): void {
    try {
      writing("a temporary file", work);
    } catch (error) {
      if (!(error instanceof SinkError)) throw error;
      this.gap = error.reason;
      this.remove();
    }
  }

  add(...entry: Entry): void {
    if (this.gap) return;
    this.#buckets[bucketOf(entry[1])].push(entry);
    for (const text of entry) this.#characters += text.length;
    if (this.#characters >= CHARACTERS_IN_MEMORY) this.#flush();
  }

  #flush(): void {
    this.#characters = 0;
    this.#attempt(() =>
      this.#buckets.forEach((entries, bucket) => {
        if (entries.length > 0) (this.#spool ?? this.#open(0)).add(utf8(JSON.stringify(entries.splice(0))), bucket);
      })
    );
  }

  checkpoint(): number | null {
    if (!this.gap) this.#flush();
    this.#attempt(() => this.#spool?.sync());
    return this.gap ? null : this.#spool?.length ?? 0;
  }

  /** Undefined if there is a `gap`. */
  async count(signal: AbortSignal | undefined): Promise<Replacements | undefined> {
    const extents = this.#buckets.map((): [position: number, length: number][] => []);
    this.#attempt(() => {
      for (const { bytes, tag, position } of this.#spool?.items() ?? []) extents[tag].push([position, bytes.length]);
    });
    if (this.gap) return undefined;
    const counts: Replacements = new Map();
    const [decoder, pace] = [new TextDecoder(), pacer(signal)];
    for (const [bucket, waiting] of this.#buckets.entries()) {
      /** The table of the latest document with each index and id. An index's name has no slash. */
      const holders = new Map<string, string>();
      const note = ([index, id, table]: Entry): void => {
        const earlier = holders.get(`${index}/${id}`);
        holders.set(`${index}/${id}`, table);
        if (earlier === undefined) return;
        const byTable = counts.get(index) ?? new Map<string, number>();
        counts.set(index, byTable.set(earlier, (byTable.get(earlier) ?? 0) + 1));
      };
      for (const extent of extents[bucket]) {
        (JSON.parse(decoder.decode(this.#spool!.read(...extent))) as Entry[]).forEach(note);
        await pace(extent[1]);
      }
      waiting.forEach(note);
    }
    return counts;
  }

  /** Keeps the file, for a resume. */
  close(): void {
    this.#spool?.close();
  }

  remove(): void {
    this.#spool?.remove();
    this.#spool = undefined;
  }
}
