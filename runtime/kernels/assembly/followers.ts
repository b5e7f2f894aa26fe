// Speeds up the lexing of attributes. Rows mostly have the same attributes in the same order, so for each name this
// cache holds its follower: the bytes that came after it last time, up to the next value.
import { FOLLOWERS } from "../protocol";

// An entry: 32 bytes as written, from the blanks before an attribute's name to its `=`, and then these.
export const FOLLOWER_LENGTH = 32;
export const FOLLOWER_BLANKS = 36;
export const FOLLOWER_KEY = 40;

/** The entry for what follows an element's or an attribute's name. Names may share one, since it is only a guess. */
export function followerOf(key: i32): usize {
  return usize(FOLLOWERS + (key >> 1 & 0xff) * 64);
}

export function isFollowedAsBefore(entry: usize, at: usize): bool {
  const same = i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(entry))) |
    i8x16.bitmask(i8x16.eq(v128.load(at, 16), v128.load(entry, 16))) << 16;
  // An empty entry's length of 0 wraps round.
  return load<u32>(entry, FOLLOWER_LENGTH) - 1 < u32(ctz(~same));
}

export function noteFollower(entry: usize, from: usize, to: usize, blanks: usize, key: i32): void {
  v128.store(entry, v128.load(from));
  v128.store(entry, v128.load(from, 16), 16);
  store<usize>(entry, to - from, FOLLOWER_LENGTH);
  store<usize>(entry, blanks, FOLLOWER_BLANKS);
  store<i32>(entry, key, FOLLOWER_KEY);
}
