/** Lets a signal stop a run cleanly. */
import { XmladleError } from "../../runtime/base/errors.ts";
import { onIdle, onSignal } from "../../runtime/platform/process.ts";
import { builtin } from "../../runtime/platform/system.ts";
import { print } from "./stdio.ts";

/** The signals that stop a run, with the exit codes that shells give them. */
const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
type Signal = keyof typeof SIGNALS;

const SIGNAL_DELAY_MS = 1000;

/**
 * Runs a job that Ctrl-C, SIGTERM and a closed terminal abort through its signal. Once it has cleaned up, the process
 * ends by that signal, which is what stops a shell's loop. A second signal doesn't wait.
 */
export async function interruptible<T>(job: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let received: Signal | undefined;

  const stops = (Object.keys(SIGNALS) as Signal[]).map((signal) =>
    onSignal(signal, () => {
      if (received) return endBy(signal);
      received = signal;
      controller.abort(new XmladleError("interrupted"));
    })
  );
  const stopListening = () => stops.splice(0).forEach((stop) => stop());
  const stuck = new Promise<never>((_, reject) => {
    stops.push(onIdle(() => {
      const hint = "make sure that every promise from the recipe's functions is resolved or rejected";
      controller.abort(new XmladleError("the run waits for something that can't happen any more", { hint }));
      setTimeout(() => reject(controller.signal.reason));
    }));
  });

  async function endBy(signal: Signal): Promise<never> {
    stopListening();
    const process = builtin("node:process");
    if (process.platform !== "win32") process.kill(process.pid, signal);
    // On Deno another thread acts on the signal, a moment later.
    await new Promise((resolve) => setTimeout(resolve, SIGNAL_DELAY_MS));
    return process.exit(SIGNALS[signal]);
  }

  try {
    return await Promise.race([job(controller.signal), stuck]);
  } catch (error) {
    if (!received) throw error;
    print("interrupted before the end\n", "stderr");
    return endBy(received);
  } finally {
    stopListening();
  }
}
