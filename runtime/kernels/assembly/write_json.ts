// Writes values as JSON.
import { FAILURE, LIST, OBJECT, STRING } from "../program";
import {
  BACKSLASH,
  BANG,
  byteAt,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from "./ascii";
import { type Buffer, copy, none } from "./memory";
import { input, text } from "./regions";
import { ESCAPED } from "./text";
import { isEscaped, type Value } from "./values";

/** Room for the quotes and the punctuation around a value. */
const MARGIN: usize = 8;
/** Text is escaped in parts, since each needs room for six times its length. */
const PART_LENGTH: usize = 4096;

let buffer: Buffer = none<Buffer>();
let bufferEnd: usize = 0;

/** Appends a value to a buffer. There is room for another byte behind it. */
export function appendJson(target: Buffer, value: Value): void {
  buffer = target;
  bufferEnd = target.start + target.capacity;
  const top = write(target.start + target.length, value);
  target.length = top - target.start;
}

/** Gives `top` as it is after making room for `size` bytes there. */
// @inline
function ensure(top: usize, size: usize): usize {
  return size + MARGIN < bufferEnd - top ? top : grow(top, size);
}

function grow(top: usize, size: usize): usize {
  buffer.length = top - buffer.start;
  top = buffer.reserve(size + MARGIN);
  bufferEnd = buffer.start + buffer.capacity;
  return top;
}

function put(top: usize, byte: u32): usize {
  store<u8>(top, byte);
  return top + 1;
}

function write(top: usize, value: Value): usize {
  const kind = value.kind;
  if (kind == FAILURE) return writeScalar(put(ensure(top, 1), BANG), STRING, value.from, value.to);
  if (kind != OBJECT && kind != LIST) return writeScalar(top, kind, value.from, value.to);
  top = put(ensure(top, 0), kind == OBJECT ? OPEN_BRACE : OPEN_BRACKET);
  const end = value.end;
  for (let item = value.first; item != end; item = item.next) {
    if (kind == OBJECT) {
      const key = item.key;
      top = copy(ensure(top, key.length), key.json, key.length);
    }
    top = item.kind < OBJECT ? writeScalar(top, item.kind, item.from, item.to) : write(top, item);
    top = put(top, COMMA);
  }
  top = ensure(value.size ? top - 1 : top, 0);
  return put(top, kind == OBJECT ? CLOSE_BRACE : CLOSE_BRACKET);
}

// @inline
function writeScalar(top: usize, kind: i32, from: usize, to: usize): usize {
  top = ensure(top, to - from);
  if (kind == STRING && !isEscaped) return put(writeEscaped(put(top, QUOTE), from, to), QUOTE);
  // The quotes are always written and only counted for a string, which spares a branch that is hard to predict.
  const quotes = usize(kind == STRING);
  store<u8>(top, QUOTE);
  top = copy(top + quotes, from, to - from);
  store<u8>(top, QUOTE);
  return top + quotes;
}

function writeEscaped(top: usize, from: usize, to: usize): usize {
  for (; from < to; from += PART_LENGTH) {
    const length = min(to - from, PART_LENGTH);
    top = escape(ensure(top, 6 * length), from, from + length);
  }
  return top;
}

export function escapeJson(length: usize): usize {
  return escape(text, input, input + length) - text;
}

/** Writes text as the content of a JSON string, and gives its end. */
function escape(top: usize, at: usize, to: usize): usize {
  const quotes = i8x16.splat(QUOTE as i8);
  const backslashes = i8x16.splat(BACKSLASH as i8);
  const spaces = i8x16.splat(SPACE as i8);
  while (true) {
    const bytes = v128.load(at);
    v128.store(top, bytes);
    const special = v128.or(v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, backslashes)), i8x16.lt_u(bytes, spaces));
    const plain = usize(ctz(i8x16.bitmask(special) | 1 << 16));
    if (plain >= to - at) return top + to - at;
    at += plain;
    top += plain;
    if (plain == 16) continue;
    const spelling = load<u64>(ESCAPED + byteAt(at++) * 8);
    store<u64>(top, spelling);
    top += usize(spelling >> 56);
  }
}
