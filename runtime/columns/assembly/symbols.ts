// The bits of a cell's tag, as in ../batch.ts, and the characters that the kernels look for.
export const TEXT: usize = 1;
export const FRACTION: usize = 8;
export const NESTED: usize = 32;
export const LIST: usize = 64;
export const KINDS: usize = 0xffff;

export const TAB: u8 = 0x09;
export const LF: u8 = 0x0a;
export const CR: u8 = 0x0d;
export const QUOTE: u8 = 0x22;
export const APOSTROPHE: u8 = 0x27;
export const PLUS: u8 = 0x2b;
export const COMMA: u8 = 0x2c;
export const MINUS: u8 = 0x2d;
export const DOT: u8 = 0x2e;
export const ZERO: u8 = 0x30;
export const COLON: u8 = 0x3a;
export const EQUALS: u8 = 0x3d;
export const AT_SIGN: u8 = 0x40;
export const UPPER_T: u8 = 0x54;
export const UPPER_Z: u8 = 0x5a;
export const BACKSLASH: u8 = 0x5c;
export const LOWER_E: u8 = 0x65;
export const LOWER_N: u8 = 0x6e;
export const LOWER_T: u8 = 0x74;
export const LOWER_U: u8 = 0x75;
/** With the bit 0x20 set, square brackets become these too. */
export const OPEN_BRACE: u8 = 0x7b;
export const CLOSE_BRACE: u8 = 0x7d;
