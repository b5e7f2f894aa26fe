/** Reads xz, zstd, zip and 7z with 7-Zip. It buffers the format's dictionary, and what `relay` does. */
import type { Member, MemberFilter } from "../archive.ts";
import { ByteReader } from "../byte_reader.ts";
import { corrupt } from "../damage.ts";
import { PIECE } from "../relay.ts";
import type { Seekable } from "../stored.ts";
import { isAllBzip2, readBzip2Members } from "./bzip2_members.ts";
import { sevenZip } from "./command.ts";
import { type Listed, listMembers } from "./listing.ts";
import { ARCHIVE_PATH, NAMELESS, PATTERNS_PATH } from "./program.ts";

/** The unpacked content of every stream in an xz or zstd file. */
export async function* readCompressed(reader: ByteReader, format: "xz" | "zstd"): AsyncGenerator<Uint8Array, void> {
  const read = async () => await reader.read(PIECE) ?? new Uint8Array(0);
  for await (const output of sevenZip(format, { args: ["x", "-si", "-so"] }, read)) {
    if (typeof output !== "string") yield output;
  }
}

/**
 * The members that pass `filter`, or all, in the archive's order. Each must be read to its end before the next.
 * One that was packed from a pipe, as Wikipedia's are, has no name and is called `fallbackName`.
 */
export async function* readMembers(
  archive: Seekable,
  format: "zip" | "7z",
  { filter, jobs, fallbackName }: { filter?: MemberFilter; jobs: number; fallbackName: string },
): AsyncGenerator<Member, void> {
  const shown = (name: string) => name === NAMELESS ? fallbackName : name;
  const members = readNamed(archive, format, filter && ((name) => filter(shown(name))), jobs);
  for await (const { name, reader } of members) yield { name: shown(name), reader };
}

async function* readNamed(
  archive: Seekable,
  format: "zip" | "7z",
  filter: MemberFilter | undefined,
  jobs: number,
): AsyncGenerator<Member, void> {
  if (format === "zip" && !filter) return yield* extract(archive, format);
  const listed = await listMembers(archive, format);
  const wanted = listed.filter(({ name }) => filter?.(name) ?? true);
  if (wanted.length === 0) return;
  if (format === "7z" && isAllBzip2(listed)) return yield* readBzip2Members(archive, listed, new Set(wanted), jobs);
  const names = new Set(wanted.map(({ name }) => name));
  let count = 0;
  for await (const member of extract(archive, format, filter && wanted)) {
    if (filter && !names.has(member.name)) await member.reader.drain();
    else {
      count++;
      yield member;
    }
  }
  // 7-Zip passes over a member that it doesn't find without a word.
  if (count < wanted.length) throw corrupt(format, `only ${count} of ${wanted.length} listed members are there`);
}

/** Unpacks at least the `wanted` members. 7-Zip writes them one after another, each after a line with its name. */
async function* extract(archive: Seekable, format: string, wanted?: Listed[]): AsyncGenerator<Member, void> {
  // A listed name has lost its control characters and may hold wildcards, so only its plain parts are asked for.
  const patterns = wanted?.map(({ name }) => `${name.replace(/[^A-Za-z0-9./-]+/g, "*")}\n`).join("");
  const args = ["x", "-so", "-bb1", ARCHIVE_PATH, ...(wanted ? [`-i@${PATTERNS_PATH}`] : [])];
  const outputs = sevenZip(format, { args, patterns, size: archive.size }, (at) => archive.readAt(at, PIECE));
  let upcoming: string | undefined;
  // A member ends only with the next one's name, so a wrong checksum is reported as part of it.
  async function* untilNextName(): AsyncGenerator<Uint8Array> {
    upcoming = undefined;
    for (let next = await outputs.next(); !next.done; next = await outputs.next()) {
      if (typeof next.value !== "string") yield next.value;
      else if (next.value.startsWith("- ")) return void (upcoming = next.value.slice(2));
    }
  }
  try {
    await new ByteReader(untilNextName()).drain();
    while (upcoming !== undefined) {
      const member = { name: upcoming as string, reader: new ByteReader(untilNextName()) };
      if (member.name.endsWith("/")) await member.reader.drain();
      else yield member;
    }
  } finally {
    void outputs.return();
  }
}
