import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { reasonOf, UsageError } from "../../runtime/base/errors.ts";
import type { Config } from "./config.ts";
import { type Log, log as defaultLog } from "./log.ts";

/** Adds the files under these paths that match `input.fileExt` to `config.infiles`. A missing path is logged. */
export function collectFiles(config: Partial<Config>, paths: string[] = []): void {
  const wanted = patternOf(config.input?.fileExt ?? "");
  const files = findFiles(paths, Infinity, config.log ?? defaultLog).map(({ path }) => path);
  config.infiles = [...config.infiles ?? [], ...files.filter((path) => path.search(wanted) >= 0)];
}

function patternOf(fileExt: string | RegExp): RegExp {
  try {
    return typeof fileExt === "string" ? new RegExp(`${fileExt}$`) : fileExt;
  } catch (cause) {
    throw new UsageError(`input.fileExt: ${reasonOf(cause)}`, { cause });
  }
}

/** The files that comma lists of paths name, and those up to `levels` deep in their folders, in name order. */
export function findFiles(lists: string[], levels: number, log: Log): { path: string; named: boolean }[] {
  const found: { path: string; named: boolean }[] = [];
  const visit = (path: string, above: string[]) => {
    try {
      if (!statSync(path).isDirectory()) return void found.push({ path, named: above.length === 0 });
      const folder = realpathSync(path);
      // A symbolic link may point to a folder that contains it.
      if (above.length >= levels || above.includes(folder)) return;
      for (const name of readdirSync(path).sort()) visit(join(path, name), [...above, folder]);
    } catch (error) {
      const isMissing = (error as { code?: string }).code === "ENOENT";
      log.error(`skipped ${path}: ${isMissing ? "not found" : reasonOf(error)}`);
    }
  };
  for (const path of lists.flatMap((list) => String(list).split(","))) if (path.trim() !== "") visit(path, []);
  return found;
}
