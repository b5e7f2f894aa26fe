// Cuts the input into tags and text on the tape, and stops at whatever else it meets.
import {
  AT_BRACKET,
  AT_DECLARATION,
  AT_REFERENCE,
  ATTRIBUTE_NAME,
  ATTRIBUTE_SIZE,
  ATTRIBUTE_TOP,
  ATTRIBUTES_FULL,
  BARE_ATTRIBUTES,
  END_TAG,
  EXPECTED_EQUALS,
  EXPECTED_NAME,
  EXPECTED_QUOTE,
  EXPECTED_SPACE,
  EXPECTED_TAG_END,
  EXPECTED_VALUE_END,
  FAULT_AT,
  FINAL,
  IN_CDATA,
  INPUT_FROM,
  INPUT_TO,
  IRREGULAR,
  KIND,
  NAME_AT,
  NEEDS_INPUT,
  REPAIR,
  RESUME_AT,
  SELF_CLOSING,
  SPAN_FROM,
  SPAN_TO,
  START_TAG,
  TAG_NAME,
  TAPE,
  TAPE_END,
  TAPE_FULL,
  TAPE_LENGTH,
  TEXT,
  TEXT_FULL,
  TEXT_TOP,
  TOKEN_SIZE,
  VALUE_FROM,
  VALUE_TO,
  WHOLE_CDATA,
} from "../protocol";
import {
  AMPERSAND,
  APOSTROPHE,
  BANG,
  byteAt,
  CLOSE_BRACKET,
  CR,
  EQUALS,
  GREATER,
  isBlank,
  LESS,
  QUESTION,
  QUOTE,
  SLASH,
} from "./ascii";
import {
  FOLLOWER_BLANKS,
  FOLLOWER_KEY,
  FOLLOWER_LENGTH,
  followerOf,
  isFollowedAsBefore,
  noteFollower,
} from "./followers";
import { endOfName, identify } from "./names";
import { attributes, attributesEnd, input, register, setRegister, text } from "./regions";
import { beginText, decodeText, end, hasRoom, NO_DELIMITER, plainLength, setTextTop, settings, textTop } from "./text";

let token: usize = 0;
let attributeTop: usize = 0;
let stop: i32 = 0;
// A cache for the last short text, which is mostly the line break between rows. `gap` is that text as written, with the
// `<` after it, and `gapFrom` and `gapTo` are where it lies decoded.
let gap: u64 = 0;
let gapLength: usize = 0;
let gapFrom: usize = 0;
let gapTo: usize = 0;

export function lex(from: usize, to: usize, flags: u32): i32 {
  beginText(flags, input + to);
  setTextTop(text + register(TEXT_TOP));
  attributeTop = attributes + register(ATTRIBUTE_TOP) * 4;
  token = TAPE;
  gapLength = 0;
  const byteAtEnd = byteAt(end);
  store<u8>(end, LESS);
  setRegister(RESUME_AT, lexTokens(input + from) - input);
  store<u8>(end, byteAtEnd);
  setRegister(TEXT_TOP, textTop - text);
  setRegister(ATTRIBUTE_TOP, (attributeTop - attributes) / 4);
  setRegister(TAPE_LENGTH, (token - TAPE) / 4);
  return stop;
}

function lexTokens(at: usize): usize {
  stop = TEXT_FULL;
  if (!hasRoom(at, textTop)) return at;
  if (settings & IN_CDATA) return lexText(at, NO_DELIMITER);
  while (token <= usize(TAPE_END - 2 * TOKEN_SIZE * 4)) {
    stop = NEEDS_INPUT;
    if (byteAt(at) != LESS) at = inline.always(lexContent(at));
    if (byteAt(at) != LESS || at + 1 >= end) return at;
    const next = byteAt(at + 1);
    if (next == BANG || next == QUESTION) {
      const after = settings & WHOLE_CDATA ? lexCdata(at) : 0;
      if (after) {
        at = after;
        continue;
      }
      stop = AT_DECLARATION;
      return at;
    }
    const textBefore = textTop;
    const after = next == SLASH ? lexEndTag(at) : lexStartTag(at);
    if (!after) {
      setTextTop(textBefore);
      return at;
    }
    at = after;
  }
  stop = TAPE_FULL;
  return at;
}

