/** The errors for damaged compression and archives. No mode reads past them. */
import { InputError } from "../errors.ts";

const hint = "fetch or copy the file again, and compare its size or checksum with the original's";

export function cutOff(format: string): InputError {
  return new InputError(`the ${format} data is cut off`, { hint });
}

export function corrupt(format: string, detail: string): InputError {
  return new InputError(`the ${format} data is corrupt: ${detail}`, { hint });
}
