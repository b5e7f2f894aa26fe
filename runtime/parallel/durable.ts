import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import process from "node:process";
import { writing } from "../sink/descriptor.ts";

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

function synced(path: string, flags: string, use?: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags);
  try {
    use?.(descriptor);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
