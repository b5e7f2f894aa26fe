/** Bridges between the callbacks of configs and callers, and the promises used inside. */
import process from "node:process";
import { reasonOf, UsageError } from "../../runtime/base/errors.ts";
import type { Done } from "./config.ts";

/** The process ran out of work while it was waiting for a config's function to call back. */
export class NeverCalledBack extends UsageError {}

/** Calls a config's function and gives the error it calls back with. What it throws ends the run. */
export function callUser(name: string, call: (done: Done) => unknown): Promise<unknown> {
  let giveUp: () => void;
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown) => reject(new UsageError(`${name} failed: ${reasonOf(cause)}`, { cause }));
    giveUp = () => reject(new NeverCalledBack(`${name} never called back`, { hint: "call its last argument" }));
    process.once("beforeExit", giveUp);
    new Promise((started) => started(call(resolve))).catch(fail);
  }).finally(() => process.off("beforeExit", giveUp));
}

/** Reports a promise's outcome to a callback. Without one, a failure is left unhandled rather than hidden. */
export function callBack<T>(work: Promise<T>, done?: (error?: unknown, result?: T) => void): void {
  if (done) work.then((result) => done(undefined, result), done);
}
