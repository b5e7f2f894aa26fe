/** The output of a named file. */
import { UsageError } from "../../base/errors.ts";
import { writing } from "../../platform/descriptor.ts";
import { chmodSync, existsSync, openSync, renameSync, statSync } from "../../platform/file_system.ts";
import type { Output } from "../core/file_format.ts";
import { GrowingFile } from "../core/growing_file.ts";
import { beside, type Destination, locate, makeFolders } from "./destination.ts";
import { LiveOutput } from "./live_output.ts";

interface Saved {
  length: number;
  /** Tells the staged file from any other once it has been renamed. */
  inode: string;
}

/**
 * A file that is written beside its destination and takes its place at `commit`, with the earlier file's permissions.
 * A device or a pipe is written in place. Keeps at most 64 kB in memory.
 */
export class StagedFile implements Output {
  readonly live: boolean;
  readonly takeBack?: () => GrowingFile;
  readonly #destination: Destination;
  #takenBack?: GrowingFile;
  #file: GrowingFile | LiveOutput;
  readonly #resumable: boolean;
  #removeFolders?: () => void;

  /** Under `resume` the staged file has a fixed name, outlives `abort`, and is cut back to the `checkpoint` given. */
  constructor(path: string | Destination, resume?: { state?: unknown }) {
    const destination = this.#destination = typeof path === "string" ? locate(path) : path;
    const { name, stats } = destination;
    this.live = destination.inPlace;
    this.#resumable = resume !== undefined;
    if (this.live) {
      if (resume) throw new UsageError(`--resume can't write to ${name}`, { hint: "give -o a regular file" });
      this.#file = new LiveOutput(name, writing(name, () => openSync(name, "a")));
      return;
    }
    this.#removeFolders = makeFolders(destination);
    const staged = beside(destination.path, "partial", this.#resumable);
    const saved = resume?.state as Saved | undefined;
    if (saved?.length && stats && !existsSync(staged) && inodeOf(destination.path) === saved.inode) {
      // The last attempt was killed after it had committed this file.
      writing(name, () => renameSync(destination.path, staged));
    }
    const mode = stats && (stats.mode & 0o777 | 0o600);
    this.#file = new GrowingFile(staged, name, { length: resume && (saved?.length ?? 0), mode });
    // A checkpoint would point into the bytes that were taken back.
    if (!resume) this.takeBack = () => this.#takeBack(this.#file as GrowingFile, mode);
  }

  #takeBack(file: GrowingFile, mode: number | undefined): GrowingFile {
    const { name, path } = this.#destination;
    const earlier = beside(path, "earlier", false);
    file.rest();
    writing(name, () => renameSync(file.path, earlier));
    this.#takenBack = new GrowingFile(earlier, name, { length: file.length });
    this.#file = new GrowingFile(file.path, name, { mode });
    return this.#takenBack;
  }

  write(bytes: Uint8Array): void {
    this.#file.write(bytes);
  }

  rest(): void {
    this.#file.rest();
  }

  checkpoint(unsynced?: string[]): Saved {
    if (this.#file instanceof LiveOutput) return this.#file.checkpoint();
    this.#file.sync(unsynced);
    return { length: this.#file.length, inode: inodeOf(this.#file.path) };
  }

  finish(): void {
    this.#takenBack?.remove();
    if (this.#file instanceof LiveOutput) this.#file.finish();
    else if (this.#resumable) this.#file.sync();
    else this.#file.rest();
  }

  commit(): void {
    const file = this.#file;
    if (file instanceof LiveOutput) return;
    const { name, path, stats } = this.#destination;
    writing(name, () => {
      if (stats) chmodSync(file.path, stats.mode & 0o777);
      renameSync(file.path, path);
    });
  }

  abort(): void {
    if (this.#file instanceof LiveOutput) return this.#file.abort();
    if (this.#resumable) this.#file.close();
    else this.forget();
  }

  forget(): void {
    this.#takenBack?.remove();
    if (this.#file instanceof GrowingFile) this.#file.remove();
    this.#removeFolders?.();
  }
}

function inodeOf(path: string): string {
  return String(statSync(path, { bigint: true }).ino);
}
