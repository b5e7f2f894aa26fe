/**
 * Records spread over files by `{table}`, `{part}` and `{field}`. Only the files written last hold a handle and a
 * buffer. Every file is staged until the run has succeeded, which takes a few kilobytes of memory for each.
 */
import { existsSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { recordAt } from "../../columns/batch.ts";
import { writing } from "../../platform/descriptor.ts";
import { asColumns, eachRecord, picker, utf8 } from "../core/batches.ts";
import type { FileFormat } from "../core/file_format.ts";
import { sharedColumns, sharing } from "../core/shared_tables.ts";
import type { Batch, Sink, SinkContext, SinkSpec } from "../core/sink.ts";
import { openSpool, type Spool } from "../core/spool.ts";
import { checkKeys } from "../core/template.ts";
import { beside, isInput, makeFolders, ofShard } from "./destination.ts";
import type { EncodedFile, SavedFile } from "./encoded_file.ts";
import { FileNames, placeOfPattern } from "./file_names.ts";
import { type FileOpener, fileOpener } from "./open_file.ts";
import { filesLike, isAmong, partsFrom, staleWarning } from "./stale_files.ts";

/** Each may have a spool as well, and macOS allows a process 256 handles. */
const MOST_OPEN_FILES = 32;

interface Place {
  series: string;
  part: number;
  /** Of its first record. */
  table: string;
}

interface OutputFile extends Place {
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
  readonly #all: OutputFile[] = [];
  /** The latest part of each series. */
  readonly #current = new Map<string, OutputFile>();
  /** The least recently written first. */
  readonly #open = new Set<OutputFile>();
  /** Under `resume`: the files written since the last checkpoint, and a log of all files' states, which a checkpoint has no room for. */
  readonly #changed = new Set<OutputFile>();
  #log?: Spool;
  #committed = 0;
  /** An earlier, longer run's parts, which go at `commit`. */
  #surplus: string[] = [];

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
    const [name, place] = [this.#pattern, placeOfPattern(this.#pattern)];
    makeFolders({ name, path: place });
    const own = beside(ofShard(place, this.#context.shard), "files", true);
    // Version 0.1.0 named a shard's log like any other.
    const path = length > 0 && !existsSync(own) ? beside(place, "files", true) : own;
    this.#log = openSpool({ path, name }, length);
    const latest = new Map<string, Place & { state: SavedFile }>();
    for (const { bytes } of this.#log.items()) {
      const saved = JSON.parse(new TextDecoder().decode(bytes));
      latest.set(this.#names.part(saved.series, saved.part), saved);
    }
    for (const { state, ...place } of latest.values()) this.#add(place, state);
    this.#changed.clear();
  }

  #add(place: Place, state?: SavedFile): OutputFile {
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

  #touch(entry: OutputFile): void {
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
      for (const [series, indexes] of this.#partition(batch)) {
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
  #partition(batch: Batch): Map<string, number[]> {
    if (this.#names.fields.length === 0) {
      return new Map([[this.#names.series(batch.table), Array.from({ length: batch.length }, (_, index) => index)]]);
    }
    const bySeries = new Map<string, number[]>();
    eachRecord(this.#withNamingKeys(batch), this.#context, (record, index) => {
      const series = this.#names.series(batch.table, record);
      if (!bySeries.get(series)?.push(index)) bySeries.set(series, [index]);
    });
    return bySeries;
  }

  /** Making whole records of columns is slow, so these have only the keys that the file's name may use. */
  #withNamingKeys(batch: Batch): Batch {
    if (!batch.isColumnar) return batch;
    const keys = this.#names.fields.flatMap(recordKeysOf);
    const { length, columns } = asColumns(batch);
    const naming = { length, columns: columns.filter(({ key }) => keys.includes(key)) };
    return { ...batch, records: () => Array.from({ length }, (_, row) => recordAt(naming, row)) };
  }

  #entryWithRoom(series: string, table: string): OutputFile {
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
  #isStray({ file, part }: OutputFile): boolean {
    return file.records === 0 && (part > 1 || this.#names.fields.length > 0);
  }

  async finish(): Promise<void> {
    for (const entry of this.#all) {
      if (!this.#isStray(entry)) await entry.file.finish();
    }
    this.#format.report?.();
    if (this.#all.length === 0) this.#context.warn(`there were no records, so no file ${this.#pattern} was written`);
    this.#findStaleFiles();
  }

  /** Whether other shards write under the same pattern, so that a file which isn't this run's may be theirs. */
  get #isShared(): boolean {
    const { shard } = this.#context;
    return shard !== undefined && shard.count > 1 && !shard.hasOwnName(this.#pattern);
  }

  /** Only the parts that go on from one of this run's are surely stale. Other files may be meant to be there. */
  #findStaleFiles(): void {
    const { inputs, outputs = [], warn } = this.#context;
    const hasParts = this.#recordsPerFile < Infinity;
    // Runs over different inputs commonly fill one folder with a file for each table.
    if (!hasParts && (this.#names.fields.length === 0 || this.#isShared)) return;
    const kept = this.#all.filter((entry) => !this.#isStray(entry));
    const written = new Set(kept.map(({ series, part }) => resolve(this.#names.part(series, part))));
    const otherOutputs = outputs.filter((name) => name !== this.#pattern);
    const isNamed = isAmong(otherOutputs.filter((name) => !name.includes("{")));
    const fitsOtherOutput = isAmong(otherOutputs);
    const isInUse = (name: string) => written.has(resolve(name)) || isNamed(name) || isInput(name, inputs);
    const lastParts = new Map(hasParts && !this.#isShared ? kept.map(({ series, part }) => [series, part]) : []);
    const following = [...lastParts].flatMap(([series, last]) =>
      partsFrom(last + 1, (part) => this.#names.part(series, part), isInUse)
    );
    this.#surplus = following.filter((name) => !fitsOtherOutput(name));
    const surplus = new Set(this.#surplus.map((name) => resolve(name)));
    const others = [
      ...following.filter(fitsOtherOutput),
      ...filesLike(this.#pattern).filter((name) =>
        !(surplus.has(resolve(name)) || isInUse(name) || fitsOtherOutput(name))
      ),
    ];
    if (others.length > 0) warn(staleWarning(others, this.#pattern));
    if (!hasParts || !this.#isShared) return;
    warn(`every shard counts {part} from 1, so those that share a folder need {shard} in ${this.#pattern}`);
  }

  commit(): void {
    for (; this.#committed < this.#all.length; this.#committed++) {
      const entry = this.#all[this.#committed];
      if (this.#isStray(entry)) entry.file.abort();
      else entry.file.commit();
    }
    // The last first, so that a kill leaves no gap before the rest.
    for (const name of this.#surplus.splice(0).reverse()) writing(name, () => rmSync(name, { force: true }));
  }

  forget(): void {
    for (const { file } of this.#all.toReversed()) file.forget();
    this.#log?.remove();
    if (this.#recordsPerFile === Infinity || this.#isShared) return;
    // A killed attempt whose checkpoint was deleted may have staged more parts than this run has.
    for (const { series, part: last } of this.#current.values()) {
      for (const purpose of ["partial", "spool"]) {
        const staged = partsFrom(last + 1, (part) => beside(this.#names.part(series, part), purpose, true));
        for (const name of staged.reverse()) writing(name, () => rmSync(name, { force: true }));
      }
    }
  }

  abort(): void {
    this.#log?.close();
    // The latest first, since a folder is removed with the file that it was made for.
    for (const { file } of this.#all.slice(this.#committed).reverse()) file.abort();
  }
}

/** The keys of a record that `templateValue` may read for a field. */
function recordKeysOf(field: string): string[] {
  const [first] = field.split("/");
  return [field, first, `@${first}`];
}
