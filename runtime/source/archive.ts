/** Chooses among the members of a zip, 7z or tar archive, and says what is left out. */
import { InputError, quote, UsageError } from "../errors.ts";
import type { ByteReader } from "./byte_reader.ts";
import { globToRegExp } from "./glob.ts";
import { type Archive, isXmlByName, leftOutWarning, listNames } from "./sniff.ts";
import type { SourceSettings } from "./source.ts";
import { openBytes, type Seekable } from "./stored.ts";
import type { Content, LeaveOut } from "./unpack.ts";

/** A file in an archive. */
export interface Member {
  name: string;
  reader: ByteReader;
}

/** Called once for every file in an archive, in order. */
export type MemberFilter = (name: string) => boolean;

type Unpack = (content: Content, settings: SourceSettings, leaveOut: LeaveOut) => AsyncIterable<Content>;

/** The largest zip or 7z file that is taken from a pipe. */
const MOST_HELD = 128 * 2 ** 20;

/** The documents in an archive's members, each named `archive/member`. `unpack` takes off their further layers. */
export async function* unpackArchive(
  archive: Content,
  format: Archive,
  settings: SourceSettings,
  unpack: Unpack,
): AsyncGenerator<Content, void> {
  const { member: glob, warn } = settings;
  const leftOut: string[] = [];
  const unmatched: string[] = [];
  const filter = glob === undefined ? undefined : memberFilter(glob, unmatched);
  const options = { filter, jobs: settings.jobs, fallbackName: archive.name.replace(/^.*[\\/]|\.7z$/gis, "") };
  const members = format === "tar"
    ? (await import("./tar.ts")).readTar(archive.reader, filter, (name) => leftOut.push(name))
    : (await import("./seven_zip/mod.ts")).readMembers(await seekableOf(archive, format), format, options);
  let fruitful = false;
  for await (const { name, reader } of members) {
    // A member that is asked for by its very name is read whatever it looks like.
    const optional = glob !== name;
    const content = { name: `${archive.name}/${name}`, reader, optional };
    const leaveOut = () => void leftOut.push(name);
    if (optional && isXmlByName(name) === false) leaveOut();
    else {
      for await (const document of unpack(content, { ...settings, member: undefined }, leaveOut)) {
        fruitful = true;
        yield document;
      }
    }
    await reader.drain();
  }
  if (fruitful) {
    if (leftOut.length > 0) warn(leftOutWarning(archive.name, leftOut));
    return;
  }
  const isMismatch = glob !== undefined && leftOut.length === 0;
  const reason = `${archive.name}: ${isMismatch ? `no member matches ${quote(glob)}` : "found no XML in the archive"}`;
  if (archive.optional) return warn(`${reason}, so it is left out`);
  const notes = [`members: ${listNames([...leftOut, ...unmatched], 100) || "none"}`];
  if (isMismatch) throw new UsageError(reason, { notes, hint: "give --member one of these, or a glob" });
  throw new InputError(reason, { notes, hint: "--member NAME reads a member whatever it looks like" });
}

/** A glob without a `/` matches a file's name in any folder. */
function memberFilter(glob: string, unmatched: string[]): MemberFilter {
  const pattern = globToRegExp(glob.includes("/") ? glob.replace(/^\.\//, "") : `**/${glob}`);
  return (name) => {
    const matches = name === glob || pattern.test(name);
    if (!matches) unmatched.push(name);
    return matches;
  };
}

/** Zip and 7z keep their index at the end, so one that arrives as a stream is held in memory. */
async function seekableOf({ seekable, reader }: Content, format: Archive): Promise<Seekable> {
  if (seekable) return seekable;
  const bytes = await reader.whole(MOST_HELD + 1);
  if (bytes.length <= MOST_HELD) return openBytes(bytes).seekable!;
  throw new InputError(`a ${format} archive over 128 MiB can't be read as a stream, since its index is at its end`, {
    hint: "save it as a file, and name that as the input",
  });
}
