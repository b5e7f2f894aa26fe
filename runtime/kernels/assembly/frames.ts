// A frame gathers the matches of one object's fields, in a slot for each.
import { allocate, none } from "./memory";
import { tagNumber } from "./open_elements";
import type { Field } from "./structures";
import { Value } from "./values";

// Kinds of match beside a string or null. `from` is the kept element, the nested fields' frame, or the `Candidate`.
export const KEPT_ELEMENT: i32 = 1 << 12;
export const NESTED_FRAME: i32 = 1 << 13;
export const CANDIDATE: i32 = 1 << 14;

@unmanaged
export class Match extends Value {
  later: Match;
  tagNumber: i32;
  /** Orders the matches of one start tag: the kind of its action, or an attribute's address. */
  place: usize;
  /** Only for nested fields and candidates. */
  parentNumber: i32;
}

/** The matches of one field. The slot of a `Link` has no matches of its own: its `first` points to the linked slot. */
@unmanaged
export class Slot {
  count: usize;
  first: Match;
  last: Match;
}

const SLOT_SIZE: usize = 16;

// @inline
export function slotAt(frame: usize, index: usize): Slot {
  return changetype<Slot>(frame + index * SLOT_SIZE);
}

// @inline
export function newFrame(slotCount: usize): usize {
  const frame = allocate(slotCount * SLOT_SIZE);
  const end = frame + slotCount * SLOT_SIZE;
  for (let at = frame; at < end; at += SLOT_SIZE) store<u64>(at, 0);
  return frame;
}

/** Counts a match. Gives one for the caller to fill, unless the count is all that is needed. */
// @inline
export function addMatch(field: Field, slot: Slot, place: usize): Match {
  if (slot.count++ && !field.keepsAll) return none<Match>();
  const match = changetype<Match>(allocate(offsetof<Match>()));
  match.later = none<Match>();
  match.tagNumber = tagNumber;
  match.place = place;
  if (slot.first) slot.last.later = match;
  else slot.first = match;
  return slot.last = match;
}
