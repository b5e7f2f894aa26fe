// Prepares JSON lines for one call of `JSON.parse`.
import { byteAt, CLOSE_BRACKET, COMMA, LF, LOWER_A, OPEN_BRACKET, ZERO } from "./ascii";
import { input, text } from "./regions";

function writeEscape(to: usize, unit: u32): usize {
  store<u16>(to, 0x755c); // \u
  for (let index: u32 = 0; index < 4; index++) {
    const digit = unit >> 12 - 4 * index & 15;
    store<u8>(to + index, digit < 10 ? ZERO + digit : LOWER_A + digit - 10, 2);
  }
  return to + 6;
}

export function linesToArray(length: usize, escapes: usize): usize {
  const end = input + length;
  const lineFeeds = i8x16.splat(LF as i8);
  const wide = escapes ? i8x16.splat(-1) : i8x16.splat(0);
  let at = input;
  let top = text + 1;
  while (at < end) {
    const bytes = v128.load(at);
    v128.store(top, bytes);
    const hits = i8x16.bitmask(v128.or(i8x16.eq(bytes, lineFeeds), v128.and(bytes, wide)));
    if (!hits) {
      at += 16;
      top += 16;
      continue;
    }
    at += ctz(hits);
    top += ctz(hits);
    let code = byteAt(at++);
    if (code == LF) {
      store<u8>(top++, COMMA);
      continue;
    }
    const size = clz(~code << 24);
    code &= 0x7f >> size;
    for (let index: u32 = 1; index < size; index++) code = code << 6 | byteAt(at++) & 0x3f;
    if (code > 0xffff) top = writeEscape(top, 0xd7c0 + (code >> 10));
    top = writeEscape(top, code > 0xffff ? 0xdc00 | code & 0x3ff : code);
    if (--escapes == 0) return linesToArray(length, 0);
  }
  store<u8>(text, OPEN_BRACKET);
  store<u8>(top - 1, CLOSE_BRACKET);
  return top - text;
}