function emit(kind: i32, from: usize, to: usize, name: i32, spanFrom: usize, spanTo: usize): usize {
  store<i32>(token, kind, KIND * 4);
  store<usize>(token, from - input, INPUT_FROM * 4);
  store<usize>(token, to - input, INPUT_TO * 4);
  store<i32>(token, name >> 1, TAG_NAME * 4);
  store<usize>(token, spanFrom, SPAN_FROM * 4);
  store<usize>(token, spanTo, SPAN_TO * 4);
  token += TOKEN_SIZE * 4;
  return to;
}

function lexContent(from: usize): usize {
  const start = textTop;
  if (gapLength && from + gapLength < end && !((load<u64>(from) ^ gap) << u64(56 - 8 * gapLength))) {
    v128.store(start, v128.load(gapFrom));
    setTextTop(start + gapTo - gapFrom);
    return emit(TEXT, from, from + gapLength, 0, start - text, textTop - text);
  }
  const at = lexText(from, LESS);
  if (at - from < 8 && textTop - start <= 2 * (at - from) && byteAt(at) == LESS && at < end) {
    gap = load<u64>(from);
    gapLength = at - from;
    gapFrom = start;
    gapTo = textTop;
  }
  return at;
}

function lexText(from: usize, delimiter: u32): usize {
  const start = textTop;
  let at = decodeText(from, delimiter);
  const last = byteAt(at);
  if (last != LESS || at == end) {
    if (last == AMPERSAND) stop = AT_REFERENCE;
    else if (last == GREATER) stop = AT_BRACKET;
    else stop = last == LESS || last == CR ? NEEDS_INPUT : TEXT_FULL;
    // Brackets that end a CDATA section, or may yet turn out to, are not text.
    if (last == GREATER ? delimiter == NO_DELIMITER : at == end && !(settings & FINAL)) {
      for (let count = 0; count < 2 && at > from && byteAt(at - 1) == CLOSE_BRACKET; count++) {
        at--;
        setTextTop(textTop - 1);
      }
    }
  }
  return at == from ? at : emit(TEXT, from, at, 0, start - text, textTop - text);
}

/** Gives the end of the CDATA section at `from`, or 0 to leave whatever stands there to the scanner. */
function lexCdata(from: usize): usize {
  if (load<u64>(from, 1) != 0x5b41544144435b21) return 0; // ![CDATA[
  const start = textTop;
  const at = decodeText(from + 9, NO_DELIMITER);
  const isWhole = byteAt(at) == GREATER && at > from + 11;
  setTextTop(isWhole ? textTop - 2 : start);
  return isWhole ? emit(TEXT, from, at + 1, 0, start - text, textTop - text) : 0;
}

/** Gives up on a tag. If it stopped at the end of the input, the tag is only unfinished and not malformed. */
function refuse(reason: i32, at: usize): usize {
  stop = at >= end ? NEEDS_INPUT : reason;
  setRegister(FAULT_AT, at - input);
  return 0;
}

function skipBlanks(at: usize): usize {
  while (isBlank(byteAt(at))) at++;
  return at;
}

let nameEnd: usize = 0;

/** The host's answer for the name at `at`. If it is negative, the tag has been refused. */
function lexName(at: usize): i32 {
  nameEnd = inline.always(endOfName(at));
  const name = nameEnd < end ? inline.always(identify(at, nameEnd)) : -1;
  if (name < 0) refuse(EXPECTED_NAME, nameEnd < end ? at : end);
  return name;
}

function lexEndTag(from: usize): usize {
  const name = inline.always(lexName(from + 2));
  if (name < 0) return 0;
  const at = inline.always(skipBlanks(nameEnd));
  return byteAt(at) == GREATER ? emit(END_TAG, from, at + 1, name, 0, 0) : refuse(EXPECTED_TAG_END, at);
}

