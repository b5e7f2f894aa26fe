/** Gives the event loop a turn. */
import { builtin, IN_BROWSER } from "../../platform/system.ts";

/** Lets timers, messages and signal handlers run, which awaiting work that is already done never does. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => IN_BROWSER ? afterMessage(resolve) : builtin("node:timers").setImmediate(resolve));
}

/** A browser lacks `setImmediate`, and delays the timers of a hidden tab by a second or more, but not its messages. */
function afterMessage(callback: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    callback();
  };
  port2.postMessage(null);
}
