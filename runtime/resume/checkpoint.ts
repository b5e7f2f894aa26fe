/** The file from which a run goes on after a crash. docs/big-jobs.md describes its format. */
import { existsSync, readFileSync } from "node:fs";
import { reasonOf, UsageError } from "../base/errors.ts";
import type { ResumePoint } from "../parallel/resume_point.ts";
import type { Shard } from "../parallel/shards.ts";
import type { Job } from "../plan/job.ts";
import type { Totals } from "../read/counts.ts";
import { ofShard } from "../sink/file/destination.ts";
import type { Entry } from "../source/listing.ts";
import { removeJson, saveJson, syncFiles } from "./durable.ts";
import { changeBetween, type Identity, identityOf, type OpenOptions, stemFor } from "./identity.ts";

/** Every later release must read this format. */
const VERSION = 1;
/** Goes up whenever `ExtractorState` changes its form or meaning. A cut of another version is dropped. */
const CUT_VERSION = 3;
/**
 * The most bytes and time between two checkpoints. They are below what the manual says, since a chunk or a range may
 * come on top.
 */
const MOST_BYTES_BETWEEN = 55e6;
const MOST_MILLISECONDS_BETWEEN = 900;

/** How far a run has got. The events between the resume point and the totals are read again, and passed over. */
export interface SavedProgress {
  /** This key and the next are named as stored checkpoints have them. */
  foothold: ResumePoint;
  ledger: Totals;
  sinks: unknown;
  rejects?: unknown;
}

interface Header extends Identity {
  version: number;
  cutVersion: number;
  limit?: number;
}

/** The refusal of a checkpoint that is of another recipe. */
export class RecipeChanged extends UsageError {
  /** The digest of that recipe. */
  begunWith = "";
}

export class Checkpoint {
  readonly path: string;
  /** What an earlier attempt left. */
  readonly saved: SavedProgress | undefined;
  readonly #header: Header;
  #lastBytes = 0;
  #lastTime = performance.now();
  /** The save under way. It resolves to its error, if any, since nothing would be waiting to catch a rejection. */
  #saving: Promise<unknown> = Promise.resolve();

  /** Throws a `UsageError`, and leaves the file as it is, if that is of another recipe or other inputs. */
  static async open(
    job: Job,
    entries: Entry[],
    { shard, limit, ...openOptions }: { shard?: Shard; limit?: number } & OpenOptions,
    stem = stemFor(job.recipe.sinks),
  ): Promise<Checkpoint> {
    if (stem === undefined) throw new UsageError("--resume needs an output to go on with", { hint: "give -o FILE" });
    const path = `${ofShard(stem, shard)}.checkpoint`;
    const header = { version: VERSION, cutVersion: CUT_VERSION, ...await identityOf(job, entries, openOptions), limit };
    return new Checkpoint(path, header, entries);
  }

  private constructor(path: string, header: Header, entries: Entry[]) {
    this.path = path;
    this.#header = header;
    if (!existsSync(path)) return;
    const file = this.#read();
    const change = file.limit === header.limit ? changeBetween(file, header, entries) : "the limit has changed";
    if (change && file.recipe === header.recipe) throw this.#refusal(change);
    if (change) throw Object.assign(this.#refusal(change, RecipeChanged), { begunWith: file.recipe });
    if (file.cutVersion !== CUT_VERSION) delete file.foothold.cut;
    this.saved = file;
    this.#lastBytes = file.ledger.bytes;
  }

  isDue(bytes: number): boolean {
    return bytes - this.#lastBytes > MOST_BYTES_BETWEEN ||
      performance.now() - this.#lastTime > MOST_MILLISECONDS_BETWEEN;
  }

  /** Saves in the background, once the files that the progress refers to are durable. The last save must have ended. */
  save(progress: SavedProgress, unsynced: string[]): void {
    const content = structuredClone({ ...this.#header, ...progress });
    this.#lastBytes = progress.ledger.bytes;
    this.#lastTime = performance.now();
    this.#saving = syncFiles(unsynced).then(() => saveJson(this.path, content)).catch((error) => error);
  }

  /** Waits for the last save, and throws its error. */
  async flush(): Promise<void> {
    const error = await this.#saving;
    if (error) throw error;
  }

  /** Like `flush`, but ignores the save's error. It is for a run that has already failed. */
  async close(): Promise<void> {
    await this.#saving;
  }

  remove(): void {
    removeJson(this.path);
  }

  #read(): Header & SavedProgress {
    let file: (Header & SavedProgress) | null;
    try {
      file = JSON.parse(readFileSync(this.path, "utf8"));
    } catch (error) {
      throw this.#refusal(`it can't be read: ${reasonOf(error)}`);
    }
    if (file && file.version > VERSION) {
      throw this.#refusal(`its format is version ${file.version}, and this xmladle reads version ${VERSION}`);
    }
    if (file?.version === VERSION && file.inputs && file.foothold && file.ledger && file.sinks) return file;
    throw this.#refusal("it is no checkpoint of xmladle's");
  }

  #refusal(why: string, Refusal = UsageError): UsageError {
    return new Refusal(`can't resume from ${this.path}: ${why}`, {
      code: "cannot-resume",
      hint: "run the command as it was, or delete the checkpoint to start again",
    });
  }
}
