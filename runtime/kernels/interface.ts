/** What the kernels offer, and what they ask of JavaScript in turn. assembly/ has their source. */

/** The kernels that scan XML. Offsets count from the base of the region that they point into. */
interface ScanningKernels {
  setRegions(input: number, attributes: number, attributesSize: number, text: number, textSize: number): void;
  /** Puts the tokens of a span of the input on the tape, and tells why it stopped. */
  lex(from: number, to: number, settings: number): number;
  /** The end of the whole, valid characters that a span of the input starts with. */
  validUtf8(from: number, to: number): number;
  /** The first character in a span of the input that XML 1.0 forbids, or `to`. */
  findForbidden(from: number, to: number): number;
  /** The line ends in a span of the input. `COLUMNS` gets the number of characters after the last. */
  countLines(from: number, to: number): number;
  /** How often `<` and a whole name stand before an index of the input. The name is at the start of the text. */
  countStartTags(to: number, nameLength: number): number;
  /** Escapes the first bytes of the input into the start of the text, and gives their length there. */
  escapeJson(length: number): number;
  /**
   * Makes the JSON lines at the start of the input an array at the start of the text, and gives its length. Characters
   * beyond ASCII are escaped, unless there are `escapes` of them or more.
   */
  linesToArray(length: number, escapes: number): number;
}

/** The kernels that a program is written with. They take and give addresses. */
interface WritingKernels {
  /** Starts a new program. The last one's memory must have been freed. */
  beginProgram(settings: number, outerPathCount: number): void;
  /** Gives memory from the current arena. */
  allocate(size: number): number;
  /** Gives zeroed memory from a given arena. */
  allocateIn(arena: number, size: number): number;
  useArena(arena: number): void;
  /** Like `useArena`, and gives the one that was current. */
  swapArena(arena: number): number;
  clearArena(arena: number): void;
  /** The key whose name is this content of a JSON string. */
  internKey(from: number, to: number): number;
  keyCount(): number;
  /** Makes the keys so far outlast `forgetKeys`. */
  pinKeys(): void;
  forgetKeys(): void;
  addToTable(table: number, from: number, to: number, word: number): void;
  /** Reads JSON into a value, which may point into it. */
  readJson(from: number, to: number, value: number): number;
  setNilName(test: number): void;
  /** Null as `root` turns the counting of unmapped values off. */
  watchUnmapped(root: number, ignoredNames: number, fails: boolean): void;
  newRecordBuffer(): number;
  emptyBuffer(buffer: number): void;
  appendJson(buffer: number, value: number): void;
}

/** The kernels that run a program. */
interface RunningKernels {
  /** Takes plain tokens off the tape, and gives the first that it left. */
  runTape(token: number, end: number, depthLimit: number, mostOutput: number): number;
  /** Says where in the input the next tag stands that `openElement` or `closeElement` is called for. */
  setTag(from: number, to: number): void;
  openElement(name: number, namespaces: number, attributesFrom: number, attributesTo: number): void;
  addText(from: number, to: number): void;
  closeElement(): void;
  currentTagFrom(): number;
  /** The least depth that reading has been at since `runTape` began or this was last called. */
  takeLeastDepth(): number;
  /** Asks the host for the new id of each name that an open or kept element has. */
  renewNames(): void;
  finishCapture(capture: number): void;
  /** Starts to look for elements above this depth that repeat and hold records. The input can be cut before those. */
  watchRepeats(depth: number): void;

  /** Counts bytes that the host holds beside the record buffers, and gives the size of all. */
  addOutputSize(size: number): number;
  /** Appends the JSON lines at the start of the input as rows. */
  appendLines(records: number, length: number): void;
  padColumns(records: number): void;
  emptyRecords(records: number): void;
  forgetColumns(records: number): void;
  needsExactParse(): number;

  // These restore a state: close all, and open the document and each element again with its cursors and stores.
  closeAll(): void;
  setOpenCaptures(count: number): void;
  openBare(name: number, namespaces: number, taken: number): void;
  addNameCount(depth: number, name: number, count: number): void;
  /** The last id that was given, counted from the input's first. */
  getLastId(): number;
  setLastId(id: number): void;
  takeForeignMatch(): number;
  pushCursor(state: number, group: number, anchor: number, capture: number): void;
  openStores(group: number): void;
  storeOf(outerPath: number, anchor: number): number;
  /** Gives the place for `size` bytes of JSON, which are then the store's visible values. */
  addToStore(outerPath: number, anchor: number, size: number, count: number, status: number): number;
  hide(outerPath: number, anchor: number, isSeen: boolean): void;
}

export type Kernels = ScanningKernels & WritingKernels & RunningKernels;

/** The kernels' structures that have a fixed address. */
export const STATICS = [
  "programArena",
  "cacheArena",
  "elements",
  "cursors",
  "counters",
  "hidden",
  "captures",
  "reading",
  "tableOrder",
  "countedPaths",
] as const;

/**
 * The functions that a running program calls in JavaScript. Their numbers are addresses, except for the ids of names,
 * the indexes of tables and depths.
 */
export interface Host {
  /** What a cache is to hold for the id of a name, or for a key. */
  resolve(cache: number, subject: number): number;
  /** The transition that follows an outcome of a transition's test. */
  branch(transition: number, passed: number): number;
  matchesName(test: number, name: number): boolean;
  renewName(name: number): number;
  /** Writes the input's name to a value. */
  sourceName(value: number): void;
  /** Writes the markup inside a kept element to a value. */
  innerXml(element: number, value: number): void;
  /** Writes what a field of type `prose` or `html` makes of a kept element. */
  render(field: number, element: number, value: number): void;

  /** Runs a step on a value that the kernels can't handle. False if the value doesn't fit. */
  runStep(step: number, value: number): boolean;
  /** 1 if a value meets a condition, 0 if it doesn't, and -1 if the condition refuses it. */
  meets(condition: number, value: number): number;
  /** A field has failed. `refuseRecord` or `describeFailure` follows. */
  failField(field: number, why: number, detail: number): void;
  /** Writes the last failure to a value, for the records that turn out to need the field. */
  describeFailure(value: number): void;
  /** Warns that an outer path has got its value only after a record that needed it. */
  warnLate(outerPath: number): void;
  /**
   * Warns that a record takes a value of an outer path, and that an earlier value was replaced before any record took
   * it.
   */
  warnReplaced(outerPath: number): void;
  /** A lenient field has made a value null. */
  noteNulled(field: number): void;
  /** These two throw: the input has no ids left, or has an unmapped value that the recipe forbids. */
  failId(): void;
  failUnmapped(path: number): void;

  /** Called when a capture's element is longer than the record limit. Throws unless the capture keeps little of it. */
  checkSize(capture: number): void;
  /** Calls `finishCapture` for a deeply nested record, and turns a stack overflow into a record error. */
  finishDeep(capture: number): void;
  /** Called for a table's first record, and with a depth above 0 when the elements at that depth turn out to repeat. */
  noteRepeat(table: number, depth: number): void;
  refuseRecord(capture: number): void;
  /** Hands a record to the object path, with none of its rules applied. */
  deferRecord(capture: number, value: number): void;
  /** Says that a capture has given `count` records, so that the host can keep its XML for each. */
  reportRecord(capture: number, count: number): void;
  /** The next record is of another table than the last. */
  reportTable(): void;
}
