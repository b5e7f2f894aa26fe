/** Gives the event loop a turn. */

let timers: typeof import("node:timers") | undefined;

/** Lets timers, messages and signal handlers run, which awaiting work that is already done never does. */
export async function nextTurn(): Promise<void> {
  const { setImmediate } = timers ??= await import("node:timers");
  await new Promise((resolve) => setImmediate(resolve));
}
