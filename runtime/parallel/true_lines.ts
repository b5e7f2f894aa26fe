/** A shard that begins in the middle of a file counts lines from there. This finds the true ones, for messages. */
import type { Position } from "../base/errors.ts";
import { Workspace } from "../kernels/workspace.ts";
import { InputBuffer, type Point } from "../xml/input_buffer.ts";
import { CHUNK_SIZE } from "../xml/scanner.ts";
import { shift } from "./cuts.ts";
import { RangeFile } from "./feed.ts";
import type { PartBounds } from "./shards.ts";

function pointAt(path: string, offset: number): Point {
  const space = Workspace.acquire();
  const input = new InputBuffer(space, path);
  const file = new RangeFile(path);
  try {
    for (let at = 0; at < offset; at += CHUNK_SIZE) {
      const length = Math.min(CHUNK_SIZE, offset - at);
      file.read(input.room(length), at);
      input.fill(length);
      if (at === 0 && input.read(0, 3) === "\ufeff") input.skipMark();
      input.discard(input.filled - 1); // the last byte may be half of a line end
    }
    return input.locate(input.filled);
  } finally {
    file.close();
    space.release();
  }
}

/**
 * Gives a function that corrects a position. For a plain file it counts the lines before the shard, at the first
 * message. That would take too long for bzip2, so there it adds to the source's name where the lines count from.
 */
export function relocator({ source, start, relativeIn: file }: PartBounds): (at: Position) => Position {
  let point: Point | undefined;
  return (at) => {
    if (!file || at.source !== source) return at;
    if (!file.isBzip2) return shift(at, point ??= pointAt(file.path, start!.stored));
    return {
      ...at,
      source: `${source} (lines counted from the shard's start, in the block at byte ${start!.stored})`,
    };
  };
}
