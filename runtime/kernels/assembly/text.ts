// Decodes character data in one pass: references, line ends and, if asked for, JSON's escapes.
import { BLANKS_TO_SPACES, ESCAPE_JSON, FINAL, JOIN_LINE_ENDS, REPAIR, STRICT } from "../protocol";
import {
  addToSet,
  AMPERSAND,
  APOSTROPHE,
  BACKSLASH,
  byteAt,
  CLOSE_BRACKET,
  CR,
  fillVector,
  GREATER,
  HASH,
  inSet,
  LESS,
  LF,
  LOW_BITS,
  LOWER_A,
  LOWER_X,
  QUOTE,
  SEMICOLON,
  SPACE,
  TAB,
  ZERO,
} from "./ascii";
import { textEnd } from "./regions";

/** The delimiter of CDATA, which no byte equals. */
export const NO_DELIMITER: u32 = 0x100;

export let settings: u32 = 0;
/** The end of the input. The lexer puts a `<` there as a sentinel, so that no loop has to check its bounds. */
export let end: usize = 0;
export let textTop: usize = 0;
let spellings: usize = 0;

// For each ASCII character, the bytes to write for it, with their number in the last of eight.
const PLAIN = memory.data(128 * 8, 8);
export const ESCAPED = memory.data(128 * 8, 8);
// The bytes that need a look, beside control characters and the backslash.
const IN_TEXT = memory.data(16, 16);
const IN_QUOTES = memory.data(16, 16);
const IN_APOSTROPHES = memory.data(16, 16);
const IN_CDATA = memory.data(16, 16);
const BACKSLASHES = memory.data(16, 16);
const LAST_CONTROL = memory.data(16, 16);
/**
 * What prose mostly needs replaced, by its first byte, or for a reference by its second plus 128. An entry has the
 * bytes as written, their number, and the character they stand for.
 */
const COMMON = memory.data(256 * 16, 16);

function addCommon(written: u64, length: u32, character: u32): void {
  const entry = COMMON + (length > 1 ? u32(written) >> 8 & 0x7f | 0x80 : character) * 16;
  store<u64>(entry, written);
  store<u32>(entry, length, 8);
  store<u32>(entry, character, 12);
}

function spellWithBackslash(character: u32, letter: u32): void {
  store<u64>(ESCAPED + character * 8, u64(BACKSLASH | letter << 8) | u64(2) << 56);
}

function prepareTables(): void {
  for (let character: u32 = 0; character < 128; character++) {
    let spelling = u64(character) | u64(1) << 56;
    store<u64>(PLAIN + character * 8, spelling);
    if (character < SPACE) {
      const low = character & 15;
      const digits = (ZERO + (character >> 4)) | (low < 10 ? ZERO + low : LOWER_A + low - 10) << 8;
      spelling = 0x3030755c | u64(digits) << 32 | u64(6) << 56; // \u00
    }
    store<u64>(ESCAPED + character * 8, spelling);
  }
  spellWithBackslash(0x08, 0x62);
  spellWithBackslash(TAB, 0x74);
  spellWithBackslash(LF, 0x6e);
  spellWithBackslash(0x0c, 0x66);
  spellWithBackslash(CR, 0x72);
  spellWithBackslash(QUOTE, QUOTE);
  spellWithBackslash(BACKSLASH, BACKSLASH);
  prepareSet(IN_TEXT, AMPERSAND, GREATER);
  prepareSet(IN_QUOTES, AMPERSAND, QUOTE);
  prepareSet(IN_APOSTROPHES, AMPERSAND, APOSTROPHE);
  prepareSet(IN_CDATA, GREATER, GREATER);
  fillVector(BACKSLASHES, BACKSLASH);
  fillVector(LAST_CONTROL, SPACE - 1);
  store<u64>(COMMON, 1); // or eight NULs would match the empty entry
  addCommon(LF, 1, LF);
  addCommon(TAB, 1, TAB);
  addCommon(QUOTE, 1, QUOTE);
  addCommon(BACKSLASH, 1, BACKSLASH);
  addCommon(0x3b746c26, 4, LESS);
  addCommon(0x3b746726, 4, GREATER);
  addCommon(0x3b706d6126, 5, AMPERSAND);
  addCommon(0x3b746f757126, 6, QUOTE);
}

