// Counts what looks like the start tags of one name, without lexing.
import { byteAt, GREATER, LESS, SLASH, SPACE } from "./ascii";
import { isSameBytes } from "./memory";
import { input, text } from "./regions";

export function countStartTags(to: usize, nameLength: usize): u32 {
  const end = input + to;
  const less = i8x16.splat(LESS as i8);
  const initial = v128.load8_splat(text);
  let count: u32 = 0;
  for (let at = input; at < end; at += 16) {
    let hits = i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), less), i8x16.eq(v128.load(at, 1), initial)));
    for (; hits; hits &= hits - 1) {
      const name = at + ctz(hits) + 1;
      const next = byteAt(name + nameLength);
      const endsName = next <= SPACE || next == SLASH || next == GREATER;
      if (name <= end && endsName && isSameBytes(name, name + nameLength, text, text + nameLength)) count++;
    }
  }
  return count;
}
