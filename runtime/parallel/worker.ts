/** A worker that reads ranges. It reports no error of the input: the main thread reads such a range again itself. */
import { Extractor, type ExtractorState, type Job } from "../compile/extractor.ts";
import { finishRules } from "../compile/object_path.ts";
import { type Piece, type Records, sizeOfPiece } from "../compile/pieces.ts";
import { reopenRecipe } from "../recipe/load.ts";
import { serve } from "../thread.ts";
import { LARGEST_OUTPUT, type Outcome, type Setup, type Task } from "./pool.ts";
import { readRange } from "./range_reader.ts";

let job: Job;
/** Kept from one range of an input to the next. */
let current: Extractor | undefined;
let lastEnd = performance.now();
/** Tasks run one after the other, though rules may be async. */
let turn: Promise<void> = Promise.resolve();

/** Copies pieces out of the extractor's memory, into one buffer that can be handed over. */
class Parcel {
  bytes: Uint8Array<ArrayBuffer>;
  readonly harvests: Piece[][] = [];
  size = 0;
  readonly #spans = new Map<Records, [from: number, to: number]>();
  #length = 0;

  constructor(buffer: ArrayBuffer) {
    this.bytes = new Uint8Array(buffer);
  }

  /** False if the pieces end in a failure, or are too large. */
  async add(parts: Iterable<Piece[]>): Promise<boolean> {
    for (const harvest of finishRules(parts, job, () => Infinity)) {
      const pieces: Piece[] = [];
      for (const piece of harvest) {
        if (piece instanceof Promise) await piece;
        else if (piece.kind === "failure" || (this.size += sizeOfPiece(piece)) > LARGEST_OUTPUT) return false;
        else pieces.push(piece.kind === "records" ? this.#keep(piece) : piece);
      }
      this.harvests.push(pieces);
    }
    return true;
  }

  seal(): void {
    for (const [records, span] of this.#spans) records.json = this.bytes.subarray(...span);
  }

  #keep(records: Records): Records {
    const json = records.json!;
    // Memory costs time only once it is touched, so one roomy buffer is cheaper than several that grow.
    if (this.bytes.length === 0) this.bytes = new Uint8Array(LARGEST_OUTPUT);
    this.bytes.set(json, this.#length);
    this.#spans.set(records, [this.#length, this.#length += json.length]);
    records.objects = undefined;
    return records;
  }
}

async function perform({ source, range, guess, buffer }: Task): Promise<Outcome> {
  const started = performance.now();
  if (!guess || current?.scanner.settings.source !== source) {
    current?.release();
    current = new Extractor(job, source);
  }
  const extractor = current;
  const parcel = new Parcel(buffer);
  if (guess) extractor.restore(guess);
  let state: ExtractorState | undefined;
  const isSound = await parcel.add(readRange(extractor, range)) &&
    await parcel.add(guess ? extractor.pause((found) => state = found) : extractor.end()) &&
    (!guess || state !== undefined);
  // After an error or a false cut, an extractor may be in the middle of anything.
  if (!isSound) {
    current.release();
    current = undefined;
  }
  parcel.seal();
  const times = { idle: started - lastEnd, busy: (lastEnd = performance.now()) - started };
  return {
    harvests: isSound ? parcel.harvests : undefined,
    state,
    buffer: parcel.bytes.buffer,
    size: parcel.size,
    ...times,
  };
}

void serve<Setup | Task, Outcome | { isReady: true }>((message, port) =>
  turn = turn.then(async () => {
    if ("portable" in message) {
      job = { ...message, recipe: await reopenRecipe(message.portable), needsJson: true };
      return port.post({ isReady: true });
    }
    const outcome = await perform(message);
    port.post(outcome, [outcome.buffer]);
  })
);