function lexStartTag(from: usize): usize {
  const name = inline.always(lexName(from + 1));
  if (name < 0) return 0;
  let kind = START_TAG;
  let top = attributeTop;
  // One bit for each attribute name met. Two names may share a bit, so the host checks whether one really repeats.
  let seen: u64 = 0;
  let at = nameEnd;
  let key = name;
  while (true) {
    if (top >= attributesEnd) return refuse(ATTRIBUTES_FULL, at);
    const follower = followerOf(key);
    if (inline.always(isFollowedAsBefore(follower, at))) {
      key = load<i32>(follower, FOLLOWER_KEY);
      store<usize>(top, at + load<usize>(follower, FOLLOWER_BLANKS) - input, NAME_AT * 4);
      at += load<usize>(follower, FOLLOWER_LENGTH);
      // Most values are short and need nothing replaced.
      const length = byteAt(at) == QUOTE ? plainLength(at + 1, textTop) : 0;
      if (byteAt(at + 1 + length) == QUOTE && byteAt(at) == QUOTE && !(key & 1)) {
        const bit = u64(1) << u64(key >> 1);
        if (seen & bit) kind |= IRREGULAR;
        seen |= bit;
        store<i32>(top, key >> 1, ATTRIBUTE_NAME * 4);
        at = setValue(top, textTop - text, textTop + length - text, at + length + 2);
        setTextTop(textTop + length);
        top += ATTRIBUTE_SIZE * 4;
        continue;
      }
    } else {
      const previousEnd = at;
      at = inline.always(skipBlanks(at));
      if (byteAt(at) == GREATER) break;
      if (byteAt(at) == SLASH) {
        if (byteAt(++at) != GREATER) return refuse(EXPECTED_TAG_END, at);
        kind |= SELF_CLOSING;
        break;
      }
      if (at == previousEnd) {
        if (top == attributeTop || byteAt(at) == LESS) return refuse(EXPECTED_TAG_END, at);
        if (!(settings & REPAIR)) return refuse(EXPECTED_SPACE, at);
        kind |= IRREGULAR;
      }
      key = lexName(at);
      if (key < 0) return 0;
      store<usize>(top, at - input, NAME_AT * 4);
      const blanks = at - previousEnd;
      at = skipBlanks(nameEnd);
      if (byteAt(at) == EQUALS) {
        at++;
        if (blanks) noteFollower(follower, previousEnd, at, blanks, key);
      } else if (settings & BARE_ATTRIBUTES) at = 0;
      else return refuse(EXPECTED_EQUALS, at);
    }
    const bit = u64(1) << u64(key >> 1);
    store<i32>(top, key >> 1, ATTRIBUTE_NAME * 4);
    at = at ? inline.always(lexValue(inline.always(skipBlanks(at)), top)) : setValue(top, 0, 0, nameEnd);
    if (!at) return 0;
    if (seen & bit || key & 1 || load<i32>(top, VALUE_FROM * 4) < 0) kind |= IRREGULAR;
    seen |= bit;
    top += ATTRIBUTE_SIZE * 4;
  }
  emit(kind, from, at + 1, name, (attributeTop - attributes) / 4, (top - attributes) / 4);
  attributeTop = top;
  return at + 1;
}

function lexValue(from: usize, attribute: usize): usize {
  const quote = byteAt(from);
  if (quote != QUOTE && quote != APOSTROPHE) return lexUnquotedValue(from, attribute);
  const start = textTop;
  let at = inline.always(decodeText(from + 1, quote));
  if (byteAt(at) == quote) {
    return setValue(attribute, start - text, textTop - text, at + 1);
  }
  if (!hasRoom(at, textTop)) return refuse(TEXT_FULL, at);
  for (; byteAt(at) != quote; at++) {
    if (byteAt(at) == LESS && (at == end || !(settings & REPAIR))) return refuse(EXPECTED_VALUE_END, at);
  }
  setTextTop(start);
  return setValue(attribute, ~(from + 1 - input), at - input, at + 1);
}

function lexUnquotedValue(from: usize, attribute: usize): usize {
  if (!(settings & REPAIR)) return refuse(EXPECTED_QUOTE, from);
  let at = from;
  while (!isBlank(byteAt(at)) && byteAt(at) != GREATER && byteAt(at) != LESS) at++;
  if (at == from || byteAt(at) == LESS) return refuse(EXPECTED_QUOTE, at);
  if (byteAt(at) == GREATER && byteAt(at - 1) == SLASH) at--;
  return setValue(attribute, ~(from - input), at - input, at);
}

/** Gives `after`, where the tag goes on. */
function setValue(attribute: usize, from: usize, to: usize, after: usize): usize {
  store<usize>(attribute, from, VALUE_FROM * 4);
  store<usize>(attribute, to, VALUE_TO * 4);
  return after;
}
