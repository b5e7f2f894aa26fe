/** Deno's permissions, which the other runtimes don't have. */

/** Gives what `look` gives, or undefined if Deno was not given the permission that it takes. */
export function ifPermitted<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if ((error as Error).name === "NotCapable") return undefined;
    throw error;
  }
}
