/** What the readers of zip, 7z and tar have in common. */
import type { ByteReader } from "./byte_reader.ts";

/** Something in an archive other than a folder. A file is only unpacked if it is opened, before the next is asked for. */
export type Member =
  | { name: string; kind: "file"; open(): ByteReader }
  | { name: string; kind: "link" | "special" };

/** Whether a Unix file mode is that of a symbolic link. */
export function isLinkMode(mode: number): boolean {
  return (mode & 0o170000) === 0o120000;
}

const UTF_8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** A name as UTF-8 if it is that, and otherwise byte by byte, with `upperHalf` giving the characters from 0x80. */
export function decodeName(bytes: Uint8Array, upperHalf?: string): string {
  const name = UTF_8.decode(bytes);
  if (!name.includes("\ufffd") || new TextEncoder().encode(name).join() === bytes.join()) return name;
  return Array.from(bytes, (byte) => upperHalf?.[byte - 0x80] ?? String.fromCharCode(byte)).join("");
}
