/** Deno's permissions, which the other runtimes don't have. */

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
  type Permissions = { querySync(wanted: { name: "read"; path: URL }): { state: string } };
  const permissions = (globalThis as { Deno?: { permissions: Permissions } }).Deno?.permissions;
  return !permissions || url.protocol !== "file:" ||
    permissions.querySync({ name: "read", path: url }).state === "granted";
}
