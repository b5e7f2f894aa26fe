/**
 * A worker's reading of whole files. It sends what it finds in messages called parcels. The main thread returns each
 * parcel once it is used, and the worker waits while `READ_AHEAD` bytes are not yet returned. At an error the worker
 * just ends the task. The main thread then reads that file again itself, and so meets the error.
 */
import { XmladleError } from "../base/errors.ts";
import { type ReadEvent, sizeOfEvent } from "../extract/events.ts";
import type { Job } from "../plan/job.ts";
import type { Port } from "../platform/thread.ts";
import { readSource } from "../read/reading.ts";
import { openFile } from "../source/io/stored.ts";
import { EntrySources } from "../source/mod.ts";
import type { Source } from "../source/source.ts";
import { EventBuffer } from "./event_buffer.ts";
import { type FilesTask, type FileStep, type Parcel, type ParcelReturn, READ_AHEAD } from "./protocol.ts";

const PARCEL_SIZE = 2 * 2 ** 20;
/** About what a step takes beside its events. */
const STEP_SIZE = 128;
/** Milliseconds after which a parcel goes out however little it holds, so that progress and the limit keep up. */
const LONGEST_PARCEL = 100;

export class FilesTasks {
  readonly #job: Job;
  readonly #port: Port<Parcel>;
  readonly #spareBuffers: ArrayBuffer[] = [];
  #bytesOut = 0;
  #onReturn = (): void => {};
  #isStopped = false;
  /** The parcel that is being filled. */
  #output = new EventBuffer(new ArrayBuffer(0));
  #steps: FileStep[] = [];
  #size = 0;
  #started = 0;
  #storedInFile = (): number => 0;

  constructor(job: Job, port: Port<Parcel>) {
    this.#job = job;
    this.#port = port;
  }

  async perform({ files }: FilesTask): Promise<void> {
    // Bun collects garbage by the size of the buffers that it is sent, so small files get a small one.
    const expected = files.reduce((sum, { size }) => sum + 2 * size! + STEP_SIZE, 0);
    this.#begin(expected < PARCEL_SIZE / 2 ? new ArrayBuffer(expected) : this.#bufferFor(0));
    const entries = files.map((file) => ({ ...file, open: () => openFile(file.path!) }));
    const warn = (message: string) => this.#add({ kind: "warning", message });
    const sources = new EntrySources(entries, { ...this.#job.recipe.input, jobs: 1, warn });
    this.#storedInFile = () => sources.doneInEntry;
    try {
      await this.#readFiles(sources, entries.length);
    } catch (error) {
      if (!(error instanceof XmladleError)) throw error;
    }
    await this.#send(false);
  }

  takeBack({ returned: { buffer, size } }: ParcelReturn): void {
    if (buffer.byteLength === PARCEL_SIZE) this.#spareBuffers.push(buffer);
    this.#bytesOut -= size;
    this.#onReturn();
  }

  stop(): void {
    this.#isStopped = true;
    this.#onReturn();
  }

  async #readFiles(sources: EntrySources, count: number): Promise<void> {
    for (let index = 0; index < count && !this.#isStopped; index++) {
      for await (const source of sources.open(index)) if (!await this.#readDocument(source)) return;
      this.#add({ kind: "file end" });
    }
  }

  /** False after a failure, or if the worker has been stopped. */
  async #readDocument(source: Source): Promise<boolean> {
    const totals = { bytes: 0, sources: 0 };
    this.#add({ kind: "document", name: source.name, ids: { ...source.ids } });
    for await (const chunkEvents of readSource(source, this.#job, { totals, wanted: () => Infinity })) {
      let events: ReadEvent[] = [];
      for (const event of chunkEvents) {
        if (event instanceof Promise) {
          await event;
          continue;
        }
        if (event.kind === "failure") return false;
        const size = sizeOfEvent(event);
        if (!this.#output.hasRoom(size)) {
          this.#add({ kind: "events", events, bytes: 0 });
          events = [];
          await this.#send(true, size);
        }
        this.#output.keep(event);
        this.#size += size;
        events.push(event);
      }
      if (events.length > 0 || totals.bytes > 0) this.#add({ kind: "events", events, bytes: totals.bytes });
      totals.bytes = 0;
      if (this.#size > PARCEL_SIZE || performance.now() - this.#started > LONGEST_PARCEL) await this.#send(true);
      if (this.#isStopped) return false;
    }
    this.#add({ kind: "document end" });
    return true;
  }

  #add(step: FileStep): void {
    this.#steps.push(step);
    this.#size += STEP_SIZE;
  }

  /** Sends the parcel, and waits until enough have come back. The next has room for `least` bytes. */
  async #send(hasMore: boolean, least = 0): Promise<void> {
    const { buffer } = this.#output;
    const [size, busy] = [this.#size, performance.now() - this.#started];
    // A used buffer takes all its memory, however little it holds now.
    const taken = Math.max(size, buffer.byteLength);
    this.#port.post({ steps: this.#steps, buffer, size: taken, stored: this.#storedInFile(), busy, hasMore }, [buffer]);
    this.#bytesOut += taken;
    [this.#steps, this.#size] = [[], 0];
    while (this.#bytesOut > READ_AHEAD && !this.#isStopped) await new Promise<void>((wake) => this.#onReturn = wake);
    if (hasMore) this.#begin(this.#bufferFor(least));
  }

  #bufferFor(least: number): ArrayBuffer {
    return least > PARCEL_SIZE ? new ArrayBuffer(least) : this.#spareBuffers.pop() ?? new ArrayBuffer(PARCEL_SIZE);
  }

  #begin(buffer: ArrayBuffer): void {
    this.#output = new EventBuffer(buffer);
    this.#started = performance.now();
  }
}
