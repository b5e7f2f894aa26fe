// Finds names and turns them into numbers, through a cache in front of the host's table.
import { NAME_CACHE } from "../protocol";
import {
  addToSet,
  AMPERSAND,
  APOSTROPHE,
  EQUALS,
  fillVector,
  GREATER,
  inSet,
  LESS,
  LOW_BITS,
  QUOTE,
  SLASH,
  SPACE,
} from "./ascii";
import { lookUp } from "./host";
import { input } from "./regions";

// An entry: the first and last eight bytes, the length, the host's answer, then the bytes in between.
const ENTRY_BYTES: usize = 128;
const LONGEST_CACHED: usize = ENTRY_BYTES - 16;
const PROBES: usize = 4;

const ENDS_NAME = memory.data(16, 16);
const SPACES = memory.data(16, 16);
addToSet(ENDS_NAME, SLASH);
addToSet(ENDS_NAME, GREATER);
addToSet(ENDS_NAME, EQUALS);
addToSet(ENDS_NAME, LESS);
addToSet(ENDS_NAME, QUOTE);
addToSet(ENDS_NAME, APOSTROPHE);
addToSet(ENDS_NAME, AMPERSAND);
fillVector(SPACES, SPACE);

/** The first blank or markup character. Whether what lies before it is a name is for the host to say. */
export function endOfName(at: usize): usize {
  while (true) {
    const bytes = v128.load(at);
    const markup = inSet(bytes, v128.load(ENDS_NAME), v128.load(LOW_BITS));
    const hits = i8x16.bitmask(v128.or(markup, i8x16.le_u(bytes, v128.load(SPACES))));
    if (hits) return at + ctz(hits);
    at += 16;
  }
}

/** What `lookUp` says of a name. */
export function identify(from: usize, to: usize): i32 {
  const length = to - from;
  if (length == 0) return -1;
  const head = length < 8 ? load<u64>(from) << u64(64 - length * 8) : load<u64>(from);
  const tail = length < 8 ? head : load<u64>(to - 8);
  const first = usize(NAME_CACHE) + usize((head + rotl<u64>(tail, 29)) * 0x7e3779b97f4a7c15 >> 53) * ENTRY_BYTES;
  let entry = first;
  for (; entry < first + PROBES * ENTRY_BYTES; entry += ENTRY_BYTES) {
    if (load<u64>(entry) == head && load<u64>(entry, 8) == tail && load<usize>(entry, 16) == length) {
      if (length <= 16 || hasSameMiddle(entry, from, length)) return load<i32>(entry, 20);
    } else if (load<u32>(entry, 16) == 0) return remember(entry, from, length, head, tail);
  }
  return remember(first, from, length, head, tail);
}

function hasSameMiddle(entry: usize, from: usize, length: usize): bool {
  for (let at: usize = 8; at < length - 8; at += 8) if (load<u64>(entry + at, 16) != load<u64>(from + at)) return false;
  return true;
}

function remember(entry: usize, from: usize, length: usize, head: u64, tail: u64): i32 {
  const answer = lookUp(from - input, from + length - input);
  if (length > LONGEST_CACHED) return answer;
  store<u64>(entry, head);
  store<u64>(entry, tail, 8);
  store<u32>(entry, length as u32, 16);
  store<i32>(entry, answer, 20);
  if (length > 16) memory.copy(entry + 24, from + 8, length - 8);
  return answer;
}
