/** Deno loads a worker's file only with permission to read it, and otherwise prints an error that can't be caught. */
export function mayLoad(url: URL): boolean {
  type Permissions = { querySync(wanted: { name: "read"; path: URL }): { state: string } };
  const permissions = (globalThis as { Deno?: { permissions: Permissions } }).Deno?.permissions;
  return !permissions || url.protocol !== "file:" ||
    permissions.querySync({ name: "read", path: url }).state === "granted";
}
