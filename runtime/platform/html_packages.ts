/**
 * The packages `entities` and `txml`, which few jobs need. Their users can't wait for an import, and a named entity may
 * turn up anywhere in an input. So the command and the workers `require` them on first use where that works, and the
 * library imports them up front, in html_packages_imported.ts.
 */
import type * as Entities from "entities/decode";
import type * as Txml from "txml/txml";

interface HtmlPackages {
  "entities/decode": typeof Entities;
  "txml/txml": typeof Txml;
}

const loaded: Partial<HtmlPackages> = {};

export function setHtmlPackages(packages: HtmlPackages): void {
  Object.assign(loaded, packages);
}

export function htmlPackage<Name extends keyof HtmlPackages>(name: Name): HtmlPackages[Name] {
  return loaded[name] ??= nodeProcess()!.getBuiltinModule("node:module").createRequire(import.meta.url)(name);
}

/** Called before any input is read. It imports the packages at once if `require` won't be able to. */
export async function prepareHtmlPackages(): Promise<void> {
  if (canRequire()) return;
  const [entities, txml] = await Promise.all([import("entities/decode"), import("txml/txml")]);
  setHtmlPackages({ "entities/decode": entities, "txml/txml": txml });
}

/** False over HTTP, in a bundle or an executable, where this module has no file of its own, and before Node 20.19. */
function canRequire(): boolean {
  if (!/^file:.*\/html_packages\.[jt]s$/.test(import.meta.url) || !nodeProcess()?.getBuiltinModule) return false;
  const { Deno, Bun } = globalThis as { Deno?: { build: { standalone?: boolean } }; Bun?: unknown };
  if (Deno) return !Deno.build.standalone;
  return Bun !== undefined || nodeProcess()?.features.require_module === true;
}

/** Not imported, since loading `node:process` would slow each start of the library on Deno. */
function nodeProcess(): NodeJS.Process | undefined {
  return (globalThis as { process?: NodeJS.Process }).process;
}
