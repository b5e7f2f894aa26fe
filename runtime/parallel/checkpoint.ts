/** The file from which a run goes on after a crash. docs/big-jobs.md describes its format. */
import { createHash } from "node:crypto";
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import type { Job } from "../compile/extractor.ts";
import { reasonOf, SinkError, UsageError } from "../errors.ts";
import type { Portable } from "../recipe/portable.ts";
import type { Entries } from "../run/ledger.ts";
import { displayName, formatOf, FORMATS } from "../sink/formats.ts";
import type { Entry } from "../source/listing.ts";
import type { Foothold } from "./schedule.ts";
import type { Shard } from "./shards.ts";

const VERSION = 1;
const MOST_BYTES_BETWEEN = 60e6;
const MOST_MILLISECONDS_BETWEEN = 900;

/** How far a run has got. The events between the foothold and the ledger's count are read again, and passed over. */
export interface Progress {
  foothold: Foothold;
  ledger: Entries;
  sinks: unknown;
  rejects?: unknown;
}

/** What must be the same for a run to go on. */
interface Identity {
  recipe: string;
  options: string;
  /** A digest for each input. */
  inputs: string[];
}

const digest = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);

/** Beside the first output that is a file, or in the working folder if all are servers. */
function pathFor({ recipe: { sinks } }: Job, shard: Shard | undefined): string {
  const named = sinks.filter((sink) => typeof sink.to === "string" && sink.to !== "-");
  if (named.length === 0) throw new UsageError("--resume needs an output to go on with", { hint: "give -o FILE" });
  const file = named.find((sink) => FORMATS[formatOf(sink)!].kind !== "server")?.to as string | undefined;
  const ending = `${shard ? `.${shard.index}-of-${shard.count}` : ""}.checkpoint`;
  if (file === undefined) {
    return `xmladle-${digest(named.map(({ to, table }) => [displayName(to as string), table]))}${ending}`;
  }
  if (!file.includes("{")) return file + ending;
  return join(dirname(`${file.slice(0, file.indexOf("{"))}_`), `xmladle-${digest(file)}${ending}`);
}

async function versionOf(entry: Entry): Promise<unknown> {
  if (entry.path !== undefined) return [entry.size, statSync(entry.path).mtimeMs];
  if (!/^https?:/i.test(entry.name)) {
    const hint = "give a file or a URL, so that a change of the input can be noticed";
    throw new UsageError(`--resume can't read ${entry.name} a second time`, { hint });
  }
  const stored = await entry.open();
  stored.close();
  return [stored.size, stored.version];
}

export class Checkpoint {
  readonly path: string;
  /** What an earlier attempt left. */
  readonly saved: Progress | undefined;
  readonly #identity: Identity;
  #lastBytes = 0;
  #lastTime = performance.now();

  /** Throws a `UsageError`, and leaves the file as it is, if that is of another recipe or other inputs. */
  static async open(job: Job, entries: Entry[], options: { shard?: Shard; limit?: number }): Promise<Checkpoint> {
    const portable = job.recipe.portable as Portable | undefined;
    if (!portable) {
      const hint = "put the recipe in a module of its own, and get it with loadRecipe";
      throw new UsageError("resuming can't tell whether this recipe's functions have changed", { hint });
    }
    const inputs: string[] = [];
    for (const entry of entries) inputs.push(digest([entry.name, await versionOf(entry)]));
    const identity = { recipe: digest([portable.recipe, job.dtd?.text]), options: digest([options.limit]), inputs };
    return new Checkpoint(pathFor(job, options.shard), identity, entries);
  }

  private constructor(path: string, identity: Identity, entries: Entry[]) {
    this.path = path;
    this.#identity = identity;
    if (!existsSync(path)) return;
    const file = this.#read();
    const changed = entries.find((_, index) => file.inputs[index] !== identity.inputs[index]);
    if (file.recipe !== identity.recipe) throw this.#refusal("the recipe or its options have changed");
    if (file.options !== identity.options) throw this.#refusal("the limit has changed");
    if (file.inputs.length !== entries.length) throw this.#refusal("the list of inputs has changed");
    if (changed) throw this.#refusal(`the input ${changed.name} has changed`);
    this.saved = file;
    this.#lastBytes = file.foothold.bytes;
  }

  isDue(bytes: number): boolean {
    return bytes - this.#lastBytes > MOST_BYTES_BETWEEN ||
      performance.now() - this.#lastTime > MOST_MILLISECONDS_BETWEEN;
  }

  /** Replaces the file in one step, durably. What the sinks' states refer to must be durable already. */
  save(progress: Progress): void {
    const { path } = this;
    try {
      mkdirSync(dirname(path), { recursive: true });
      const descriptor = openSync(`${path}.new`, "w");
      try {
        writeFileSync(descriptor, JSON.stringify({ version: VERSION, ...this.#identity, ...progress }));
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
      renameSync(`${path}.new`, path);
    } catch (cause) {
      throw new SinkError(`can't write the checkpoint ${path}: ${reasonOf(cause)}`, { cause });
    }
    this.#lastBytes = progress.ledger.bytes;
    this.#lastTime = performance.now();
  }

  remove(): void {
    rmSync(this.path, { force: true });
  }

  #read(): Identity & Progress {
    let file: Identity & Progress & { version?: number };
    try {
      file = JSON.parse(readFileSync(this.path, "utf8"));
    } catch (error) {
      throw this.#refusal(`it can't be read: ${reasonOf(error)}`);
    }
    if (file?.version === VERSION) return file;
    throw this.#refusal(`its format is version ${file?.version}, and this xmladle reads version ${VERSION}`);
  }

  #refusal(why: string): UsageError {
    return new UsageError(`can't resume from ${this.path}: ${why}`, {
      hint: "run the command as it was, or delete the checkpoint to start again",
    });
  }
}
