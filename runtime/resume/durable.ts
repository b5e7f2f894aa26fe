/** Writes files so that they outlast a crash or a power cut. */
import { closeSync, fsync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import process from "node:process";
import { writing } from "../platform/descriptor.ts";

const SYNCS_AT_ONCE = 16;

/** Replaces a file in one step, in a way that outlasts a power cut. */
export function saveJson(path: string, value: unknown): void {
  writing(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    // Removing first means that a link planted under the fixed name is not followed.
    rmSync(`${path}.new`, { force: true });
    synced(`${path}.new`, "wx", (descriptor) => writeFileSync(descriptor, `${JSON.stringify(value)}\n`));
    renameSync(`${path}.new`, path);
    if (process.platform !== "win32") synced(dirname(path), "r");
  });
}

export function removeJson(path: string): void {
  writing(path, () => [`${path}.new`, path].forEach((name) => rmSync(name, { force: true })));
}

/**
 * Syncs files to disk without blocking the thread. The first syncs start before this returns, since a busy run seldom
 * yields to the event loop.
 */
export async function syncFiles(paths: string[]): Promise<void> {
  for (let at = 0; at < paths.length;) await Promise.all(paths.slice(at, at += SYNCS_AT_ONCE).map(syncFile));
}

async function syncFile(path: string): Promise<void> {
  const descriptor = writing(path, () => openSync(path, "r+"));
  const error = await new Promise((resolve) => fsync(descriptor, resolve));
  writing(path, () => {
    closeSync(descriptor);
    if (error) throw error;
  });
}

function synced(path: string, flags: string, use?: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags);
  try {
    use?.(descriptor);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
