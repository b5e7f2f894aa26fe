/** Checks that the input is UTF-8 and, in `strict` mode, that XML allows its characters. */
import type { ScanContext } from "./context.ts";
import type { Scan } from "./handler.ts";

/** The characters of the bytes 0x80 to 0x9F. The other bytes are those of Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Moves the input's `end` over the characters that have arrived whole. `scanSoFar` is run before each fault. */
export function* checkCharacters(scanner: ScanContext, isFinal: boolean, scanSoFar: () => Scan): Scan {
  const { input, faults, space: { kernels } } = scanner;
  while (input.end < input.filled) {
    const valid = kernels.validUtf8(input.end, input.filled);
    input.end = faults.isStrict ? kernels.findForbidden(input.end, valid) : valid;
    if (input.end === valid && input.filled - valid < (isFinal ? 1 : 4)) return;
    yield* scanSoFar(); // an earlier fault comes first
    if (input.end < valid) {
      const code = input.read(input.end, input.end + 3).charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
      faults.strictOnly("syntax", input.end, `XML 1.0 doesn't allow the character U+${code}`);
    }
    const byte = input.bytes[valid];
    const hint = "name the file's encoding, as in --encoding windows-1252";
    const reason = `expected UTF-8, found the byte 0x${byte.toString(16).toUpperCase()}`;
    faults.damage("encoding", valid, reason, "reads such bytes as Windows-1252", hint);
    input.replaceNextByte(WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte));
  }
}
