// A step with a test that its start tag can't decide, such as `a[b]` or `a[last()]`, makes each element a candidate.
// The rest of the path is followed into every candidate, and the test is judged when the record ends.
import { IS_LAST, IS_NTH } from "../program";
import { CANDIDATE, KEPT_ELEMENT, type Match, newFrame, type Slot, slotAt } from "./frames";
import { address, allocate, isSameBytes, none } from "./memory";
import { type Element, joinText } from "./nodes";
import type { Guard, GuardTest } from "./structures";
import { allocateValues } from "./values";

@unmanaged
export class Candidate {
  guard: Guard;
  depth: i32;
  /** The matches of the tests' paths, and of the rest of the path. */
  testFrame: usize;
  restFrame: usize;
  isJudged: i32;
  isPassing: i32;
  /**
   * `above` is the last earlier candidate that is no deeper. `sibling` is the same one, or null if it has another
   * parent.
   */
  above: Match;
  sibling: Candidate;
  /**
   * For the test being applied: how many of this candidate and its earlier siblings were still passing, and the last of
   * those.
   */
  rank: i32;
  lastPassing: Candidate;
}

function candidateOf(match: Match): Candidate {
  return changetype<Candidate>(match.from);
}

/** The next match that is a candidate for the same step, or null. */
function nextCandidate(match: Match): Match {
  const guard = candidateOf(match).guard;
  do match = match.later; while (match && (match.kind != CANDIDATE || candidateOf(match).guard != guard));
  return match;
}

/** Judges a candidate, and all later ones for the same step. */
function judge(first: Match): void {
  let above = none<Match>();
  for (let match = first; match; match = nextCandidate(match)) {
    const candidate = candidateOf(match);
    while (above && candidateOf(above).depth > candidate.depth) above = candidateOf(above).above;
    candidate.above = above;
    candidate.sibling = above && above.parentNumber == match.parentNumber ? candidateOf(above) : none<Candidate>();
    candidate.isJudged = candidate.isPassing = 1;
    above = match;
  }
  for (let test = candidateOf(first).guard.tests; test; test = test.next) {
    for (let match = first; match; match = nextCandidate(match)) applyTest(test, candidateOf(match));
  }
}

function applyTest(test: GuardTest, candidate: Candidate): void {
  const sibling = candidate.sibling;
  const before = sibling ? sibling.lastPassing : none<Candidate>();
  candidate.rank = (sibling ? sibling.rank : 0) + candidate.isPassing;
  candidate.lastPassing = candidate.isPassing ? candidate : before;
  if (!candidate.isPassing) return;
  if (test.kind == IS_NTH) candidate.isPassing = i32(candidate.rank == test.position);
  else if (test.kind != IS_LAST) candidate.isPassing = i32(hasContent(test, candidate)) ^ test.isNegated;
  else if (before) before.isPassing = 0;
}

function hasContent(test: GuardTest, candidate: Candidate): bool {
  const found = changetype<Slot>(newFrame(1));
  gather(found, slotAt(candidate.testFrame, test.slot));
  if (!test.value) return found.count > 0;
  const text = allocateValues(1);
  for (let match = found.first; match; match = match.later) {
    const element = changetype<Element>(match.from);
    if (match.kind == KEPT_ELEMENT) joinText(element, element.last, text);
    else text.assign(match);
    if (i32(isSameBytes(text.from, text.to, test.value.from, test.value.to)) != test.isUnequal) return true;
  }
  return false;
}

/** Adds a slot's matches to `result`, in reading order and each once. A candidate that passes gives its own. */
export function gather(result: Slot, slot: Slot): void {
  let previous = none<Match>();
  for (let match = slot.first; match; match = match.later) {
    if (match.kind != CANDIDATE) previous = insert(result, match, previous);
    else {
      if (!candidateOf(match).isJudged) judge(match);
      if (candidateOf(match).isPassing) gather(result, slotAt(candidateOf(match).restFrame, 0));
    }
  }
}

function compare(a: Match, b: Match): i32 {
  return a.tagNumber != b.tagNumber ? a.tagNumber - b.tagNumber : i32(a.place - b.place);
}

/** Gives the copy. The search for its place starts after `previous`, which is known to come before it. */
function insert(result: Slot, match: Match, previous: Match): Match {
  if (result.count && compare(result.last, match) < 0) previous = result.last;
  let next = previous ? previous.later : result.first;
  for (; next && compare(next, match) < 0; next = next.later) previous = next;
  if (next && compare(next, match) == 0) return next;
  const copy = changetype<Match>(allocate(offsetof<Match>()));
  memory.copy(address(copy), address(match), offsetof<Match>());
  copy.later = next;
  if (previous) previous.later = copy;
  else result.first = copy;
  if (!next) result.last = copy;
  result.count++;
  return copy;
}
