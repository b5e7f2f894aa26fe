// The structures of a compiled recipe. runtime/plan/ writes them word by word, in the order of their fields.
import type { Key, TextTable } from "./keys";
import { Cache } from "./memory";
import type { Value } from "./values";

// Paths

/** A set of steps that wait for an element. It caches a `Transition` for each name. */
@unmanaged
export class State extends Cache {
  /** How many of its steps' tests count siblings. */
  counterCount: usize;
}

/** Either a test with its two outcomes, which the host fills in when they first come up, or the result. */
@unmanaged
export class Transition {
  test: Test;
  failed: Transition;
  passed: Transition;
  /** Null if no path goes on inside the element. */
  state: State;
  actions: Action;
}

/** A name in a path. For each name of the input it caches whether that matches, and under which namespaces. */
@unmanaged
export class NameTest extends Cache {
  /** The id of the one name that matches, or -1 if several may. */
  id: i32;
  isByUri: i32;
  /** The test of an alternative name. */
  next: NameTest;
}

@unmanaged
export class Test {
  kind: i32;
  name: NameTest;
  /** What the attribute must equal, if anything. */
  value: Value;
  position: i32;
  counter: i32;
}

@unmanaged
export class Action {
  kind: i32;
  next: Action;
  /** The `Field`, `Table`, `PathGroup` or `OuterPath` that it is about. */
  subject: usize;
  /** For a match, its place in the frame. */
  slot: usize;
  /** For `MATCH_ATTRIBUTES` a `NameTest`, for a candidate its `Guard`, and for a capture the `Action` that matches. */
  detail: usize;
}

/** Paths that start at one element. A frame gathers their matches, in a slot for each field. */
@unmanaged
export class PathGroup {
  slotCount: usize;
  /** The state inside the element at which the paths start, and the actions for that element itself. */
  state: State;
  actions: Action;
  fields: Field;
  fieldCount: usize;
  /** The slots that stand for matches of a link's group. */
  links: Link;
  /** For an ancestor's group. */
  outerPaths: OuterPath;
}

/** The tests of a step that its start tag can't decide, and the paths that they and the rest of the path follow. */
@unmanaged
export class Guard {
  tests: GuardTest;
  testGroup: PathGroup;
  restGroup: PathGroup;
}

@unmanaged
export class GuardTest {
  kind: i32;
  next: GuardTest;
  position: i32;
  /** For `HAS_CONTENT`: where its path's matches are, and the text that one must have or not have, if any. */
  slot: usize;
  value: Value;
  isUnequal: i32;
  isNegated: i32;
}

/** Ties a nested field to the paths that it follows from an element above its own. */
@unmanaged
export class Link {
  next: Link;
  field: Field;
  slot: usize;
  up: i32;
  group: PathGroup;
}

/** A field's alternatives that start at one ancestor of the record. */
@unmanaged
export class OuterPath {
  nextOfField: OuterPath;
  nextOfGroup: OuterPath;
  nextOfTable: OuterPath;
  index: usize;
  /** How far above the record, or -1 for the document. */
  up: i32;
  field: Field;
}

// Records

/** Caches the key for each name. */
@unmanaged
export class Shape {
  attributeKeys: Cache;
  childKeys: Cache;
  textKey: Key;
  /** For the tree shape: `tagName`, `attributes` and `children`. */
  nameKey: Key;
  attributesKey: Key;
  childrenKey: Key;
}

@unmanaged
export class Field {
  next: Field;
  /** Null if its entries are spread. */
  key: Key;
  takes: i32;
  /** Whether a single match that is a string needs no more work to be the field's value. */
  isPlain: i32;
  isList: i32;
  isRequired: i32;
  /** False where a second match needs only to be counted. */
  keepsAll: i32;
  /** Whether its matches must first be gathered from links and candidates. */
  isGathered: i32;
  isLenient: i32;
  /** The host makes the text of a match that holds an element with one of these names. Null for most types. */
  renderedNames: NameTest;
  /**
   * Whether `xsi:nil` makes a match null. It doesn't in a test, which looks only at the text, or in a field with `key`.
   */
  readsNil: i32;
  first: i32;
  entries: i32;
  conversion: ValueStep;
  fallback: Value;
  shape: Shape;
  group: PathGroup;
  outerPaths: OuterPath;
}

@unmanaged
export class Table {
  index: i32;
  /** Null without `fields`. */
  group: PathGroup;
  shape: Shape;
  keepsElement: i32;
  keepsSource: i32;
  /** Set if its element is kept only for the rejects, and may hold the records of other tables. */
  mayDropElement: i32;
  outerPaths: OuterPath;
  /** Its `_table` member, if records start with one. */
  label: Value;
  /** The `RecordBuffer` that its records go to. */
  records: usize;
  rules: Instruction;
  /** If its records can be rows: what is done to each attribute, by its name, and the rules that are then left. */
  row: KeyRule;
  rowRules: Instruction;
  /** Set once the host has been told of the table's first record. */
  hasMatched: i32;
  isNested: i32;
}

// Rules

@unmanaged
export class ValueStep {
  kind: i32;
  next: ValueStep;
  /** A `Value`, `Key`, `KeyRule`, `TextTable`, `Separators` or a decimal's scale, as the kind needs. */
  operand: usize;
  textKey: Key;
}

/** The separators of `split`. Behind it lie 256 flags, one for each byte, set if a separator starts with that byte. */
@unmanaged
export class Separators {
  /** A list of strings, the longest first. */
  texts: Value;
}

/** One or more rules that work key by key. It caches an `Effect` for each key. */
@unmanaged
export class KeyRule extends Cache {
  /** Set once any key is renamed or added. */
  checksKeys: i32;
  /** An object with the members to add where their keys are absent. */
  additions: Value;
}

@unmanaged
export class Effect {
  /** Null drops the member. */
  key: Key;
  steps: ValueStep;
  /** For an attribute of a row, the index of the field that takes it. */
  field: usize;
}

@unmanaged
export class KeyPath {
  key: Key;
  next: KeyPath;
}

@unmanaged
export class Instruction {
  kind: i32;
  next: Instruction;
  /** A `KeyRule`, `Condition`, `Move` or `TemplatePart`, as the kind needs. */
  operand: usize;
  path: KeyPath;
  textKey: Key;
}

@unmanaged
export class Move {
  next: Move;
  key: Key;
  path: KeyPath;
}

@unmanaged
export class TemplatePart {
  next: TemplatePart;
  /** A part has either text or a path. */
  text: Value;
  path: KeyPath;
}

@unmanaged
export class Condition {
  kind: i32;
  next: Condition;
  path: KeyPath;
  ifAbsent: i32;
  ifNull: i32;
  isNegated: i32;
  /** For `IS_ONE_OF`, the strings and integers that meet it, and whether text is also read as a number or boolean. */
  strings: TextTable;
  integers: TextTable;
  readsText: i32;
  /** For a comparison. */
  bound: Value;
  orders: i32;
}
