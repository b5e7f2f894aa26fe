/** The 32 bytes that open a 7z archive, and say where its header is. */
import { concat } from "../../base/bytes.ts";
import { crc32 } from "../../base/crc32.ts";
import { encodeFields, numberAt } from "../io/fields.ts";

/** Positions in the archive count from its end. */
export const SIGNATURE_HEADER_LENGTH = 32;

const MAGIC = Uint8Array.of(0x37, 0x7a, 0xbc, 0xaf, 0x27, 0x1c);
const VERSION = Uint8Array.of(0, 4);

/** Where the header is, and its checksum. Undefined unless `bytes` start with a sound signature header. */
export function parseSignatureHeader(bytes: Uint8Array): { start: number; length: number; crc: number } | undefined {
  if (bytes.length < SIGNATURE_HEADER_LENGTH || MAGIC.some((byte, at) => bytes[at] !== byte)) return undefined;
  if (crc32(bytes.subarray(12, SIGNATURE_HEADER_LENGTH)) !== numberAt(bytes, 8, 4)) return undefined;
  const start = SIGNATURE_HEADER_LENGTH + numberAt(bytes, 12, 8);
  return { start, length: numberAt(bytes, 20, 8), crc: numberAt(bytes, 28, 4) };
}

export function findSignatureHeader(bytes: Uint8Array): number | undefined {
  for (let at = bytes.indexOf(MAGIC[0]); at >= 0; at = bytes.indexOf(MAGIC[0], at + 1)) {
    if (parseSignatureHeader(bytes.subarray(at))) return at;
  }
}

/** For an archive whose `header` follows `packedLength` bytes of data. */
export function signatureHeaderFor(packedLength: number, header: Uint8Array): Uint8Array {
  const pointer = encodeFields([8, packedLength], [8, header.length], [4, crc32(header)]);
  return concat([MAGIC, VERSION, encodeFields([4, crc32(pointer)]), pointer]);
}
