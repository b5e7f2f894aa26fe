/**
 * The packages `entities` and `txml`, which few jobs need. Their users can't wait for an import, and a named entity may
 * turn up anywhere in an input. So the command and the workers `require` them on first use where that works, and the
 * library imports them up front, in html_packages_imported.ts.
 */
import type * as Entities from "entities/decode";
import type * as Txml from "txml/txml";
import { canRequirePackages, requirePackage } from "./system.ts";

interface HtmlPackages {
  "entities/decode": typeof Entities;
  "txml/txml": typeof Txml;
}

const loaded: Partial<HtmlPackages> = {};

export function setHtmlPackages(packages: HtmlPackages): void {
  Object.assign(loaded, packages);
}

export function htmlPackage<Name extends keyof HtmlPackages>(name: Name): HtmlPackages[Name] {
  return loaded[name] ??= requirePackage(name) as HtmlPackages[Name];
}

/** Called before any input is read. It imports the packages at once if `require` won't be able to. */
export async function prepareHtmlPackages(): Promise<void> {
  if (canRequirePackages()) return;
  const [entities, txml] = await Promise.all([import("entities/decode"), import("txml/txml")]);
  setHtmlPackages({ "entities/decode": entities, "txml/txml": txml });
}
