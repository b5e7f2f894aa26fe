/** States at cuts: where to cut, whether a guessed state was right, and positions counted from a cut. */
import { batchesIn, type ReadEvent } from "../extract/events.ts";
import type { Extractor, ExtractorState } from "../extract/extractor.ts";
import type { Point } from "../xml/input_buffer.ts";
import type { Seek } from "./feed.ts";

/** A place between records from which reading can go on. */
export interface Cut {
  seek: Seek;
  state: ExtractorState;
  /** Set if the root is a record: an earlier place, before which the root has taken all its values so far. */
  rootEnd?: Seek;
}

/** The start tags before which an input is cut. */
export interface CutLevel {
  /** `<name`. */
  tag: Uint8Array;
  /** How many elements are open before it. */
  open: number;
  /** True if the tag is an XML declaration. A new document starts there, so the last one's DOCTYPE doesn't matter. */
  startsDocument: boolean;
}

export function levelAt(depth: number, name: string, extractor: Extractor): CutLevel {
  const startsDocument = depth === 1 && extractor.scanner.prolog.state.isConcatenated;
  return { tag: new TextEncoder().encode(`<${startsDocument ? "?xml" : name}`), open: depth - 1, startsDocument };
}

export function isAtLevel(state: ExtractorState | undefined, level: CutLevel): state is ExtractorState {
  return state?.scanner.elements.length === level.open;
}

/** Whether the same bytes give the same records after either state and, with `andWarnings`, the same warnings. */
export function areEquivalent(a: ExtractorState, b: ExtractorState, level: CutLevel, andWarnings: boolean): boolean {
  const ignored = [...level.startsDocument ? ["doctype"] : [], ...andWarnings ? [] : ["status", "taken"]];
  const comparable = ({ scanner: { prolog, elements }, paths, lastId, isInRoot }: ExtractorState): string =>
    JSON.stringify(
      [prolog, elements, paths, lastId, isInRoot],
      (key, value) => ignored.includes(key) ? undefined : value,
    );
  return comparable(a) === comparable(b);
}

/** Stands for the line of an element that opened before a cut. */
const BEFORE_CUT = 0;

/**
 * A guess at the state at an offset, made from the state at an earlier cut. The lines before the offset are unknown, so
 * lines are counted from there.
 */
export function guessAt(state: ExtractorState, offset: number, expanded: number): ExtractorState {
  const places = state.scanner.places.map((place) => ({ ...place, line: BEFORE_CUT }));
  const point = { line: 1, column: 1, offset };
  return { ...state, scanner: { ...state.scanner, places, point, expanded, isRelative: true } };
}

/** Turns a line and column that were counted from a cut into ones that are counted as the cut's own are. */
export function shift<P extends Point>(point: P, cut: Point): P {
  const column = point.line === 1 ? point.column + cut.column - 1 : point.column;
  return { ...point, line: point.line + cut.line - 1, column };
}

export function shiftEvent(event: ReadEvent, cut: Point): void {
  if ("at" in event) event.at = shift(event.at, cut);
  for (const { points } of batchesIn(event)) {
    for (let at = 0; at < points.length; at += 3) {
      if (points[at] === 1) points[at + 1] += cut.column - 1;
      points[at] += cut.line - 1;
    }
  }
}

/** The true state after a range, from the true one before it and what a reader found who started from `guess`. */
export function stateAfter(before: ExtractorState, guess: ExtractorState, found: ExtractorState): ExtractorState {
  const { point, places, expanded, isRelative } = before.scanner;
  return {
    paths: found.paths,
    lastId: found.lastId,
    isInRoot: found.isInRoot,
    matched: found.matched.map((isMatched, table) => isMatched || before.matched[table]),
    scanner: {
      ...found.scanner,
      point: shift(found.scanner.point, point),
      places: found.scanner.places.map((place, index) =>
        place.line === BEFORE_CUT ? places[index] : shift(place, point)
      ),
      expanded: expanded + found.scanner.expanded - guess.scanner.expanded,
      isRelative,
    },
  };
}
