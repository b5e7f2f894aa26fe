// Writes JSON from the text region, whose content is already escaped.
import {
  ATTRIBUTE_NAME,
  ATTRIBUTE_SIZE,
  ENTRY_CONVERSION,
  ENTRY_KEY_AT,
  ENTRY_KEY_LENGTH,
  ENTRY_NAME,
  ENTRY_SIZE,
  NEXT_ATTRIBUTE,
  TABLE_ENTRIES,
  VALUE_FROM,
  VALUE_TO,
} from "../protocol";
import { BACKSLASH, byteAt, SPACE } from "./ascii";
import { convert, copy } from "./conversions";
import { attributes, constants, output, outputEnd, setRegister, text } from "./regions";

/** Whether a span of escaped text has only spaces, tabs and line ends. */
export function isBlankText(from: usize, to: usize): bool {
  for (let at = text + from; at < text + to; at++) {
    if (byteAt(at) == SPACE) continue;
    const letter = byteAt(at++) == BACKSLASH ? byteAt(at) : 0;
    if (letter != 0x6e && letter != 0x74 && letter != 0x72) return false; // n t r
  }
  return true;
}

export function writeBytes(at: usize, constant: usize, length: usize): void {
  copy(output + at, constants + constant, length);
}

export function writeText(at: usize, from: usize, to: usize): void {
  copy(output + at, text + from, to - from);
}

export function writeValue(at: usize, from: usize, to: usize, conversion: i32): usize {
  const end = inline.always(convert(output + at, text + from, text + to, conversion));
  return end ? end - output : 0;
}

export function writeAttributes(at: usize, from: usize, to: usize, table: usize): usize {
  let top = output + at;
  for (; from < to; from += ATTRIBUTE_SIZE) {
    const attribute = attributes + from * 4;
    const name = load<u32>(attribute, ATTRIBUTE_NAME * 4);
    const entry = constants + table + (name % TABLE_ENTRIES) * ENTRY_SIZE * 4;
    if (load<u32>(entry, ENTRY_NAME * 4) != name + 1) break;
    const valueFrom = text + load<usize>(attribute, VALUE_FROM * 4);
    const valueTo = text + load<usize>(attribute, VALUE_TO * 4);
    const keyLength = load<usize>(entry, ENTRY_KEY_LENGTH * 4);
    if (u64(top) + keyLength + 3 * u64(valueTo - valueFrom) + 8 > u64(outputEnd)) break;
    const afterKey = inline.always(copy(top, constants + load<usize>(entry, ENTRY_KEY_AT * 4), keyLength));
    const end = inline.always(convert(afterKey, valueFrom, valueTo, load<i32>(entry, ENTRY_CONVERSION * 4)));
    if (!end) break;
    // A key that a rule drops has no bytes. Its value still had to fit.
    if (keyLength) top = end;
  }
  setRegister(NEXT_ATTRIBUTE, from);
  return top - output;
}
