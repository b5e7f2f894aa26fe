/** How far a program's paths have come between two records, as plain data that another thread or run can go on from. */
import { FOREIGN_CAPTURE } from "../kernels/program.ts";
import { bufferAt } from "../kernels/value_store.ts";
import type { Program } from "../plan/program.ts";
import { openCaptures } from "./captures.ts";

/** One for the document, and one for each open element. */
export type PathState = LevelState[];

interface LevelState {
  /**
   * `anchor` is the depth at which the cursor's group starts. A cursor without one belongs to the fields of a root that
   * is a record.
   */
  cursors: { group: number; items: number[]; anchor?: number; counters: number[] }[];
  /** How many children of each name it has had, where a `position()` needs that. */
  children: [name: string, count: number][];
  /** Bits that say how much of its content a field takes, for counting unmapped values. */
  taken: number;
  /** The values that it holds as an ancestor, for each outer path that starts at it. */
  held: Held[];
  /** The values of its ancestors that are hidden while it is open. */
  hidden: (Held & { anchor: number; isSeen: boolean })[];
}

interface Held {
  outerPath: number;
  /** Each value with a comma before it. */
  json: string;
  count: number;
  /** Whether records have missed or taken the values. It only affects warnings. */
  status: number;
}

// Sizes in words, and words, of the structures in kernels/assembly/open_elements.ts and ancestors.ts.
export const ELEMENT_SIZE = 12;
export const [ELEMENT_NAME, ELEMENT_TAG_FROM] = [0, 1];
const [CURSORS_FROM, HIDDEN_FROM, TAG_NUMBER, NAME_COUNTS, TAKEN] = [3, 6, 7, 8, 9];
const [CURSOR_SIZE, STATE, GROUP, ANCHOR, CAPTURE, COUNTERS_AT] = [5, 0, 1, 2, 3, 4];
const HIDDEN_SIZE = 6;

const encoder = new TextEncoder();

export function initialState({ outermost, groups }: Program): PathState {
  const cursors = outermost.map((group) => {
    const { start } = group.automaton;
    const counters = new Array(group.automaton.counterCount(start)).fill(0);
    return { group: groups.indexOf(group), items: start, anchor: 0, counters };
  });
  return [{ cursors, children: [], taken: 0, held: [], hidden: [] }];
}

/**
 * The program's state now. It leaves out what open records have taken, so it can be restored only if no record but the
 * root is open.
 */
export function snapshot(program: Program): PathState {
  const { space, groups, tools } = program;
  const [elementsFrom, elementsTo] = bufferAt(space, space.statics.elements);
  const [cursorsFrom, cursorsTo] = bufferAt(space, space.statics.cursors);
  const [hiddenFrom, hiddenTo] = bufferAt(space, space.statics.hidden);
  const [counters] = bufferAt(space, space.statics.counters);
  /**
   * For each store, the end of the values that are not in the state yet. The innermost element's values come last, so
   * they are copied first.
   */
  const ends = new Map<number, number>();
  function held(outerPath: number, anchor: number, entry?: number): Held {
    const store = space.kernels.storeOf(outerPath, anchor) >>> 0;
    const [start, end] = bufferAt(space, store);
    // A hidden entry has these three where a store does.
    const [from, status, count] = space.words.subarray(entry === undefined ? store / 4 + 3 : entry / 4 + 2);
    const json = space.read(start + from, ends.get(store) ?? end);
    ends.set(store, start + from);
    return { outerPath: program.outerPathAt(outerPath).index, json, count, status };
  }

  const state: PathState = [];
  const limits: number[] = [];
  for (let element = elementsFrom; element < elementsTo; element += 4 * ELEMENT_SIZE) {
    const isLast = element + 4 * ELEMENT_SIZE === elementsTo;
    const end = isLast ? cursorsTo : cursorsFrom + space.words[element / 4 + ELEMENT_SIZE + CURSORS_FROM];
    const level: LevelState = { cursors: [], children: [], taken: 0, held: [], hidden: [] };
    if (program.unmappedPaths) level.taken = space.words[element / 4 + TAKEN];
    for (let end = space.words[element / 4 + NAME_COUNTS]; end > 0; end = space.words[(counters + end) / 4 - 1]) {
      const [name, count] = space.words.subarray((counters + end) / 4 - 3);
      level.children.unshift([space.names.byId[name].text, count]);
    }
    for (let at = cursorsFrom + space.words[element / 4 + CURSORS_FROM]; at < end; at += 4 * CURSOR_SIZE) {
      const cursor = space.words.slice(at / 4, at / 4 + CURSOR_SIZE);
      const group = groups.findIndex(({ address }) => address === cursor[GROUP]);
      const items = tools.states.get(cursor[STATE]) ?? [];
      const first = (counters + cursor[COUNTERS_AT]) / 4;
      const counted = [...space.words.subarray(first, first + groups[group].automaton.counterCount(items))];
      const anchor = cursor[CAPTURE] > 0 ? undefined : cursor[ANCHOR];
      level.cursors.push({ group, items, anchor, counters: counted });
      if (anchor !== state.length) continue;
      for (const outerPath of groups[group].outerPaths) {
        level.held.push(held(program.addressOf(outerPath), state.length));
      }
    }
    state.push(level);
    limits.push(hiddenFrom + space.words[element / 4 + HIDDEN_FROM]);
  }
  for (let at = hiddenTo - 4 * HIDDEN_SIZE; at >= hiddenFrom; at -= 4 * HIDDEN_SIZE) {
    const [outerPath, anchor, , , , isSeen] = space.words.subarray(at / 4);
    const level = state[limits.findLastIndex((limit) => limit <= at)];
    level.hidden.unshift({ ...held(outerPath, anchor, at), anchor, isSeen: isSeen > 0 });
  }
  return state;
}

