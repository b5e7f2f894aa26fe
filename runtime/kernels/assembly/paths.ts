// Follows all of a recipe's paths into an element, and does what they ask for there.
import * as P from "../program";
import { ATTRIBUTE_NAME, VALUE_FROM, VALUE_TO } from "../protocol";
import { anchorOf, hide, openStores } from "./ancestors";
import type { Candidate } from "./candidates";
import { type Capture, captures, closeCaptures, keepSpan, noteOrigin, openCapture } from "./captures";
import { addMatch, CANDIDATE, KEPT_ELEMENT, type Match, NESTED_FRAME, newFrame, type Slot, slotAt } from "./frames";
import * as host from "./host";
import { countSibling, setId, setPosition } from "./identity";
import { address, allocate, isSameBytes, none, useArena } from "./memory";
import { hasAnyName, hasName, isNil } from "./name_tests";
import { ATTRIBUTE_BYTES, keepElement, keepForField, keepSource } from "./nodes";
import {
  attributesFrom,
  attributesTo,
  counters,
  CURSOR_SIZE,
  cursorAt,
  depth,
  elementAt,
  innermost,
  pushCursor,
} from "./open_elements";
import { finishCapture } from "./records";
import { text } from "./regions";
import { setName } from "./shapes";
import type { Action, Field, Guard, Link, NameTest, OuterPath, PathGroup, Table, Test, Transition } from "./structures";
import { ALL_IS_TAKEN, takeAttribute, takeContent, TEXT_IS_TAKEN } from "./unmapped";

/** Set for an element that is whole on the tape and has no children, with its text. */
let isLeaf = false;
let leafFrom: usize = 0;
let leafTo: usize = 0;
let hasForeignMatch = false;

export function setLeaf(isWhole: bool, from: usize, to: usize): void {
  isLeaf = isWhole;
  leafFrom = from;
  leafTo = to;
}

/** Moves the parent's cursors, which lie between two offsets, into the element that has just opened. */
// @inline
export function followPaths(from: usize, to: usize, name: i32): void {
  for (let at = from; at < to; at += CURSOR_SIZE) {
    const cursor = cursorAt(at);
    if (!cursor.state) continue;
    let transition = changetype<Transition>(cursor.state.get(name));
    while (transition.test) {
      const passed = passes(transition.test, cursor.countersAt);
      const known = passed ? transition.passed : transition.failed;
      transition = known ? known : changetype<Transition>(host.branch(address(transition), passed));
    }
    const frame = cursor.frame;
    const capture = cursor.capture;
    if (address(transition.state) && !isLeaf) pushCursor(transition.state, cursor.group, frame, capture);
    if (!transition.actions) continue;
    if (capture == P.FOREIGN_CAPTURE) hasForeignMatch = true;
    else perform(transition.actions, frame, changetype<Capture>(capture));
  }
}

/** Whether a path has matched for a capture that another thread has, since the last call. */
export function takeForeignMatch(): bool {
  const before = hasForeignMatch;
  hasForeignMatch = false;
  return before;
}

function passes(test: Test, countersAt: usize): bool {
  if (test.kind == P.HAS_NAME) return hasName(test.name, innermost.name);
  if (test.kind == P.COUNTS) {
    countSibling();
    return true;
  }
  if (test.kind == P.HAS_POSITION) {
    const counter = counters.start + countersAt + test.counter * 4;
    const count = load<i32>(counter);
    // A counter stops at its position, so that the state is the same anywhere further on.
    if (count < test.position) store<i32>(counter, count + 1);
    return count + 1 == test.position;
  }
  for (let at = attributesFrom; at < attributesTo; at += ATTRIBUTE_BYTES) {
    if (!hasName(test.name, load<i32>(at, ATTRIBUTE_NAME * 4))) continue;
    takeAttribute(at);
    const from = text + load<usize>(at, VALUE_FROM * 4);
    const to = text + load<usize>(at, VALUE_TO * 4);
    if (!test.value || isSameBytes(from, to, test.value.from, test.value.to)) return true;
  }
  return false;
}

