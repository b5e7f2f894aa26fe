/** Deno's permissions, which the other runtimes don't have. */
import { deno } from "./deno.ts";

export function isPermissionError(error: unknown): boolean {
  return (error as Error).name === "NotCapable";
}

/** Gives what `look` gives, or undefined if Deno was not given the permission that it takes. */
export function ifPermitted<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (isPermissionError(error)) return undefined;
    throw error;
  }
}

/** Deno loads a worker's file only with permission to read it, and otherwise prints an error that can't be caught. */
export function mayLoad(url: URL): boolean {
  return !deno || url.protocol !== "file:" ||
    deno.permissions.querySync({ name: "read", path: url }).state === "granted";
}
