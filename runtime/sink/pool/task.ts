/** A task of an `EncodingPool`, and the worker's side of it. */
import { serve } from "../../platform/thread.ts";
import { SharedBytes } from "./shared_bytes.ts";

/** Appends to `output` what it makes of `input`, which it must not change. The result may depend on nothing else. */
export type Encode<Settings> = (input: Uint8Array, settings: Settings, output: SharedBytes) => void;

/** Every worker is sent each task. The first thread to claim it does it. */
export interface TaskMessage<Settings> {
  /** The task's state, and then its output's length. */
  status: Int32Array;
  input: Uint8Array;
  output: SharedArrayBuffer;
  settings: Settings;
}

export const [WAITING, CLAIMED, DONE, RETURNED] = [0, 1, 2, 3];

export function claim(status: Int32Array): boolean {
  return Atomics.compareExchange(status, 0, WAITING, CLAIMED) === WAITING;
}

/** All that a worker's module has to call. */
export function serveTasks<Settings>(encode: Encode<Settings>): Promise<void> {
  return serve<TaskMessage<Settings>, never>(({ status, input, output, settings }) => {
    if (!claim(status)) return;
    // A task that throws or outgrows its buffer is done again by the pool's own thread, which then gets any error.
    let state = RETURNED;
    try {
      const result = new SharedBytes(output);
      encode(input, settings, result);
      status[1] = result.length;
      if (result.buffer === output) state = DONE;
    } finally {
      Atomics.store(status, 0, state);
      Atomics.notify(status, 0);
    }
  });
}
