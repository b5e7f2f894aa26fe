/** The functions of `node:fs` that the library's and the command's static imports use. The module is loaded by the first call. */
import { UsageError } from "../base/errors.ts";
import { builtin, type Builtins, IN_BROWSER } from "./system.ts";

type Fs = Builtins["node:fs"];

function onFirstUse<Name extends keyof Fs>(name: Name): Fs[Name] {
  return ((...args: unknown[]) => (builtin("node:fs")[name] as (...args: unknown[]) => unknown)(...args)) as Fs[Name];
}

export const chmodSync: Fs["chmodSync"] = onFirstUse("chmodSync");
export const closeSync: Fs["closeSync"] = onFirstUse("closeSync");
export const existsSync: Fs["existsSync"] = onFirstUse("existsSync");
export const fstatSync: Fs["fstatSync"] = onFirstUse("fstatSync");
export const fsyncSync: Fs["fsyncSync"] = onFirstUse("fsyncSync");
export const lstatSync: Fs["lstatSync"] = onFirstUse("lstatSync");
export const mkdirSync: Fs["mkdirSync"] = onFirstUse("mkdirSync");
export const openSync: Fs["openSync"] = onFirstUse("openSync");
export const readFileSync: Fs["readFileSync"] = onFirstUse("readFileSync");
export const readlinkSync: Fs["readlinkSync"] = onFirstUse("readlinkSync");
export const readSync: Fs["readSync"] = onFirstUse("readSync");
export const realpathSync: Fs["realpathSync"] = onFirstUse("realpathSync");
export const renameSync: Fs["renameSync"] = onFirstUse("renameSync");
export const rmdirSync: Fs["rmdirSync"] = onFirstUse("rmdirSync");
export const rmSync: Fs["rmSync"] = onFirstUse("rmSync");
export const statSync: Fs["statSync"] = onFirstUse("statSync");
export const truncateSync: Fs["truncateSync"] = onFirstUse("truncateSync");
export const writeSync: Fs["writeSync"] = onFirstUse("writeSync");

/** Throws in a browser. `subject` is what the caller was asked for, such as `input.dtd`. */
export function checkFileSystem(subject: string, hint: string): void {
  if (!IN_BROWSER) return;
  throw new UsageError(`${subject} needs a file system, which a browser lacks`, { code: "unsupported-runtime", hint });
}
