// Runs a program on the lexer's tape, or on single tags and texts that the scanner passes on.
import { TEXT_IS_ESCAPED } from "../program";
import * as T from "../protocol";
import { hidden, resetAncestors, unhide } from "./ancestors";
import { captures, closeCaptures, copyAllBorrowed, resetCaptures } from "./captures";
import { keyJson } from "./entries";
import { renewCountedNames } from "./identity";
import { countAttributes, countText, documentPath, inheritTaken } from "./unmapped";
import * as host from "./host";
import { resetKeys } from "./keys";
import {
  cursors,
  depth,
  elementAt,
  innermost,
  popAllElements,
  popElement,
  pushElement,
  resetElements,
  setAttributes,
  setTag,
  takeLeastDepth,
} from "./open_elements";
import { resetMemory } from "./memory";
import { keepEndTag, keeperCount, keepStartTag, keepText, renewKeptNames, resetKeepers } from "./nodes";
import { outputSize } from "./record_buffers";
import { followPaths, setLeaf } from "./paths";
import { resetJsonReader } from "./read_json";
import { finishCaptures, noteElement, resetRecords } from "./records";
import { attributes, text } from "./regions";
import { rowTable, takeRows } from "./rows";
import { TOKEN_BYTES, word } from "./tokens";
import { setEscaped } from "./values";

/** Forgets the last program, whose memory the host has freed. */
export function beginProgram(settings: i32, outerPathCount: usize): void {
  setEscaped((settings & TEXT_IS_ESCAPED) != 0);
  resetMemory();
  resetKeys();
  resetElements();
  resetCaptures(settings);
  resetAncestors(outerPathCount);
  resetRecords();
  resetJsonReader();
  keyJson.clear();
}

/** Drops all that is open, even the document. */
export function closeAll(): void {
  closeCaptures(0);
  popAllElements();
  resetKeepers();
  hidden.length = 0;
  setLeaf(false, 0, 0);
  setAttributes(0, 0);
}

/** Gives the open and the kept elements the ids that their names have now. */
export function renewNames(): void {
  for (let at = 1; at <= depth; at++) elementAt(at).name = host.renewName(elementAt(at).name);
  renewKeptNames();
  renewCountedNames();
}

/** For restoring a state: opens an element without following any path into it. */
export function openBare(name: i32, namespaces: u32, taken: i32): void {
  setAttributes(0, 0);
  pushElement(name, namespaces, captures.length, hidden.length);
  innermost.taken = taken;
  innermost.path = 0;
}

// @inline
function open(name: i32, namespaces: u32, attributesFrom: usize, attributesTo: usize): void {
  const parentCursors = innermost.cursorsFrom;
  setAttributes(attributes + attributesFrom * 4, attributes + attributesTo * 4);
  pushElement(name, namespaces, captures.length, hidden.length);
  noteElement();
  if (keeperCount) keepStartTag();
  if (documentPath) inheritTaken();
  followPaths(parentCursors, cursors.length, name);
  if (documentPath) countAttributes();
}

// @inline
function close(): void {
  if (keeperCount) keepEndTag();
  if (captures.length > innermost.capturesFrom) finishCaptures(innermost.capturesFrom);
  if (hidden.length > innermost.hiddenFrom) unhide();
  popElement();
}

export function openElement(name: i32, namespaces: u32, attributesFrom: usize, attributesTo: usize): void {
  setLeaf(false, 0, 0);
  open(name, namespaces, attributesFrom, attributesTo);
  copyAllBorrowed();
}

export function addText(from: usize, to: usize): void {
  if (documentPath) countText(text + from, text + to);
  if (!keeperCount) return;
  keepText(text + from, text + to);
  copyAllBorrowed();
}

export function closeElement(): void {
  close();
}

/**
 * Takes the tokens between two indexes of the tape, and gives the first that it left: one that is not plain, would
 * close the root or pass the depth limit, or comes after the record buffers have grown to `mostOutput` bytes.
 */
export function runTape(first: usize, last: usize, depthLimit: i32, mostOutput: usize): usize {
  const end = usize(T.TAPE) + last * 4;
  let token = usize(T.TAPE) + first * 4;
  takeLeastDepth();
  setTag(word(token, T.INPUT_FROM), word(token, T.INPUT_FROM));
  while (token < end) {
    const kind = word(token, T.KIND);
    const name = word(token, T.TAG_NAME) as i32;
    if (kind == T.TEXT) {
      if (keeperCount) keepText(text + word(token, T.SPAN_FROM), text + word(token, T.SPAN_TO));
      if (documentPath) countText(text + word(token, T.SPAN_FROM), text + word(token, T.SPAN_TO));
      token += TOKEN_BYTES;
      continue;
    }
    if (outputSize >= mostOutput) break;
    if (kind == T.END_TAG) {
      if (depth == 1 || name != innermost.name) break;
    } else {
      if (kind & T.IRREGULAR || depth >= depthLimit) break;
      const start = token;
      if (kind & T.SELF_CLOSING) {
        const table = rowTable(name);
        if (table) token = takeRows(table, token, end, mostOutput);
        if (token > start) continue;
      }
      // An element without children is taken in one turn, and needs no cursors.
      let textFrom: usize = 0;
      let textTo: usize = 0;
      let isLeaf = (kind & T.SELF_CLOSING) != 0;
      if (!isLeaf) {
        const content = token + TOKEN_BYTES;
        const hasText = word(content, T.KIND) == T.TEXT;
        const after = content + (hasText ? TOKEN_BYTES : 0);
        isLeaf = after < end && word(after, T.KIND) == T.END_TAG && word(after, T.TAG_NAME) == name;
        if (isLeaf) {
          token = after;
          textFrom = hasText ? text + word(content, T.SPAN_FROM) : 0;
          textTo = hasText ? text + word(content, T.SPAN_TO) : 0;
        }
      }
      setLeaf(isLeaf, textFrom, textTo);
      setTag(word(start, T.INPUT_FROM), word(start, T.INPUT_TO));
      open(name, innermost.namespaces, word(start, T.SPAN_FROM), word(start, T.SPAN_TO));
      if (!isLeaf) {
        token += TOKEN_BYTES;
        continue;
      }
      if (documentPath) countText(textFrom, textTo);
      if (keeperCount && textFrom < textTo) keepText(textFrom, textTo);
    }
    setTag(word(token, T.INPUT_FROM), word(token, T.INPUT_TO));
    close();
    token += TOKEN_BYTES;
  }
  copyAllBorrowed();
  return (token - T.TAPE) / 4;
}
