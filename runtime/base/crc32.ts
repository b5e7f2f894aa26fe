/** The CRC-32 of gzip, zip and 7z. */
import zlib from "node:zlib";
import { crc32 as byTable } from "./crc32_table.ts";

/** `before` is the CRC of the bytes that came earlier. */
export const crc32: (bytes: Uint8Array, before?: number) => number = zlib.crc32 ?? byTable;
