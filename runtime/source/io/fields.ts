/** Little-endian numbers, as zip and 7z store them. */

/** The unsigned number in `length` bytes. One too large to be exact is beyond any file's end all the same. */
export function numberAt(bytes: Uint8Array, start: number, length: number): number {
  return bytes.subarray(start, start + length).reduceRight((sum, byte) => sum * 256 + byte, 0);
}

/** Numbers one after another, each given as its length in bytes and its value. */
export function encodeFields(...fields: [length: number, value: number][]): Uint8Array {
  return Uint8Array.from(
    fields.flatMap(([length, value]) => Array.from({ length }, (_, place) => Math.floor(value / 256 ** place) % 256)),
  );
}