function prepareSet(set: usize, one: u32, other: u32): void {
  addToSet(set, LESS);
  addToSet(set, QUOTE);
  addToSet(set, one);
  addToSet(set, other);
}

prepareTables();

export function beginText(flags: u32, inputEnd: usize): void {
  settings = flags;
  end = inputEnd;
  spellings = flags & ESCAPE_JSON ? ESCAPED : PLAIN;
}

export function setTextTop(top: usize): void {
  textTop = top;
}

/**
 * Whether the rest of the input fits the text region even if it doubles. Only a raw control character grows more than
 * that, so this is checked again at each of those.
 */
export function hasRoom(at: usize, top: usize): bool {
  return u64(top) + 2 * u64(end - at) + 8 <= u64(textEnd);
}

let referenceEnd: usize = 0;

/** The character of the numeric reference or `&apos;` at `at`, or -1. */
function rareReference(at: usize): i32 {
  if (load<u32>(at, 1) == 0x736f7061 && byteAt(at + 5) == SEMICOLON) {
    referenceEnd = at + 6;
    return APOSTROPHE;
  }
  if (byteAt(at + 1) != HASH) return -1;
  const isHex = byteAt(at + 2) == LOWER_X;
  const first = at + (isHex ? 3 : 2);
  let code: u32 = 0;
  for (at = first; code <= 0x10ffff; at++) {
    let digit = byteAt(at) - ZERO;
    if (digit > 9) {
      digit = (byteAt(at) | 0x20) - LOWER_A;
      if (!isHex || digit > 5) break;
      digit += 10;
    }
    code = code * (isHex ? 16 : 10) + digit;
  }
  if (at == first || byteAt(at) != SEMICOLON || code > 0x10ffff || code >> 11 == 0x1b) return -1;
  if (settings & STRICT && (code < SPACE ? code != TAB && code != LF && code != CR : code >> 1 == 0x7fff)) return -1;
  referenceEnd = at + 1;
  return code;
}

export function writeUtf8(to: usize, code: u32): usize {
  const length: u32 = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (let index = length - 1; index > 0; index--) {
    store<u8>(to + index, 0x80 | code & 0x3f);
    code >>= 6;
  }
  store<u8>(to, 0xf00 >> length | code);
  return to + length;
}

/** A bit for each byte that needs a look. */
function findSpecials(bytes: v128, set: v128, lowBits: v128, backslashes: v128, lastControl: v128): u32 {
  const escaped = v128.or(i8x16.eq(bytes, backslashes), i8x16.le_u(bytes, lastControl));
  return i8x16.bitmask(v128.or(inSet(bytes, set, lowBits), escaped));
}

/** Copies 32 bytes of a value in double quotes, and gives how many come before the first that needs a look. */
// @inline
export function plainLength(at: usize, top: usize): usize {
  const set = v128.load(IN_QUOTES);
  const lowBits = v128.load(LOW_BITS);
  const backslashes = v128.load(BACKSLASHES);
  const lastControl = v128.load(LAST_CONTROL);
  const first = v128.load(at);
  const second = v128.load(at, 16);
  v128.store(top, first);
  v128.store(top, second, 16);
  const hits = inline.always(findSpecials(first, set, lowBits, backslashes, lastControl)) |
    inline.always(findSpecials(second, set, lowBits, backslashes, lastControl)) << 16;
  return ctz(hits);
}

function findInBlock(at: usize): u64 {
  const set = v128.load(IN_TEXT);
  const lowBits = v128.load(LOW_BITS);
  const backslashes = v128.load(BACKSLASHES);
  const lastControl = v128.load(LAST_CONTROL);
  const a = inline.always(findSpecials(v128.load(at), set, lowBits, backslashes, lastControl));
  const b = inline.always(findSpecials(v128.load(at, 16), set, lowBits, backslashes, lastControl));
  const c = inline.always(findSpecials(v128.load(at, 32), set, lowBits, backslashes, lastControl));
  const d = inline.always(findSpecials(v128.load(at, 48), set, lowBits, backslashes, lastControl));
  return u64(a | b << 16) | u64(c | d << 16) << 32;
}

