// The characters that kernels look for, and tests on bytes.
export const TAB: u32 = 0x09;
export const LF: u32 = 0x0a;
export const CR: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const BANG: u32 = 0x21;
export const QUOTE: u32 = 0x22;
export const HASH: u32 = 0x23;
export const AMPERSAND: u32 = 0x26;
export const APOSTROPHE: u32 = 0x27;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const DOT: u32 = 0x2e;
export const SLASH: u32 = 0x2f;
export const ZERO: u32 = 0x30;
export const COLON: u32 = 0x3a;
export const SEMICOLON: u32 = 0x3b;
export const LESS: u32 = 0x3c;
export const EQUALS: u32 = 0x3d;
export const GREATER: u32 = 0x3e;
export const QUESTION: u32 = 0x3f;
export const AT_SIGN: u32 = 0x40;
export const UPPER_T: u32 = 0x54;
export const UPPER_Z: u32 = 0x5a;
export const OPEN_BRACKET: u32 = 0x5b;
export const BACKSLASH: u32 = 0x5c;
export const CLOSE_BRACKET: u32 = 0x5d;
export const LOWER_A: u32 = 0x61;
export const LOWER_E: u32 = 0x65;
export const LOWER_N: u32 = 0x6e;
export const LOWER_T: u32 = 0x74;
export const LOWER_U: u32 = 0x75;
export const LOWER_X: u32 = 0x78;
/** With the bit 0x20 set, square brackets become braces. */
export const OPEN_BRACE: u32 = 0x7b;
export const CLOSE_BRACE: u32 = 0x7d;

export function byteAt(at: usize): u32 {
  return load<u8>(at);
}

export function isBlank(byte: u32): bool {
  return byte <= SPACE && (byte == SPACE || byte == LF || byte == TAB || byte == CR);
}

/** Sixteen copies of a byte, kept in memory: V8 would build a vector constant anew in every turn of a loop. */
export function fillVector(at: usize, byte: u32): usize {
  memory.fill(at, byte as u8, 16);
  return at;
}

/** Adds a byte to a set for `inSet`. No two members may share their low four bits. */
export function addToSet(set: usize, byte: u32): void {
  store<u8>(set + (byte & 15), byte);
}

export function inSet(bytes: v128, set: v128, lowBits: v128): v128 {
  return i8x16.eq(i8x16.swizzle(set, v128.and(bytes, lowBits)), bytes);
}

export const LOW_BITS = memory.data(16, 16);
fillVector(LOW_BITS, 15);
