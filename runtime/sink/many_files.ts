/**
 * Records dealt out to files by `{table}`, `{part}` and `{field}`. Only the files written last hold a handle and a
 * buffer. Every file is staged until the run has succeeded, which takes a few kilobytes of memory for each.
 */
import { dirname, relative, resolve } from "node:path";
import { eachRecord, picker, utf8 } from "./batches.ts";
import { beside, makeFolders } from "./destination.ts";
import type { EncodedFile, SavedFile } from "./encoded_file.ts";
import type { FileFormat } from "./file_format.ts";
import { escapeName, FileNames } from "./file_names.ts";
import { type FileOpener, fileOpener } from "./open_file.ts";
import { sharedColumns, sharing } from "./shared_tables.ts";
import type { Batch, Sink, SinkContext, SinkSpec } from "./sink.ts";
import { openSpool, type Spool } from "./spool.ts";
import { checkKeys } from "./template.ts";

/** Each may have a spool as well, and macOS allows a process 256 handles. */
const MOST_OPEN_FILES = 32;

interface Place {
  series: string;
  part: number;
  /** Of its first record. */
  table: string;
}

interface Entry extends Place {
  file: EncodedFile;
}

export async function openManyFiles(spec: SinkSpec, format: FileFormat, context: SinkContext): Promise<Sink> {
  const sink = new ManyFiles(spec, format, await fileOpener(spec.to as string, context), context);
  try {
    sink.start();
  } catch (error) {
    sink.abort();
    throw error;
  }
  return sink;
}

class ManyFiles implements Sink {
  readonly #pattern: string;
  readonly #names: FileNames;
  readonly #recordsPerFile: number;
  readonly #format: FileFormat;
  readonly #openFile: FileOpener;
  readonly #context: SinkContext;
  readonly #share: (batch: Batch) => Batch | undefined;
  readonly #all: Entry[] = [];
  /** The latest part of each series. */
  readonly #current = new Map<string, Entry>();
  /** The least recently written first. */
  readonly #open = new Set<Entry>();
  /** Under `resume`: the files written since the last checkpoint, and a log of all files' states, too many for it. */
  readonly #changed = new Set<Entry>();
  #log?: Spool;
  #committed = 0;

  constructor(spec: SinkSpec, format: FileFormat, openFile: FileOpener, context: SinkContext) {
    this.#pattern = spec.to as string;
    this.#names = new FileNames(this.#pattern);
    this.#recordsPerFile = Number(spec.recordsPerFile ?? Infinity);
    this.#format = format;
    this.#openFile = openFile;
    this.#context = context;
    this.#share = this.#names.hasTable ? (batch) => batch : sharing(context, this.#pattern, "the output's name");
  }

  start(): void {
    const { fields, hasTable } = this.#names;
    const { resume, tables } = this.#context;
    checkKeys(fields, this.#pattern, this.#context);
    if (resume) this.#openLog(resume.state as number | undefined);
    if (fields.length > 0) return;
    for (const table of hasTable ? tables.map(({ name }) => name) : [""]) {
      const series = this.#names.series(table);
      if (!this.#current.has(series)) this.#add({ series, part: 1, table });
    }
  }

  #openLog(length = 0): void {
    const folder = dirname(`${this.#names.template.start}x`);
    const [name, path] = [this.#pattern, resolve(folder, escapeName(relative(folder, this.#pattern)))];
    makeFolders({ name, path });
    this.#log = openSpool({ path: beside(path, "files", true), name }, length);
    const latest = new Map<string, Place & { state: SavedFile }>();
    for (const { bytes } of this.#log.pieces()) {
      const saved = JSON.parse(new TextDecoder().decode(bytes));
      latest.set(this.#names.part(saved.series, saved.part), saved);
    }
    for (const { state, ...place } of latest.values()) this.#add(place, state);
    this.#changed.clear();
  }

  #add(place: Place, state?: SavedFile): Entry {
    const context = this.#context;
    const named = this.#names.hasTable
      ? context.tables.find(({ name }) => name === place.table)?.columns
      : sharedColumns(context);
    const file = this.#openFile(this.#names.part(place.series, place.part), {
      format: this.#format,
      columns: named ?? context.columns,
      mayBuffer: this.#names.fields.length === 0,
      resume: context.resume && { state },
    });
    const entry = { ...place, file };
    this.#all.push(entry);
    this.#current.set(place.series, entry);
    this.#touch(entry);
    return entry;
  }

  #touch(entry: Entry): void {
    if (this.#log) this.#changed.add(entry);
    this.#open.delete(entry);
    this.#open.add(entry);
    if (this.#open.size <= MOST_OPEN_FILES) return;
    const [oldest] = this.#open;
    this.#open.delete(oldest);
    oldest.file.rest();
  }

  async write(batches: Batch[]): Promise<void> {
    for (const whole of batches) {
      const batch = this.#share(whole);
      if (!batch) continue;
      const pick = picker(batch);
      for (const [series, indexes] of this.#deal(batch)) {
        for (let done = 0; done < indexes.length;) {
          const entry = this.#entryWithRoom(series, batch.table);
          const some = indexes.slice(done, done + this.#recordsPerFile - entry.file.records);
          entry.file.write(pick(some));
          done += some.length;
          if (entry.file.records === this.#recordsPerFile) await entry.file.finish();
        }
      }
    }
  }

  /** The indexes of the records for each series. */
  #deal(batch: Batch): Map<string, number[]> {
    if (this.#names.fields.length === 0) {
      return new Map([[this.#names.series(batch.table), Array.from({ length: batch.length }, (_, index) => index)]]);
    }
    const hands = new Map<string, number[]>();
    eachRecord(batch, this.#context, (record, index) => {
      const series = this.#names.series(batch.table, record);
      if (!hands.get(series)?.push(index)) hands.set(series, [index]);
    });
    return hands;
  }

  #entryWithRoom(series: string, table: string): Entry {
    const entry = this.#current.get(series);
    if (!entry || entry.file.records === this.#recordsPerFile) {
      return this.#add({ series, part: (entry?.part ?? 0) + 1, table });
    }
    this.#touch(entry);
    return entry;
  }

  checkpoint(unsynced?: string[]): Promise<number> {
    const log = this.#log!;
    for (const { file, ...place } of this.#changed) {
      log.add(utf8(JSON.stringify({ ...place, state: file.checkpoint(unsynced) })));
    }
    this.#changed.clear();
    log.sync(unsynced);
    return Promise.resolve(log.length);
  }

  /** A file that was opened only for records that it then refused. */
  #isStray({ file, part }: Entry): boolean {
    return file.records === 0 && (part > 1 || this.#names.fields.length > 0);
  }

  async finish(): Promise<void> {
    for (const entry of this.#all) {
      if (!this.#isStray(entry)) await entry.file.finish();
    }
    this.#format.report?.();
    if (this.#all.length === 0) this.#context.warn(`there were no records, so no file ${this.#pattern} was written`);
  }

  commit(): void {
    for (; this.#committed < this.#all.length; this.#committed++) {
      const entry = this.#all[this.#committed];
      if (this.#isStray(entry)) entry.file.abort();
      else entry.file.commit();
    }
  }

  forget(): void {
    for (const { file } of this.#all.toReversed()) file.forget();
    this.#log?.remove();
  }

  abort(): void {
    this.#log?.close();
    // The latest first, since a folder is removed with the file that it was made for.
    for (const { file } of this.#all.slice(this.#committed).reverse()) file.abort();
  }
}
