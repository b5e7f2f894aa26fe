import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The package.json in a folder. */
export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}
