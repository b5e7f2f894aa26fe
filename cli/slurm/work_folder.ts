/** The folder on the shared file system through which the command, the tasks and the join job talk. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { reasonOf, SinkError, UsageError } from "../../runtime/base/errors.ts";
import type { PartBounds } from "../../runtime/parallel/shards.ts";
import { writing } from "../../runtime/platform/descriptor.ts";
import type { Totals } from "../../runtime/read/counts.ts";
import { saveJson } from "../../runtime/resume/durable.ts";
import { changeBetween, type Identity } from "../../runtime/resume/identity.ts";
import { beside } from "../../runtime/sink/file/destination.ts";
import type { Plan } from "./plan.ts";

/** Every later release must read this layout. */
const VERSION = 1;

/** What a finished shard leaves. */
export interface Receipt {
  /** The shard's counts. The key's name is part of the stored layout. */
  ledger: Totals;
  spans: PartBounds[];
  /** The tables that had records. */
  tables: string[];
  /** The state of each staged sink. */
  staged: unknown[];
}

/** The jobs submitted last. */
export interface Submission {
  ids: string[];
  cluster?: string;
}

/** The folder's JSON files. */
interface JsonFiles {
  plan: Identity & { version: number; shards: number; created: number };
  jobs: Submission;
  /** The shared indexes are ready. */
  prepared: true;
  /** The destinations are in place, and only clearing up is left. */
  joined: string;
  [receipt: `${number}/done`]: Receipt;
}

export class WorkFolder {
  /** Hidden, so that a folder of inputs that holds it doesn't count its files among them. */
  readonly path: string;
  /** The join's log is outside the folder, since the join deletes the folder. */
  readonly joinLog: string;
  readonly #plan: Plan;

  constructor(plan: Plan) {
    this.path = beside(plan.stem, "slurm", true);
    this.joinLog = `${plan.stem}.slurm.log`;
    this.#plan = plan;
  }

  get indexes(): number[] {
    return Array.from({ length: this.#plan.shards }, (_, index) => index + 1);
  }

  /** Where a shard keeps its records, as its sinks' files or to be replayed, and its rejects. */
  of(index: number, what: "records" | "rejects" | "shard" | `sink-${number}`): string {
    return join(this.path, String(index), what);
  }

  logOf(index: number | string): string {
    return join(this.path, `${index}.log`);
  }

  read<Name extends keyof JsonFiles>(name: Name): JsonFiles[Name] | undefined {
    const path = join(this.path, `${name}.json`);
    try {
      return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
    } catch (cause) {
      throw new SinkError(`can't read ${path}: ${reasonOf(cause)}`, { cause });
    }
  }

  save<Name extends keyof JsonFiles>(name: Name, note: JsonFiles[Name]): void {
    saveJson(join(this.path, `${name}.json`), note);
  }

  missing(): number[] {
    return this.read("joined") ? [] : this.indexes.filter((index) => !this.read(`${index}/done`));
  }

  /** Throws a `UsageError` if the folder holds work for another plan. */
  check(): void {
    const { identity, entries, shards } = this.#plan;
    const before = this.read("plan");
    if (!before) return;
    const change = before.version !== VERSION
      ? `its layout is version ${before.version}, and this xmladle reads version ${VERSION}`
      : before.shards !== shards
      ? `it was begun with --shards ${before.shards}`
      : changeBetween(before, identity, entries);
    if (!change) return;
    throw new UsageError(`can't resume from ${this.path}: ${change}`, {
      code: "cannot-resume",
      hint: "run the command as it was, or delete that folder to start again",
    });
  }

  /** Whether any task has begun to write. */
  get holdsWork(): boolean {
    return existsSync(this.path) && readdirSync(this.path).some((name) => /^\d+$/.test(name));
  }

  create(): void {
    if (this.read("plan")) return;
    writing(this.path, () => mkdirSync(this.path, { recursive: true }));
    this.save("plan", { version: VERSION, ...this.#plan.identity, shards: this.#plan.shards, created: Date.now() });
  }

  /** NFS keeps a placeholder for a deleted file that is still open, hence the retries. */
  remove(): void {
    writing(this.path, () => rmSync(this.path, { recursive: true, force: true, maxRetries: 5 }));
  }
}
