/** The CRC-32 of gzip, zip and 7z. */
import zlib from "node:zlib";

let table: Int32Array | undefined;

function byTable(bytes: Uint8Array, before = 0): number {
  table ??= Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  });
  let crc = ~before;
  for (let at = 0; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** `before` is the CRC of the bytes that came earlier. Node has its own only from 20.15. */
export const crc32: (bytes: Uint8Array, before?: number) => number = zlib.crc32 ?? byTable;