/**
 * The frame and the capture of each group that works for an open capture. Undefined if a group has two frames, as where
 * the matches of nested fields lie in each other, since a state doesn't say which cursor has which.
 */
export function openFrames({ space }: Program): Map<number, [frame: number, capture: number]> | undefined {
  const frames = new Map<number, [number, number]>();
  const [from, to] = bufferAt(space, space.statics.cursors);
  for (let at = from / 4; at < to / 4; at += CURSOR_SIZE) {
    const [, group, frame, capture] = space.words.subarray(at);
    if (capture === 0 || capture === FOREIGN_CAPTURE) continue;
    if ((frames.get(group)?.[0] ?? frame) !== frame) return undefined;
    frames.set(group, [frame, capture]);
  }
  return frames;
}

/**
 * Puts a program into a state. `elements` has the ids of the open elements' names and namespaces, with the document
 * first. `sameDepth` is how many of them are the very elements that the program has open now. If the root is among
 * those, its captures stay open. Otherwise the root's paths take nothing, and only note whether they match.
 */
export function restore(
  program: Program,
  state: PathState,
  elements: [name: number, namespaces: number][],
  sameDepth: number,
): void {
  const { space, groups, outerPaths } = program;
  const { kernels } = space;
  function put({ outerPath, json, count, status }: Held, anchor: number): number {
    const address = program.addressOf(outerPaths[outerPath]);
    const bytes = encoder.encode(json);
    const at = kernels.addToStore(address, anchor, bytes.length, count, status) >>> 0;
    space.bytes.set(bytes, at);
    return address;
  }

  const keepsRoot = sameDepth > 0;
  const rootCaptures = keepsRoot ? openCaptures(space).length : 0;
  const frames = keepsRoot ? openFrames(program) : undefined;
  const tagNumberAt = (depth: number): number =>
    bufferAt(space, space.statics.elements)[0] / 4 + depth * ELEMENT_SIZE + TAG_NUMBER;
  // The root's matches know their siblings by their parent's number.
  const tagNumbers = Array.from({ length: sameDepth }, (_, index) => space.words[tagNumberAt(index + 1)]);
  if (keepsRoot) kernels.setOpenCaptures(0);
  kernels.closeAll();
  kernels.takeForeignMatch();
  state.forEach(({ cursors, children, taken, hidden }, depth) => {
    kernels.openBare(...elements[depth], taken);
    if (depth > 0 && depth <= sameDepth) space.words[tagNumberAt(depth)] = tagNumbers[depth - 1];
    if (depth === 1) kernels.setOpenCaptures(rootCaptures);
    for (const [name, count] of children) kernels.addNameCount(depth, space.names.intern(name).id, count);
    for (const { group, items, anchor, counters } of cursors) {
      const { address, automaton } = groups[group];
      const [frame, capture] = anchor === undefined ? frames?.get(address) ?? [0, FOREIGN_CAPTURE] : [anchor, 0];
      kernels.pushCursor(automaton.state(items), address, frame, capture);
      space.words.set(counters, bufferAt(space, space.statics.counters)[1] / 4 - counters.length);
      if (anchor === depth) kernels.openStores(address);
    }
    for (const entry of hidden) kernels.hide(put(entry, entry.anchor), entry.anchor, entry.isSeen);
  });
  state.forEach(({ held }, depth) => held.forEach((values) => put(values, depth)));
}

/** The depth of the outermost open element below the root whose own values records take, or 0. */
export function outermostAncestor(state: PathState): number {
  const matters = ({ status, count }: Held): boolean => status > 0 || count > 0;
  const anchors = state.flatMap(({ hidden }) => hidden.filter(matters).map(({ anchor }) => anchor));
  const gives = ({ held, hidden }: LevelState, depth: number): boolean =>
    hidden.length > 0 || held.some(matters) || anchors.includes(depth);
  return Math.max(0, state.findIndex((level, depth) => depth > 1 && gives(level, depth)));
}
