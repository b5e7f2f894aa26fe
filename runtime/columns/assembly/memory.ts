// Arrays of words and of bits, and spans of bytes. Every array has 16 spare bytes behind it for whole vectors.

// @inline
export function wordAt(words: usize, index: usize): usize {
  return load<u32>(words + index * 4);
}

// @inline
export function setWord(words: usize, index: usize, word: usize): void {
  store<u32>(words + index * 4, word);
}

// @inline
export function bitAt(bits: usize, index: usize): u32 {
  return u32(load<u8>(bits + (index >> 3))) >> u32(index & 7) & 1;
}

/** Bits must be written in order, since the first of a byte clears the others. */
// @inline
export function appendBit(bits: usize, index: usize, bit: bool): void {
  const at = bits + (index >> 3);
  store<u8>(at, (index & 7 ? u32(load<u8>(at)) : 0) | u32(bit) << u32(index & 7));
}

export function shiftWords(words: usize, count: usize, by: usize): void {
  for (let index: usize = 0; index < count; index++) setWord(words, index, wordAt(words, index) + by);
}

/** Gives the end of the copy. */
// @inline
export function copyBytes(to: usize, from: usize, length: usize): usize {
  v128.store(to, v128.load(from));
  if (length > 256) memory.copy(to, from, length);
  else for (let at: usize = 16; at < length; at += 16) v128.store(to + at, v128.load(from + at));
  return to + length;
}

/** Below, at or above 0 as one span sorts before, with or after another. */
// @inline
export function compareSpans(a: usize, aLength: usize, b: usize, bLength: usize): i32 {
  const shared = min(aLength, bLength);
  for (let at: usize = 0; at < shared; at += 16) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(a + at), v128.load(b + at)));
    if (!different) continue;
    at += ctz(different);
    if (at < shared) return i32(load<u8>(a + at)) - i32(load<u8>(b + at));
  }
  return i32(aLength > bLength) - i32(aLength < bLength);
}

/** The digit's value, or a number above 9. */
// @inline
export function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - 0x30;
}