function copyBlock(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

/**
 * Appends long content, 64 bytes at a time, up to a byte that is special but not common. What costs in prose is
 * mispredicted branches, so the kind of replacement is looked up, and one test finds all those in a block.
 */
function decodeProse(at: usize): usize {
  const spelt = spellings;
  let top = textTop;
  let coming = inline.always(findInBlock(at));
  let block = at;
  while (true) {
    let hits = coming;
    coming = inline.always(findInBlock(block + 64));
    inline.always(copyBlock(top, at));
    for (; hits; hits &= hits - 1) {
      const special = block + usize(ctz(hits));
      const bytes = load<u64>(special);
      const first = u32(bytes) & 0xff;
      const entry = COMMON + select<u32>(u32(bytes) >> 8 & 0x7f | 0x80, first, first == AMPERSAND) * 16;
      const length = load<u32>(entry, 8);
      top += special - at;
      if ((bytes ^ load<u64>(entry)) << u64(64 - 8 * length)) {
        textTop = top;
        return special;
      }
      const spelling = load<u64>(spelt + load<u32>(entry, 12) * 8);
      store<u64>(top, spelling);
      top += usize(spelling >> 56);
      at = special + length;
      inline.always(copyBlock(top, at));
    }
    block += 64;
    const next = max(at, block);
    top += next - at;
    at = next;
  }
}

/**
 * Appends the text at `from` and gives the first byte it didn't take: the delimiter, a `<`, or one that the caller
 * must see to. The delimiter is `<` in content, the quote in an attribute.
 */
export function decodeText(from: usize, delimiter: u32): usize {
  const inAttribute = delimiter < LESS;
  const set = v128.load(
    inAttribute ? (delimiter == QUOTE ? IN_QUOTES : IN_APOSTROPHES) : (delimiter == LESS ? IN_TEXT : IN_CDATA),
  );
  const lowBits = v128.load(LOW_BITS);
  const backslashes = v128.load(BACKSLASHES);
  const lastControl = v128.load(LAST_CONTROL);
  let at = from;
  let top = textTop;
  while (true) {
    const bytes = v128.load(at);
    v128.store(top, bytes);
    const hits = inline.always(findSpecials(bytes, set, lowBits, backslashes, lastControl));
    if (!hits) {
      at += 16;
      top += 16;
      if (delimiter != LESS || at < from + 64) continue;
      textTop = top;
      at = decodeProse(at);
      top = textTop;
      continue;
    }
    at += ctz(hits);
    top += ctz(hits);
    let character = byteAt(at);
    if (character == delimiter) break;
    if (character == AMPERSAND) {
      const name = load<u32>(at, 1);
      if ((name & 0xffffff) == 0x3b746c || (name & 0xffffff) == 0x3b7467) { // lt; gt;
        store<u8>(top++, name & 1 ? GREATER : LESS);
        at += 4;
        continue;
      } else if (name == 0x746f7571 && byteAt(at + 5) == SEMICOLON) { // quot
        character = QUOTE;
        at += 6;
      } else if (name == 0x3b706d61) { // amp;
        at += 5;
      } else {
        character = rareReference(at);
        if (i32(character) < 0) break;
        at = referenceEnd;
        if (character > 0x7f) {
          top = writeUtf8(top, character);
          continue;
        }
      }
    } else {
      if (character == LF || character == TAB || character == CR) {
        if (character == CR && settings & JOIN_LINE_ENDS) {
          if (at + 1 == end && !(settings & FINAL)) break;
          if (byteAt(at + 1) == LF) at++;
          character = LF;
        }
        if (inAttribute && settings & BLANKS_TO_SPACES) character = SPACE;
      } else if (character == LESS) {
        if (inAttribute || at == end) break;
      } else if (character == GREATER) {
        if (delimiter == LESS && settings & REPAIR) break;
        if (at >= from + 2 && byteAt(at - 1) == CLOSE_BRACKET && byteAt(at - 2) == CLOSE_BRACKET) break;
      } else if (character < SPACE && !hasRoom(at, top)) break;
      at++;
    }
    const spelling = load<u64>(spellings + character * 8);
    store<u64>(top, spelling);
    top += usize(spelling >> 56);
  }
  textTop = top;
  return at;
}
