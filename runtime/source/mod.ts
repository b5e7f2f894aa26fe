/** Inputs to UTF-8 chunks. `listInputs` says what there is, and `readEntries` reads all or some of it. */
import { unlessAborted } from "../base/abort.ts";
import { InputError, reasonOf, UsageError, withInputName, XmladleError } from "../base/errors.ts";
import {
  checkEncoding,
  type EncodingSettings,
  loadDecoder,
  passesUnchanged,
  Transcoder,
  undeclaredEncoding,
} from "./encoding.ts";
import { ByteReader } from "./io/byte_reader.ts";
import type { Stored } from "./io/stored.ts";
import { nextTurn } from "./io/turn.ts";
import { type Entry, listInputs } from "./listing.ts";
import type { Input, Source, Sources, SourceSettings } from "./source.ts";
import { type Content, unpack } from "./unpack.ts";

/** Milliseconds between turns of the event loop, which reading a file would otherwise never give. */
const TURN_INTERVAL = 25;

/** The sources of `inputs`, each opened in its turn. A missing file is a `UsageError`, before anything is read. */
export async function openSources(inputs: Input[], settings: SourceSettings): Promise<Sources> {
  return readEntries(await listInputs(inputs, settings), settings);
}

/** The sources of listed entries. */
export function readEntries(entries: Entry[], settings: SourceSettings): Sources {
  return new EntrySources(entries, settings);
}

/** Iterating reads every entry. A caller that has some read elsewhere uses `open`, `noteSource` and `noteEnd` instead. */
export class EntrySources implements Sources {
  readonly files: string[];
  readonly #entries: Entry[];
  readonly #settings: SourceSettings;
  #knownBytes = 0;
  #unknownSizes = 0;
  #doneBefore = 0;
  #doneInEntry = 0;
  /** The size of the entry last opened, once it has been read to its end. */
  #lastSize: number | undefined;
  /** Whether the current input, which may be a folder of entries, has had a document. */
  #hasDocument = false;
  #hasWarnedOfMember = false;
  #nextTurn = performance.now() + TURN_INTERVAL;

  constructor(entries: Entry[], settings: SourceSettings) {
    if (settings.encoding !== undefined) checkEncoding(settings.encoding);
    this.files = entries.flatMap((entry) => entry.path ?? []);
    this.#entries = entries;
    this.#settings = settings;
    for (const { size } of entries) {
      if (size === undefined) this.#unknownSizes++;
      else this.#knownBytes += size;
    }
  }

  get total(): number | undefined {
    return this.#unknownSizes === 0 ? this.#knownBytes : undefined;
  }

  done(): number {
    return this.#doneBefore + this.#doneInEntry;
  }

  /** How many stored bytes of the open entry have been read. */
  get doneInEntry(): number {
    return this.#doneInEntry;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Source> {
    for (const index of this.#entries.keys()) {
      for await (const source of this.open(index)) {
        this.noteSource(source.entry, source.name);
        yield source;
      }
      this.noteEnd(index);
    }
  }

  /** The sources in one entry, unpacked on at most `jobs` threads. */
  open(index: number, jobs: number = this.#settings.jobs): AsyncGenerator<Source, void> {
    this.#settings.signal?.throwIfAborted();
    const sources = this.#sourcesOf(this.#entries[index], jobs, () => sources.return());
    return sources;
  }

