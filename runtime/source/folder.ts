/** Finds the inputs in a folder or for a glob, in name order. */
import { readdirSync, realpathSync } from "node:fs";
import { sep } from "node:path";
import { UsageError } from "../base/errors.ts";
import { backupsAmong } from "./backups.ts";
import { type Entry, listFile, statusOf, unreadable } from "./entry.ts";
import { globToRegExp } from "./glob.ts";
import { openFile } from "./io/stored.ts";
import { LeftOut, NameList, NOT_XML, packedWith } from "./left_out.ts";
import { isXmlByBytes, isXmlByName, mayBePrefixed, packingOf, SNIFF_LENGTH, unreadPackingOf } from "./sniff.ts";
import type { SourceSettings } from "./source.ts";

type Settings = Pick<SourceSettings, "warn">;

/** The files under a folder that are XML or packed. Hidden folders, such as `.git`, are left out. */
export function listFolder(folder: string, settings: Settings): Promise<Entry[]> {
  return keepInputs(folder, [...walk(folder, [])], settings);
}

/** The same for all that a glob matches. As in a shell, a wildcard doesn't match a leading dot. */
export function listGlob(glob: string, settings: Settings): Promise<Entry[]> {
  const parts = glob.replaceAll(sep, "/").split("/");
  const fixed = parts.findIndex((part) => /[*?[{]/.test(part));
  const base = parts.slice(0, fixed).map((part) => `${part}/`).join("");
  const matches = [...expand(base, parts.slice(fixed).filter((part) => part !== ""), [])];
  if (matches.length === 0) {
    throw new UsageError(`${glob}: no such file or folder, and nothing matches it as a glob`, {
      code: "missing-input",
    });
  }
  return keepInputs(glob, [...new Set(matches.sort(byName).flatMap((path) => [...walk(path, [])]))], settings);
}

/** By code unit and folder by folder, so that the order is the same in every locale. */
function byName(a: string, b: string): number {
  const [left, right] = [a.replaceAll("/", "\0"), b.replaceAll("/", "\0")];
  return left < right ? -1 : left > right ? 1 : 0;
}

function inside(folder: string, name: string): string {
  return folder === "" || folder.endsWith("/") || folder.endsWith(sep) ? folder + name : `${folder}/${name}`;
}

/**
 * The names in a folder, those of its regular `files`, and `above` with its real path added. Undefined for what is no folder, and no names for a
 * link back to a folder that the walk is inside.
 */
function enter(path: string, above: string[]): { names: string[]; files: Set<string>; trail: string[] } | undefined {
  const folder = path || ".";
  if (!statusOf(folder)?.isDirectory) return undefined;
  try {
    const real = realpathSync(folder);
    const items = above.includes(real) ? [] : readdirSync(folder, { withFileTypes: true });
    const files = new Set(items.filter((item) => item.isFile()).map(({ name }) => name));
    return { names: items.map(({ name }) => name).sort(), files, trail: [...above, real] };
  } catch (cause) {
    throw unreadable(folder, cause);
  }
}

/** Everything but folders, and hidden folders unentered. */
function* walk(path: string, above: string[], isLeaf = false): Iterable<string> {
  const folder = isLeaf ? undefined : enter(path, above);
  if (!folder) return yield path;
  for (const name of folder.names) {
    yield* walk(inside(path, name), folder.trail, name.startsWith(".") || folder.files.has(name));
  }
}

function* expand(path: string, [part, ...rest]: string[], above: string[]): Iterable<string> {
  if (part === undefined) return yield path;
  const folder = enter(path, above);
  if (!folder) return;
  if (part === "." || part === "..") return yield* expand(inside(path, part), rest, []);
  const pattern = globToRegExp(part);
  if (part === "**") yield* expand(path, rest.length > 0 ? rest : ["*"], above);
  for (const name of folder.names) {
    if (!pattern.test(name) || (name.startsWith(".") && !part.startsWith("."))) continue;
    yield* expand(inside(path, name), part === "**" ? [part, ...rest] : rest, folder.trail);
  }
}

async function keepInputs(foundIn: string, paths: string[], { warn }: Settings): Promise<Entry[]> {
  const entries: Entry[] = [];
  const leftOut = new LeftOut();
  for (const path of paths) {
    const status = statusOf(path);
    if (!status && isXmlByName(path)) {
      throw new UsageError(`${path}: is a link that leads nowhere`, { code: "missing-input" });
    }
    const reason = status?.isFile ? await reasonToLeaveOut(path) : NOT_XML;
    if (reason === undefined) entries.push({ ...listFile(path, status!.size), foundIn });
    else leftOut.add(path, reason);
  }
  if (entries.length === 0) {
    const notes = leftOut.isEmpty ? [] : [`it has: ${leftOut.all.show()}`, ...leftOut.notes()];
    throw new UsageError(`${foundIn}: found no XML file`, { code: "missing-input", notes });
  }
  for (const warning of leftOut.warnings(foundIn)) warn(warning);
  const backups = new NameList(backupsAmong(entries.map(({ name }) => name)));
  if (!backups.isEmpty) warn(`${foundIn}: these look like backups, and are read too: ${backups.show()}`);
  return entries;
}

async function reasonToLeaveOut(path: string): Promise<string | undefined> {
  const isXml = isXmlByName(path);
  if (isXml !== undefined) return isXml ? undefined : NOT_XML;
  let file;
  try {
    file = openFile(path);
    const head = await file.seekable!.readAt(0, SNIFF_LENGTH);
    if (packingOf(head) !== undefined || isXmlByBytes(head)) return undefined;
    const unread = unreadPackingOf(head, path);
    if (unread !== undefined) return packedWith(unread);
    if (!mayBePrefixed(head, path, true)) return NOT_XML;
    return await (await import("./prefixed.ts")).findPrefixed(file.seekable!) ? undefined : NOT_XML;
  } catch (cause) {
    throw unreadable(path, cause);
  } finally {
    file?.close();
  }
}
