/** The command's process: its arguments, its exit code, its terminals and its signals. */
import { deno } from "./deno.ts";
import { fstatSync, statSync } from "./file_system.ts";
import { builtin } from "./system.ts";

export function commandArguments(): string[] {
  return deno ? deno.args : builtin("node:process").argv.slice(2);
}

export function setExitCode(code: number): void {
  (deno ?? builtin("node:process")).exitCode = code;
}

export function isTerminal(descriptor: 0 | 1 | 2): boolean {
  if (deno) return [deno.stdin, deno.stdout, deno.stderr][descriptor].isTerminal();
  // The cheap questions come first, since loading `node:tty` takes as long as converting a small file.
  const stats = fstatSync(descriptor);
  const isNull = (): boolean => stats.rdev === statSync("/dev/null", { throwIfNoEntry: false })?.rdev;
  return stats.isCharacterDevice() && !isNull() && builtin("node:tty").isatty(descriptor);
}

/** Gives a function that stops listening. */
export function onSignal(signal: NodeJS.Signals, listener: () => void): () => void {
  // On Windows Deno's own API refuses most signals.
  if (!deno || deno.build.os === "windows") return onProcessEvent(signal, listener);
  deno.addSignalListener(signal, listener);
  return () => deno!.removeSignalListener(signal, listener);
}

/** Calls `listener` when nothing is left that could wake the process. What it starts then keeps the process alive. */
export function onIdle(listener: () => void): () => void {
  if (!deno) return onProcessEvent("beforeExit", listener);
  function stayAlive(event: Event): void {
    event.preventDefault();
    listener();
  }
  addEventListener("beforeunload", stayAlive);
  return () => removeEventListener("beforeunload", stayAlive);
}

function onProcessEvent(event: string, listener: () => void): () => void {
  const process = builtin("node:process").on(event, listener);
  return () => void process.off(event, listener);
}
