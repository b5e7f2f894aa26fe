// Reads values from JSON that xmladle wrote itself, so it is valid and has no spaces.
import { FAILURE, FRACTION, LIST, OBJECT, STRING } from "../program";
import {
  BACKSLASH,
  BANG,
  byteAt,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  CR,
  LF,
  LOWER_A,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  TAB,
  ZERO,
} from "./ascii";
import { hasBigIntegers, integerKind } from "./conversions";
import { hasOddKeys, internKey, type Key } from "./keys";
import { address, allocate, type Buffer, copy, none } from "./memory";
import { writeUtf8 } from "./text";
import { isEscaped, type Value, VALUE_SIZE } from "./values";

/**
 * The open lists and objects, each followed by its items so far. While one is open, its `from` is the offset of the one
 * around it.
 */
const pending = changetype<Buffer>(memory.data(16, 16));
let hasEscapes = false;

/** Whether `JSON.parse` might bend what has been written. base/json.ts says how. */
export function needsExactParse(): bool {
  return hasBigIntegers || hasOddKeys;
}

export function resetJsonReader(): void {
  pending.clear();
}

/** Reads one value, which may point into the JSON, and gives its end. */
export function readJson(at: usize, end: usize, result: Value): usize {
  let parent: isize = -1;
  let key = none<Key>();
  pending.length = 0;
  while (true) {
    let byte = byteAt(at);
    if (byte == CLOSE_BRACE || byte == CLOSE_BRACKET) {
      const container = changetype<Value>(pending.start + parent);
      const size = pending.length - parent - VALUE_SIZE;
      const items = allocate(size);
      pending.length -= size;
      parent = container.from;
      container.set(container.kind, items, copy(items, address(container.next), size));
      at++;
    } else {
      if (parent >= 0 && changetype<Value>(pending.start + parent).kind == OBJECT) {
        const keyEnd = endOfString(at + 1);
        key = internKey(at + 1, keyEnd);
        at = keyEnd + 2;
        byte = byteAt(at);
      }
      const value = changetype<Value>(pending.push(VALUE_SIZE));
      value.key = key;
      if (byte == OPEN_BRACE || byte == OPEN_BRACKET) {
        value.set(byte == OPEN_BRACE ? OBJECT : LIST, parent, 0);
        parent = pending.length - VALUE_SIZE;
        at++;
        continue;
      }
      at = readScalar(at, end, value);
    }
    if (parent < 0) break;
    if (byteAt(at) == COMMA) at++;
  }
  result.assign(changetype<Value>(pending.start));
  return at;
}

function readScalar(at: usize, end: usize, value: Value): usize {
  const byte = byteAt(at);
  if (byte == QUOTE || byte == BANG) {
    const from = at + (byte == BANG ? 2 : 1);
    const to = endOfString(from);
    if (hasEscapes && !isEscaped) unescape(from, to, value);
    else value.set(STRING, from, to);
    if (byte == BANG) value.kind = FAILURE;
    return to + 1;
  }
  if (byte >= LOWER_A) {
    if (byte == 0x6e) value.setNull();
    else value.setBoolean(byte == 0x74);
    return at + value.size;
  }
  let to = at;
  while (to < end && byteAt(to) != COMMA && (byteAt(to) | 0x20) != CLOSE_BRACE) to++;
  const kind = integerKind(at, to);
  value.set(kind ? kind : FRACTION, at, to);
  return to;
}

function endOfString(at: usize): usize {
  const quotes = i8x16.splat(QUOTE as i8);
  const backslashes = i8x16.splat(BACKSLASH as i8);
  hasEscapes = false;
  while (true) {
    const bytes = v128.load(at);
    const hits = i8x16.bitmask(v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, backslashes)));
    at += ctz(hits | 1 << 16);
    if (!hits) continue;
    if (byteAt(at) == QUOTE) return at;
    hasEscapes = true;
    at += 2;
  }
}

function unescape(at: usize, to: usize, value: Value): void {
  const backslashes = i8x16.splat(BACKSLASH as i8);
  const start = allocate(to - at + 16);
  let top = start;
  while (at < to) {
    const bytes = v128.load(at);
    v128.store(top, bytes);
    const plain = min(usize(ctz(i8x16.bitmask(i8x16.eq(bytes, backslashes)) | 1 << 16)), to - at);
    at += plain;
    top += plain;
    if (plain == 16 || at == to) continue;
    const code = escapedCode(at);
    at += byteAt(at + 1) == 0x75 ? 6 : 2;
    if (code < 0x80) store<u8>(top++, code);
    else top = writeUtf8(top, code);
  }
  value.set(STRING, start, top);
}

function escapedCode(at: usize): u32 {
  const letter = byteAt(at + 1);
  if (letter == 0x6e) return LF;
  if (letter == 0x74) return TAB;
  if (letter == 0x72) return CR;
  if (letter == 0x62) return 0x08;
  if (letter == 0x66) return 0x0c;
  if (letter != 0x75) return letter;
  let code: u32 = 0;
  for (let digit = at + 2; digit < at + 6; digit++) {
    code = code * 16 + (byteAt(digit) < LOWER_A ? byteAt(digit) - ZERO : byteAt(digit) - LOWER_A + 10);
  }
  return code;
}
