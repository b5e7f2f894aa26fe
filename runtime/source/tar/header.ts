/** The fields of a tar header, and the records of a pax extended header. */
import { corrupt } from "../io/damage.ts";
import { decodeName } from "../io/member.ts";

export const BLOCK = 512;

export function damagedExtension(): Error {
  return corrupt("tar", "an extended header can't be read");
}

/** Up to the first NUL. Tar states no encoding, so what is not UTF-8 is taken as Latin-1. */
export function textIn(field: Uint8Array): string {
  const end = field.indexOf(0);
  return decodeName(end < 0 ? field : field.subarray(0, end));
}

/** Octal, or base 256 where the first bit is set, as GNU writes sizes from 8 GiB. NaN for anything else, or below 0. */
export function numberIn(field: Uint8Array): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((sum, byte) => sum * 256 + byte, 0);
  const digits = textIn(field).trim();
  return /^[0-7]*$/.test(digits) ? parseInt(digits || "0", 8) : NaN;
}

export function decimal(text: string | undefined): number {
  if (text === undefined || !/^\d+$/.test(text) || !Number.isSafeInteger(Number(text))) throw damagedExtension();
  return Number(text);
}

export function nameIn(header: Uint8Array): string {
  // GNU, whose magic ends in a space, keeps other things where ustar has the start of a long path.
  const prefix = textIn(header.subarray(257, 263)) === "ustar" ? textIn(header.subarray(345, 500)) : "";
  return (prefix && `${prefix}/`) + textIn(header.subarray(0, 100));
}

/** Whether `bytes` start with a block whose checksum is right, which is all that marks the oldest form of tar. */
export function isTarHeader(bytes: Uint8Array): boolean {
  const header = bytes.subarray(0, BLOCK);
  if (header.length < BLOCK || !header.includes(0)) return false;
  let sum = 0;
  let highBytes = 0;
  for (let at = 0; at < BLOCK; at++) {
    const byte = at >= 148 && at < 156 ? 0x20 : header[at];
    sum += byte;
    highBytes += byte >> 7;
  }
  // Some old writers add the bytes up as signed.
  const stated = numberIn(header.subarray(148, 156));
  return stated > 0 && (stated === sum || stated === sum - 256 * highBytes);
}

/** Records are `length key=value\n`, where the length counts the whole record. A value may hold any bytes. */
export function paxRecords(bytes: Uint8Array): [key: string, value: string][] {
  const records: [string, string][] = [];
  for (let at = 0; at < bytes.length && bytes[at] !== 0;) {
    const space = bytes.indexOf(0x20, at);
    const equals = bytes.indexOf(0x3d, space);
    const end = at + decimal(textIn(bytes.subarray(at, space)));
    if (space < 0 || equals < 0 || equals >= end || bytes[end - 1] !== 0x0a) throw damagedExtension();
    records.push([textIn(bytes.subarray(space + 1, equals)), textIn(bytes.subarray(equals + 1, end - 1))]);
    at = end;
  }
  return records;
}
