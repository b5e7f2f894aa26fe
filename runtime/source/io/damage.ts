/** The errors for damaged compression and archives. No mode reads past them. */
import { InputError } from "../../base/errors.ts";

const hint = "fetch or copy the file again, and compare its size or checksum with the original's";

export function cutOff(format: string): InputError {
  return new InputError(`the ${format} data is cut off`, { code: "corrupt-packing", hint });
}

export function corrupt(format: string, detail: string): InputError {
  return new InputError(`the ${format} data is corrupt: ${detail}`, { code: "corrupt-packing", hint });
}

export const UNPACK_HINT = "unpack it with another program and pipe that into standard input";

/** For data that may be sound, but is encrypted, split or packed by a method that is not read. */
export function refused(format: string, state: string): InputError {
  return new InputError(`the ${format} data is ${state}`, { code: "unsupported-packing", hint: UNPACK_HINT });
}
