/** The build puts this in the place of runtime/platform/builtin_loader.ts, since it also works before Node 20.16. */
import { createRequire } from "node:module";

// Any absolute path will do for a built-in module, and a bundle may have no `import.meta.url`.
export const loadBuiltin = createRequire("/");
