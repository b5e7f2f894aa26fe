/**
 * Loads a `node:` module without an import. Node has `getBuiltinModule` only from 20.16, so the npm package has
 * tools/builtin_loader.js in this file's place.
 */
export function loadBuiltin(name: string): unknown {
  // deno-lint-ignore no-process-global -- Importing `node:process` would slow every start on Deno.
  return process.getBuiltinModule(name);
}
