/** Reads tar in its ustar, pax and GNU forms. It buffers only headers. */
import type { Member, MemberFilter } from "./archive.ts";
import { ByteReader } from "./byte_reader.ts";
import { corrupt, cutOff } from "./damage.ts";

const BLOCK = 512;
const LONGEST_EXTENDED_HEADER = 2 ** 20;

/** The members that pass `filter`, or all. Each must be read to its end before the next. Links go to `leaveOut`. */
export async function* readTar(
  tar: ByteReader,
  filter: MemberFilter | undefined,
  leaveOut: (name: string) => void,
): AsyncGenerator<Member, void> {
  const take = (length: number) => new ByteReader(tar.take(length, () => cutOff("tar")));
  let extended: { path?: string; size?: string } = {};
  let closed = false;
  // Reading on past the closing blocks finds concatenated archives, and the checksum of any compression around them.
  while ((await tar.peek(1)).length > 0) {
    const header = await take(BLOCK).whole();
    closed = header.every((byte) => byte === 0);
    if (closed) continue;
    if (!hasRightChecksum(header)) throw corrupt("tar", "a header has the wrong checksum");
    const type = String.fromCharCode(header[156]);
    const isExtension = "xLKg".includes(type);
    const size = Number((isExtension ? undefined : extended.size) ?? numberIn(header.subarray(124, 136)));
    if (!Number.isSafeInteger(size) || size < 0 || (isExtension && size > LONGEST_EXTENDED_HEADER)) {
      throw corrupt("tar", "a header has an impossible size");
    }
    const reader = take(size);
    if (type === "L") extended.path = textIn(await reader.whole());
    else if (type === "x") Object.assign(extended, paxFields(await reader.whole()));
    else if (!isExtension) {
      const name = (extended.path ?? nameIn(header)).replace(/^(\.\/)+/, "");
      extended = {};
      if (type !== "5" && (filter?.(name) ?? true)) {
        if ("0\x007".includes(type)) yield { name, reader };
        else leaveOut(name);
      }
    }
    await reader.drain();
    await take((BLOCK - size % BLOCK) % BLOCK).drain();
  }
  tar.check();
  if (!closed) throw cutOff("tar");
}

function textIn(field: Uint8Array): string {
  return new TextDecoder().decode(field).split("\0")[0];
}

/** Octal, or big-endian where the first bit is set, as GNU writes sizes from 8 GiB. */
function numberIn(field: Uint8Array): number {
  if (field[0] < 0x80) return parseInt(textIn(field).trim() || "0", 8);
  return field.subarray(1).reduce((sum, byte) => sum * 256 + byte, 0);
}

function nameIn(header: Uint8Array): string {
  // GNU, whose magic ends in a space, keeps other things where ustar has the start of a long path.
  const prefix = header[262] === 0 ? textIn(header.subarray(345, 500)) : "";
  return (prefix && `${prefix}/`) + textIn(header.subarray(0, 100));
}

function hasRightChecksum(header: Uint8Array): boolean {
  const sum = header.reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 0x20 : byte), 0);
  return sum === numberIn(header.subarray(148, 156));
}

/** Records are `length key=value\n`, where the length counts the whole record. */
function paxFields(bytes: Uint8Array): Record<string, string> {
  const fields: Record<string, string> = {};
  for (let at = 0; at < bytes.length;) {
    const length = parseInt(textIn(bytes.subarray(at, at + 20)));
    if (!(length > 0)) throw corrupt("tar", "an extended header can't be read");
    const [, key, value] = /^\d+ (path|size)=(.*)\n$/s.exec(textIn(bytes.subarray(at, at += length))) ?? [];
    if (key !== undefined) fields[key] = value;
  }
  return fields;
}