  /** Hears of each source before it is read. */
  noteSource(entry: Entry, name: string): void {
    this.#hasDocument = true;
    if (this.#settings.member === undefined || name !== entry.name || this.#hasWarnedOfMember) return;
    this.#hasWarnedOfMember = true;
    this.#settings.warn(`${entry.name} is no archive, so --member doesn't apply to it`);
  }

  /** Hears that an entry has been read. Throws if it was the last of a folder or glob that held no XML. */
  noteEnd(index: number): void {
    const { member, signal, isPartial } = this.#settings;
    const { foundIn, size } = this.#entries[index];
    signal?.throwIfAborted();
    this.#doneBefore += this.#lastSize ?? size!;
    this.#lastSize = undefined;
    if (foundIn !== undefined && foundIn === this.#entries[index + 1]?.foundIn) return;
    if (!this.#hasDocument && !isPartial) {
      const reason = `${foundIn}: found no XML${member ? ` in a member ${member}` : ""}`;
      throw new UsageError(reason, { code: "missing-input" });
    }
    this.#hasDocument = false;
  }

  /** Opens one entry, and closes it at its end, on an abort, or when `leave` ends this generator. */
  async *#sourcesOf(entry: Entry, jobs: number, leave: () => Promise<unknown>): AsyncGenerator<Source, void> {
    const { signal, warn } = this.#settings;
    let stored: Stored | undefined;
    signal?.addEventListener("abort", leave);
    try {
      stored = await entry.open(signal, warn);
      if (entry.size === undefined && stored.size !== undefined) {
        this.#unknownSizes--;
        this.#knownBytes += stored.size;
      }
      const ids = { ...entry.ids! };
      const whole = this.#contentOf(entry, stored);
      for await (const content of unpack(whole, { ...this.#settings, jobs })) {
        // A charset says nothing of what is inside a compressed file or an archive.
        const hasCharset = content === whole || (stored.hasContentCoding && content.name === whole.name);
        const charset = hasCharset ? stored.charset : undefined;
        const encoding = { ...this.#settings, charset, warn: (text: string) => warn(`${content.name}: ${text}`) };
        const chunks = this.#transcode(content.reader, encoding, leave);
        const source: Source = { name: content.name, entry, ids, chunks };
        const isPlainFile = content === whole && entry.path !== undefined;
        if (isPlainFile && passesUnchanged(await content.reader.peek(1), this.#settings)) {
          source.file = { path: entry.path!, size: stored.size! };
        }
        if (charset !== undefined) source.charset = undeclaredEncoding(await content.reader.peek(4), charset);
        yield source;
      }
      this.#lastSize = stored.size ?? this.#doneInEntry;
      this.#doneInEntry = 0;
    } catch (error) {
      throw this.#explain(error, entry.name);
    } finally {
      signal?.removeEventListener("abort", leave);
      stored?.close();
    }
  }

  /** The stored bytes, counted as they are read. */
  #contentOf(entry: Entry, { chunks, size, seekable }: Stored): Content {
    const count = (bytes: Uint8Array) => {
      this.#doneInEntry = Math.min(this.#doneInEntry + bytes.length, size ?? Infinity);
      return bytes;
    };
    const reader = new ByteReader({
      next: async () => {
        const next = await this.#unlessAborted(() => chunks.next());
        if (!next.done) count(next.value);
        return next;
      },
    });
    const readAt = async (position: number, length: number) => {
      // An archive is read afresh, so what was read to tell its format doesn't count.
      if (position === 0) this.#doneInEntry = 0;
      return count(await this.#unlessAborted(() => seekable!.readAt(position, length)));
    };
    const optional = entry.foundIn !== undefined;
    return { name: entry.name, reader, size, optional, seekable: seekable && { size: seekable.size, readAt } };
  }

  async *#transcode(
    reader: ByteReader,
    encoding: EncodingSettings,
    leave: () => Promise<unknown>,
  ): AsyncGenerator<Uint8Array> {
    const transcoder = new Transcoder(encoding);
    let ended = false;
    try {
      await loadDecoder(reader, encoding);
      for (;;) {
        await this.#takeTurn();
        const chunk = await reader.read();
        this.#settings.signal?.throwIfAborted();
        if (chunk === undefined) break;
        for (const text of transcoder.push(chunk)) yield text;
      }
      yield* transcoder.end();
      ended = true;
    } catch (error) {
      throw this.#explain(error);
    } finally {
      if (!ended) await leave();
    }
  }

  async #takeTurn(): Promise<void> {
    if (performance.now() >= this.#nextTurn) {
      await nextTurn();
      this.#nextTurn = performance.now() + TURN_INTERVAL;
    }
    this.#settings.signal?.throwIfAborted();
  }

  async #unlessAborted<T>(read: () => T | Promise<T>): Promise<T> {
    await this.#takeTurn();
    return unlessAborted(read(), this.#settings.signal);
  }

  /** Any failure as one of our errors. Outside a source's chunks it gets no position, so it must say `name`. */
  #explain(error: unknown, name?: string): unknown {
    const { signal } = this.#settings;
    if (signal?.aborted) return signal.reason;
    const known = error instanceof XmladleError
      ? error
      : new InputError(`reading failed: ${reasonOf(error)}`, { cause: error });
    return name === undefined ? known : withInputName(known, name);
  }
}
