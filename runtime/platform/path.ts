/** The functions of `node:path` that the library's static imports use. The module is loaded by the first call. */
import { builtin } from "./system.ts";

export const basename = (path: string): string => builtin("node:path").basename(path);
export const dirname = (path: string): string => builtin("node:path").dirname(path);
export const join = (...parts: string[]): string => builtin("node:path").join(...parts);
export const resolve = (...parts: string[]): string => builtin("node:path").resolve(...parts);
