/**
 * Guesses the counts that `position()` goes on from at a cut, by counting start tags in the bytes before it. A tag in
 * CDATA or further down makes the guess wrong, which is noticed like any other false guess.
 */
import type { ExtractorState } from "../extract/extractor.ts";
import { Workspace } from "../kernels/workspace.ts";
import { CHUNK_SIZE } from "../xml/scanner.ts";
import { RangeBytes, type RangeSpan } from "./range_reader.ts";

/** Whether a `position()` counts the elements between which this state lies. */
export function countsSiblings({ paths }: ExtractorState): boolean {
  return paths.at(-1)!.children.length > 0;
}

const known = new WeakMap<RangeSpan, Map<string, number>>();

/** The state with its counts of siblings raised by the start tags in `ranges`, which follow it. */
export function withSiblingsIn(ranges: RangeSpan[], state: ExtractorState): ExtractorState {
  const level = state.paths.at(-1)!;
  const children = level.children.map(([name, count]): [string, number] => {
    for (const range of ranges) {
      const counts = known.get(range) ?? new Map<string, number>();
      known.set(range, counts.set(name, counts.get(name) ?? countStartTags(range, name)));
      count += counts.get(name)!;
    }
    return [name, count];
  });
  return { ...state, paths: state.paths.with(-1, { ...level, children }) };
}

function countStartTags(range: RangeSpan, name: string): number {
  const space = Workspace.acquire();
  const bytes = new RangeBytes(range);
  try {
    const nameLength = space.write(space.text, 0, name);
    // A tag that begins in a chunk may end in the next.
    const overlap = nameLength + 1;
    space.reserve(space.input, CHUNK_SIZE + overlap);
    let count = 0;
    for (let from = range.from; from < range.to - overlap; from += CHUNK_SIZE) {
      const length = Math.min(CHUNK_SIZE + overlap, range.to - from);
      bytes.read(space.input.bytes.subarray(0, length), from);
      count += space.kernels.countStartTags(length - overlap, nameLength);
    }
    return count;
  } finally {
    bytes.close();
    space.release();
  }
}