export function perform(first: Action, frame: usize, capture: Capture): void {
  for (let action = first; action; action = action.next) {
    const kind = action.kind;
    if (kind <= P.MATCH_CANDIDATE) {
      const field = changetype<Field>(action.subject);
      const slot = slotAt(frame, action.slot);
      useArena(capture);
      capture.hasNewMatch = 1;
      if (field.keepsAll) capture.taken += offsetof<Match>();
      if (kind == P.MATCH_ATTRIBUTES) matchAttributes(field, slot, changetype<NameTest>(action.detail), capture);
      else if (kind == P.MATCH_ELEMENT) matchElement(field, slot, capture);
      else if (kind == P.MATCH_CANDIDATE) openCandidate(field, slot, changetype<Guard>(action.detail), capture);
      else matchFunction(field, slot, kind);
    } else if (kind == P.OPEN_RECORD) openRecord(changetype<Table>(action.subject));
    else if (kind == P.OPEN_LINK) {
      const group = changetype<PathGroup>(action.subject);
      useArena(capture);
      capture.hasNewMatch = 1;
      startGroup(group, newFrame(1), capture, true);
    } else if (kind == P.OPEN_ANCESTOR) {
      if (isLeaf) continue;
      openStores(changetype<PathGroup>(action.subject));
      startGroup(changetype<PathGroup>(action.subject), depth, none<Capture>(), true);
    } else if (kind <= P.CAPTURE_AT_END) openOuterPath(action, frame as i32);
    else hide(changetype<OuterPath>(action.subject), frame as i32, kind == P.HIDE_EARLIER_FROM_SELF);
  }
}

/** `keepsCursor` keeps a cursor even where no step is left, so that the group's frame can be found. */
function startGroup(group: PathGroup, frame: usize, capture: Capture, keepsCursor: bool): void {
  if (!isLeaf && (keepsCursor || address(group.state) != 0)) pushCursor(group.state, group, frame, address(capture));
  if (group.actions) perform(group.actions, frame, capture);
}

// @inline
function keep(match: Match, from: usize, to: usize, capture: Capture): void {
  match.kind = P.STRING;
  keepSpan(capture, address(match) + offsetof<Match>("from"), from, to);
}

// @inline
function matchAttributes(field: Field, slot: Slot, names: NameTest, capture: Capture): void {
  const only = names.next ? -1 : names.id;
  for (let at = attributesFrom; at < attributesTo; at += ATTRIBUTE_BYTES) {
    const name = load<i32>(at, ATTRIBUTE_NAME * 4);
    if (only >= 0 ? name != only : !hasAnyName(names, name)) continue;
    const match = addMatch(field, slot, at);
    if (match) {
      takeAttribute(at);
      const value = field.entries ? openEntry(field, match, name) : match;
      keep(value, text + load<usize>(at, VALUE_FROM * 4), text + load<usize>(at, VALUE_TO * 4), capture);
    }
    if (only >= 0) return;
  }
}

/** Makes an attribute's match an entry of a field with `key`, whose key is its name. Gives the match for its value. */
function openEntry(field: Field, match: Match, name: i32): Match {
  const keyField = field.group.fields;
  const frame = newFrame(field.group.slotCount);
  match.set(NESTED_FRAME, frame, 0);
  setCopiedName(addMatch(keyField, slotAt(frame, 0), 0), name, field);
  return addMatch(keyField.next, slotAt(frame, 1), 0);
}

// @inline
function setCopiedName(match: Match, name: i32, field: Field): void {
  setName(match, name, field.shape);
  match.setCopiedText(match.from, match.to);
}

function matchFunction(field: Field, slot: Slot, kind: i32): void {
  const match = addMatch(field, slot, kind);
  if (!match) return;
  if (kind == P.MATCH_ID) setId(match);
  else if (kind == P.MATCH_POSITION) setPosition(match);
  else if (kind == P.MATCH_SOURCE) host.sourceName(address(match));
  else setCopiedName(match, innermost.name, field);
}

