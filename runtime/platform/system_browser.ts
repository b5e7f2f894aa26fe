/** Takes the place of system.ts in a bundle for a browser. */
import { UsageError } from "../base/errors.ts";

export const IN_BROWSER = true;

export function builtin(name: string): never {
  throw new UsageError(`this needs the module ${name}, which a browser lacks`, { code: "unsupported-runtime" });
}

export const requirePackage = builtin;

export function canRequirePackages(): boolean {
  return false;
}
