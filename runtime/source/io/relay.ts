/**
 * Runs an unpacker on a worker and relays its input and output through shared memory. The worker does no I/O of its
 * own, so it reads whatever this thread can, and it waits whenever it is 4 MB ahead.
 */
import { InputError } from "../../base/errors.ts";
import { serve } from "../../platform/thread.ts";
import { PIECE } from "./piece.ts";
import { borrow } from "./spare_worker.ts";
import { nextTurn } from "./turn.ts";

const SLOTS = 16;

/** Places in the control array. */
const INPUT_LENGTH = 0;
const FREE_SLOTS = 1;
const STOPPED = 2;
const CONTROL_BYTES = 16;
const PENDING = -1;

/** Up to `PIECE` bytes at a position, none at the end. An input that can't seek is only asked in order. */
export type Read = (position: number) => Uint8Array | Promise<Uint8Array>;

/** What an unpacker has to work with. */
export interface Pipe {
  /** The result is valid until the next call. */
  read(position: number): Uint8Array;
  write(output: Uint8Array): void;
}

type Start<Job> = { job: Job; shared: SharedArrayBuffer };
type Event = { output: number } | { failure: Pick<InputError, "code" | "reason" | "hint"> } | { end: true };
type Message = Event | { read: number };

function layOut(shared: SharedArrayBuffer) {
  return {
    control: new Int32Array(shared, 0, CONTROL_BYTES / 4),
    input: new Uint8Array(shared, CONTROL_BYTES, PIECE),
    slot: (count: number) => new Uint8Array(shared, CONTROL_BYTES + (1 + count % SLOTS) * PIECE, PIECE),
  };
}

/** What the worker at `url` writes for `job`, or else what `withoutWorker` gives if it can't start. */
export async function* relay<Job>(
  url: URL,
  job: Job,
  read: Read,
  withoutWorker: () => AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array, void> {
  const shared = new SharedArrayBuffer(CONTROL_BYTES + (1 + SLOTS) * PIECE);
  const { control, input, slot } = layOut(shared);
  const events: (Event | { thrown: unknown })[] = [];
  let wake = () => {};
  function enqueue(event: typeof events[number]): void {
    events.push(event);
    wake();
  }
  function announce(place: number, step: number): void {
    Atomics.add(control, place, step);
    Atomics.notify(control, place);
  }
  async function supply(position: number): Promise<void> {
    const bytes = await read(position);
    input.set(bytes);
    announce(INPUT_LENGTH, bytes.length - PENDING);
  }
  const fail = (thrown: unknown) => enqueue({ thrown });
  const thread = await borrow<Start<Job>, Message>(url, {
    onMessage: (message) => "read" in message ? void supply(message.read).catch(fail) : enqueue(message),
    onFailure: fail,
  });
  if (!thread) return yield* withoutWorker();

  // Not everything downstream takes a view of shared memory.
  const copy = new Uint8Array(PIECE);
  let finished = false;
  try {
    control[FREE_SLOTS] = SLOTS;
    thread.post({ job, shared });
    for (let pieces = 0;;) {
      // Even with output in hand, since the worker may be waiting for input.
      await (events.length > 0 ? nextTurn() : new Promise<void>((resolve) => wake = resolve));
      const event = events.shift()!;
      finished = "end" in event;
      if ("end" in event) return;
      if ("thrown" in event) throw event.thrown;
      if ("failure" in event) throw new InputError(event.failure.reason, event.failure);
      copy.set(slot(pieces++).subarray(0, event.output));
      announce(FREE_SLOTS, 1);
      yield copy.subarray(0, event.output);
    }
  } finally {
    for (const place of [STOPPED, INPUT_LENGTH, FREE_SLOTS]) announce(place, 1);
    if (finished) thread.giveBack();
    else thread.terminate();
  }
}

/** The worker's side of `relay`. An `InputError` from `unpack` is thrown again over there. */
export function serveRelay<Job>(unpack: (job: Job, pipe: Pipe) => Promise<void>): Promise<void> {
  return serve<Start<Job>, Message>(async ({ job, shared }, port) => {
    const { control, input, slot } = layOut(shared);
    let pieces = 0;
    function waitWhile(place: number, value: number): void {
      while (!Atomics.load(control, STOPPED) && Atomics.wait(control, place, value) !== "not-equal");
      if (Atomics.load(control, STOPPED)) throw new Error("the reader has left");
    }
    function read(position: number): Uint8Array {
      Atomics.store(control, INPUT_LENGTH, PENDING);
      port.post({ read: position });
      waitWhile(INPUT_LENGTH, PENDING);
      return input.subarray(0, Atomics.load(control, INPUT_LENGTH));
    }
    function write(output: Uint8Array): void {
      for (let at = 0; at < output.length; at += PIECE) {
        const piece = output.subarray(at, at + PIECE);
        waitWhile(FREE_SLOTS, 0);
        Atomics.sub(control, FREE_SLOTS, 1);
        slot(pieces++).set(piece);
        port.post({ output: piece.length });
      }
    }
    try {
      await unpack(job, { read, write });
      port.post({ end: true });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      port.post({ failure: { code: error.code, reason: error.reason, hint: error.hint } });
    }
  });
}
