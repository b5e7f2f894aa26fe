/** Chooses among the members of a zip, 7z or tar archive, and says what is left out. */
import { InputError, quote, UsageError } from "../base/errors.ts";
import type { Content, LeaveOut } from "./content.ts";
import { globToRegExp } from "./glob.ts";
import type { Member } from "./io/member.ts";
import { openBytes, type Seekable } from "./io/stored.ts";
import { LeftOut, NameList, NOT_XML } from "./left_out.ts";
import { type Archive, isXmlByName } from "./sniff.ts";
import type { SourceSettings } from "./source.ts";

type Unpack = (content: Content, settings: SourceSettings, leaveOut: LeaveOut) => AsyncIterable<Content>;

/** The largest zip or 7z file that is taken from a pipe. */
const MOST_HELD = 128 * 2 ** 20;
/** Names that are kept to notice a repeated one, so that memory doesn't follow the number of members. */
const MOST_REMEMBERED = 100_000;

const REASONS = { link: "links", special: "special files" };

/** The documents in an archive's members, each named `archive/member`. `unpack` takes off their further layers. */
export async function* unpackArchive(
  archive: Content,
  format: Archive,
  settings: SourceSettings,
  unpack: Unpack,
): AsyncGenerator<Content, void> {
  const { member: glob, warn } = settings;
  const matches = glob === undefined ? () => true : matcherOf(glob);
  const all = new NameList();
  const repeated = new NameList();
  const leftOut = new LeftOut();
  const namesRead = new Set<string>();
  let hasMatch = false;
  for await (const member of await membersOf(archive, format, settings.jobs)) {
    const { name } = member;
    all.add(name);
    if (!matches(name)) continue;
    hasMatch = true;
    // A member that is asked for by its very name is read whatever it looks like.
    const optional = glob !== name;
    if (member.kind !== "file") leftOut.add(name, REASONS[member.kind]);
    else if (optional && isXmlByName(name) === false) leftOut.add(name, NOT_XML);
    else {
      const content = { name: `${archive.name}/${name}`, reader: member.open(), optional };
      let isRead = false;
      for await (
        const document of unpack(content, { ...settings, member: undefined }, (why) => leftOut.add(name, why))
      ) {
        isRead = true;
        yield document;
      }
      if (isRead && namesRead.has(name)) repeated.add(name);
      else if (isRead && namesRead.size < MOST_REMEMBERED) namesRead.add(name);
    }
  }
  if (namesRead.size > 0) {
    for (const warning of leftOut.warnings(archive.name)) warn(warning);
    if (!repeated.isEmpty) warn(`${archive.name}: several members have one name, and each is read: ${repeated.show()}`);
    return;
  }
  const isMismatch = glob !== undefined && !hasMatch;
  const reason = isMismatch ? `no member matches ${quote(glob)}` : "found no XML in the archive";
  if (archive.optional) return warn([`${archive.name}: ${reason}, so it is left out`, ...leftOut.notes()].join("\n  "));
  const notes = [`members: ${all.show(100) || "none"}`, ...leftOut.notes()];
  if (isMismatch) {
    throw new UsageError(reason, { code: "missing-input", notes, hint: "give --member one of these, or a glob" });
  }
  throw new InputError(reason, {
    code: "empty-input",
    notes,
    hint: "--member NAME reads a file whatever it looks like",
  });
}

async function membersOf(archive: Content, format: Archive, jobs: number): Promise<AsyncIterable<Member>> {
  if (format === "tar") return (await import("./tar/mod.ts")).readTar(archive.reader);
  const seekable = await seekableOf(archive, format);
  if (format === "zip") return (await import("./zip/mod.ts")).readZip(seekable, jobs);
  return (await import("./seven_zip/mod.ts")).read7z(seekable, jobs, archive.name.replace(/^.*[\\/]|\.7z$/gis, ""));
}

/** A glob without a `/` matches a file's name in any folder. A name with wildcards in it also matches itself. */
function matcherOf(glob: string): (name: string) => boolean {
  const inAnyFolder = !glob.includes("/");
  const pattern = globToRegExp(inAnyFolder ? `**/${glob}` : glob.replace(/^\.\//, ""));
  return (name) =>
    name === glob || (inAnyFolder && name.endsWith(`/${glob}`)) || pattern.test(name.replace(/^\.\//, ""));
}

/** Zip and 7z keep their index at the end, so one that arrives as a stream is held in memory. */
export async function seekableOf({ seekable, reader }: Content, format: Archive): Promise<Seekable> {
  if (seekable) return seekable;
  const bytes = await reader.whole(MOST_HELD + 1);
  if (bytes.length <= MOST_HELD) return openBytes(bytes).seekable!;
  throw new InputError(`a ${format} archive over 128 MiB can't be read as a stream, since its index is at its end`, {
    code: "limit-exceeded",
    hint: "save it as a file, and name that as the input",
  });
}
