/**
 * What Deno, Bun and Node have and a browser lacks. A bundle for a browser gets system_browser.ts in this file's place,
 * by the `browser` field of package.json.
 *
 * The library's static imports hold no `node:` module. Its code calls `builtin` when it needs one, so a bundle needs no
 * shims, and Deno doesn't spend time on loading modules that the job never uses.
 */
import { loadBuiltin } from "./builtin_loader.ts";
import { deno } from "./deno.ts";

export interface Builtins {
  "node:fs": typeof import("node:fs");
  "node:module": typeof import("node:module");
  "node:net": typeof import("node:net");
  "node:path": typeof import("node:path");
  "node:process": NodeJS.Process;
  "node:timers": typeof import("node:timers");
  "node:timers/promises": typeof import("node:timers/promises");
  "node:tty": typeof import("node:tty");
  "node:url": typeof import("node:url");
  "node:util": typeof import("node:util");
}

export const IN_BROWSER: boolean = false;

const loaded: Partial<Builtins> = {};

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return loaded[name] ??= loadBuiltin(name) as Builtins[Name];
}

/** Loads a dependency for a caller that can't wait for an import. */
export function requirePackage(name: string): unknown {
  return builtin("node:module").createRequire(import.meta.url)(name);
}

/** False over HTTP, in a bundle or an executable, where this module has no file of its own, and before Node 20.19. */
export function canRequirePackages(): boolean {
  if (!/^file:.*\/system\.[jt]s$/.test(import.meta.url)) return false;
  if (deno) return !deno.build.standalone;
  return "Bun" in globalThis || builtin("node:process").features.require_module === true;
}
