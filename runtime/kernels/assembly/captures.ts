// A capture gathers what one open element gives: a record, or a value that later records take from it.
// Each has an arena of its own, which is cleared when the element ends.
import { COLUMNS } from "../protocol";
import { NOTES_ORIGINS } from "../program";
import { countLines } from "./lines";
import { depth, tagFrom } from "./open_elements";
import { address, allocate, allocateIn, Arena, type Buffer, clearArena, copy, programArena, useArena } from "./memory";
import { register } from "./regions";
import type { OuterPath, Table } from "./structures";

/** Most records fit this much, which a capture keeps from one use to the next. */
const OWN_SPACE: usize = 8 * 1024;
const LONG_TEXT: usize = 1024;
const CAPTURE_SIZE: usize = 128;

@unmanaged
export class Capture extends Arena {
  depth: i32;
  /** A capture has either a table, if it is a record, or an outer path. */
  table: Table;
  outerPath: OuterPath;
  /** The depth of the ancestor that an outer path's value is kept for. */
  anchor: i32;
  frame: usize;
  /** Kept nodes: the outermost element, the innermost that is open, and the last node. */
  root: usize;
  open: usize;
  last: usize;
  /** The depth of the deepest kept element. */
  deepest: i32;
  /** Set if it ends before the lexer goes on, so that its values may point into the lexer's text. */
  isBrief: i32;
  /** The bytes read or expanded before it. */
  start: f64;
  /** The offset from which it needs the input as written, or Infinity. */
  sourceFrom: f64;
  line: f64;
  column: f64;
  offset: f64;
  /** The first kept node. */
  first: usize;
  /** The address of a span that still points into the lexer's text, or 0. */
  borrowed: usize;
  /** The bytes of text and markup that it has taken. Unlike its arena's size, this doesn't depend on the chunks. */
  taken: usize;
  /** If the last kept node is text that more may follow, how many bytes it has room for. Otherwise 0. */
  textRoom: usize;
  /** The depth of the outermost open element that it keeps for a field, or 0. */
  fieldDepth: i32;
  /** Set whenever one of its paths matches. The host clears it. */
  hasNewMatch: i32;
}

/** What the host tells about the input before each call. */
@unmanaged
export class InputState {
  /** The offset of the input's index 0. */
  base: f64;
  /** The bytes that entities have given so far. */
  expanded: f64;
  /** How often the scanner has departed from the input as written, or -1 for a tag that isn't in it. */
  rewrites: f64;
  recordLimit: f64;
  /** A place in the input, from which lines are counted on. */
  index: f64;
  line: f64;
  column: f64;
  offset: f64;
  /** The offset that stands for a tag that is not in the input as written, or -1. */
  pinnedOffset: f64;
  /** This input may use `idCount` ids for `generate-id()`, starting after `firstId`. */
  firstId: f64;
  idCount: f64;
}

export const reading = changetype<InputState>(memory.data(96, 16));
/** The open captures, outermost first. Behind them lie closed ones that wait to be used again. */
export const captures = changetype<Buffer>(memory.data(16, 16));
let madeLength: usize = 0;
export let programSettings: i32 = 0;

export function resetCaptures(settings: i32): void {
  captures.clear();
  madeLength = 0;
  programSettings = settings;
}

export function captureAt(offset: usize): Capture {
  return load<Capture>(captures.start + offset);
}

// @inline
export function openCapture(isBrief: bool): Capture {
  if (captures.length == madeLength) {
    store<usize>(captures.reserve(4), allocateIn(programArena, CAPTURE_SIZE + OWN_SPACE + 16));
    madeLength += 4;
  }
  const capture = captureAt(captures.length);
  captures.length += 4;
  reuseSpace(capture);
  capture.deepest = capture.depth = depth;
  capture.root = capture.open = 0;
  capture.first = capture.last = 0;
  capture.borrowed = capture.taken = 0;
  capture.fieldDepth = 0;
  capture.hasNewMatch = 1;
  capture.isBrief = i32(isBrief);
  capture.start = reading.base + reading.expanded + f64(tagFrom);
  capture.sourceFrom = Infinity;
  useArena(capture);
  return capture;
}

/**
 * Stores the span of a text from the lexer at an address, as two words, and makes the text last as long as the
 * capture, whose arena must be the current one. A long text is copied only if its record doesn't end on this tape.
 */
// @inline
export function keepSpan(capture: Capture, span: usize, from: usize, to: usize): void {
  capture.taken += to - from;
  if (!capture.isBrief) {
    if (to - from < LONG_TEXT) {
      const at = allocate(to - from);
      to = copy(at, from, to - from);
      from = at;
    } else {
      copyBorrowed(capture);
      capture.borrowed = span;
    }
  }
  store<usize>(span, from);
  store<usize>(span, to, 4);
}

function copyBorrowed(capture: Capture): void {
  const span = capture.borrowed;
  if (!span) return;
  const from = load<usize>(span);
  const length = load<usize>(span, 4) - from;
  useArena(capture);
  store<usize>(span, allocate(length));
  store<usize>(span, copy(load<usize>(span), from, length), 4);
  capture.borrowed = 0;
}

/** To be called before the lexer goes on, which reuses its text. */
export function copyAllBorrowed(): void {
  for (let at: usize = 0; at < captures.length; at += 4) copyBorrowed(captureAt(at));
}

/** Frees all that a capture has allocated. */
// @inline
export function reuseSpace(capture: Capture): void {
  if (capture.blocks) clearArena(capture);
  capture.top = address(capture) + CAPTURE_SIZE;
  capture.end = capture.top + OWN_SPACE;
}

// @inline
export function noteOrigin(capture: Capture): void {
  if (programSettings & NOTES_ORIGINS) countToTag(capture);
}

function countToTag(capture: Capture): void {
  const lines = countLines(usize(reading.index), tagFrom);
  capture.line = reading.line += f64(lines);
  capture.column = reading.column = (lines ? 1 : reading.column) + f64(register(COLUMNS));
  capture.offset = reading.offset += f64(tagFrom) - reading.index;
  reading.index = f64(tagFrom);
}

/** Ends the captures from an offset on. */
export function closeCaptures(from: usize): void {
  for (let at = from; at < captures.length; at += 4) if (captureAt(at).blocks) clearArena(captureAt(at));
  captures.length = from;
}

/** Sets how many captures count as open, and leaves their content alone. */
export function setOpenCaptures(count: usize): void {
  captures.length = 4 * count;
}
