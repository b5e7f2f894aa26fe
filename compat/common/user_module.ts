import { createRequire } from "node:module";
import { resolve } from "node:path";
import { reasonOf, UsageError } from "../../runtime/base/errors.ts";

/** Loads a filter or config by its path, `.js` optional. Deno's `import()` would fail on CommonJS. */
export function loadUserModule(path: string): Record<string, unknown> {
  const absolute = resolve(path);
  try {
    const exported = createRequire(absolute)(absolute);
    return Object(exported?.default ?? exported);
  } catch (cause) {
    throw new UsageError(`can't load ${path}: ${reasonOf(cause).split("\n")[0]}`, { cause });
  }
}
