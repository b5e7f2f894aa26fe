/** Reads the kernels' captures (kernels/assembly/captures.ts): the open records, and the values gathered for later ones. */
import { bufferAt } from "../kernels/value_store.ts";
import type { Workspace } from "../kernels/workspace.ts";

export interface Capture {
  depth: number;
  /** The index of its table, if it is a record. */
  table: number | undefined;
  /** The address of its element, if it keeps that whole. */
  element: number;
  /** Whether an element that it keeps is open. */
  isKeeping: boolean;
  /** The bytes of text and markup that it has taken. */
  taken: number;
  /** The bytes read or expanded before it. */
  start: number;
  /** The offset from which it needs the input as written, or Infinity. */
  sourceFrom: number;
}

const [DEPTH, TABLE, ROOT, OPEN, TAKEN, HAS_NEW_MATCH] = [4, 5, 9, 10, 26, 29];
/** Counted in doubles. */
const [START, SOURCE_FROM] = [7, 8];

export function captureAt({ words, doubles }: Workspace, address: number): Capture {
  const word = (index: number): number => words[address / 4 + index];
  return {
    depth: word(DEPTH),
    table: word(TABLE) > 0 ? words[word(TABLE) / 4] : undefined,
    element: word(ROOT),
    isKeeping: word(OPEN) > 0,
    taken: word(TAKEN),
    start: doubles[address / 8 + START],
    sourceFrom: doubles[address / 8 + SOURCE_FROM],
  };
}

function openAddresses(space: Workspace): number[] {
  const [start, end] = bufferAt(space, space.statics.captures);
  return [...space.words.subarray(start / 4, end / 4)];
}

/** The open captures, the outermost first. */
export function openCaptures(space: Workspace): Capture[] {
  return openAddresses(space).map((address) => captureAt(space, address));
}

/** Whether a path of an open capture has matched since the last call. */
export function takeNewMatch(space: Workspace): boolean {
  const flags = openAddresses(space).map((address) => address / 4 + HAS_NEW_MATCH);
  const hasMatched = flags.some((flag) => space.words[flag] > 0);
  for (const flag of flags) space.words[flag] = 0;
  return hasMatched;
}