function matchElement(field: Field, slot: Slot, capture: Capture): void {
  const match = addMatch(field, slot, P.MATCH_ELEMENT);
  const takes = field.takes;
  if (!match || takes == P.TAKES_EXISTENCE) {
    if (match) match.kind = P.NULL;
    return;
  }
  if (takes == P.TAKES_FIELDS) match.parentNumber = elementAt(depth - 1).tagNumber;
  if (attributesFrom < attributesTo && field.readsNil && isNil()) return match.setNull();
  if (takes != P.TAKES_FIELDS) {
    takeContent(takes == P.TAKES_TEXT && !field.renderedNames ? TEXT_IS_TAKEN : ALL_IS_TAKEN);
  }
  if (takes == P.TAKES_TEXT && isLeaf) keep(match, leafFrom, leafTo, capture);
  else if (takes == P.TAKES_FIELDS) {
    const frame = newFrame(field.group.slotCount);
    match.set(NESTED_FRAME, frame, 0);
    for (let link = field.group.links; link; link = link.next) {
      slotAt(frame, link.slot).first = changetype<Match>(findLinked(link, capture));
    }
    startGroup(field.group, frame, capture, false);
  } else match.set(KEPT_ELEMENT, address(keepForField(capture, takes == P.TAKES_XML)), 0);
}

function openCandidate(field: Field, slot: Slot, guard: Guard, capture: Capture): void {
  const match = addMatch(field, slot, P.MATCH_CANDIDATE);
  const candidate = changetype<Candidate>(allocate(offsetof<Candidate>()));
  match.set(CANDIDATE, address(candidate), 0);
  match.parentNumber = elementAt(depth - 1).tagNumber;
  candidate.guard = guard;
  candidate.depth = depth;
  candidate.isJudged = 0;
  candidate.testFrame = newFrame(guard.testGroup.slotCount);
  candidate.restFrame = newFrame(1);
  startGroup(guard.testGroup, candidate.testFrame, capture, false);
  startGroup(guard.restGroup, candidate.restFrame, capture, false);
}

/** The frame that a link leads to. The plan opens the link's group at every element that the link can reach. */
function findLinked(link: Link, capture: Capture): usize {
  let at = elementAt(depth - link.up).cursorsFrom;
  while (cursorAt(at).group != link.group || cursorAt(at).capture != address(capture)) at += CURSOR_SIZE;
  return cursorAt(at).frame;
}

function openRecord(table: Table): void {
  // What the record's own content adds to a store did not come before the record.
  for (let outerPath = table.outerPaths; outerPath; outerPath = outerPath.nextOfTable) {
    // Records inside this one must still see what came before it.
    if (anchorOf(outerPath) >= 0 && !(table.isNested && outerPath.up < 0)) hide(outerPath, anchorOf(outerPath), false);
  }
  const capture = openCapture(isLeaf);
  capture.table = table;
  noteOrigin(capture);
  if (table.keepsElement) capture.root = address(keepElement(capture));
  if (table.keepsSource) keepSource(capture);
  if (!table.group) return takeContent(ALL_IS_TAKEN);
  capture.frame = newFrame(table.group.slotCount);
  startGroup(table.group, capture.frame, capture, false);
}

function openOuterPath(action: Action, anchor: i32): void {
  const from = captures.length;
  const isNow = action.kind == P.CAPTURE_NOW;
  const capture = openCapture(isNow || isLeaf);
  capture.table = none<Table>();
  capture.outerPath = changetype<OuterPath>(action.subject);
  capture.anchor = anchor;
  capture.frame = newFrame(1);
  perform(changetype<Action>(action.detail), capture.frame, capture);
  if (!isNow) return;
  finishCapture(capture);
  closeCaptures(from);
}
