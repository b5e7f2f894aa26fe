/** The functions of `node:fs` that the library's static imports use. The module is loaded by the first call. */
import { UsageError } from "../base/errors.ts";
import { builtin, type Builtins, IN_BROWSER } from "./system.ts";

type Fs = Builtins["node:fs"];

function onFirstUse<Name extends keyof Fs>(name: Name): Fs[Name] {
  return ((...args: unknown[]) => (builtin("node:fs")[name] as (...args: unknown[]) => unknown)(...args)) as Fs[Name];
}

export const closeSync: Fs["closeSync"] = onFirstUse("closeSync");
export const fstatSync: Fs["fstatSync"] = onFirstUse("fstatSync");
export const openSync: Fs["openSync"] = onFirstUse("openSync");
export const readFileSync: Fs["readFileSync"] = onFirstUse("readFileSync");
export const readSync: Fs["readSync"] = onFirstUse("readSync");
export const statSync: Fs["statSync"] = onFirstUse("statSync");

/** Throws in a browser. `subject` is what the caller was asked for, such as `input.dtd`. */
export function checkFileSystem(subject: string, hint: string): void {
  if (!IN_BROWSER) return;
  throw new UsageError(`${subject} needs a file system, which a browser lacks`, { code: "unsupported-runtime", hint });
}
