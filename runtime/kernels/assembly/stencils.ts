// Writes the records of elements whose shape has been seen before, by stencils that ../../extract/stencils.ts makes.
import {
  ATTRIBUTE_NAME,
  ATTRIBUTE_SIZE,
  CHECK_VALUE,
  COPY_TEXT,
  END_TAG,
  INPUT_FROM,
  INPUT_TO,
  IRREGULAR,
  KIND,
  NEW_SHAPE_END,
  NEXT_TOKEN,
  RECORD_COUNT,
  RECORD_STARTS,
  SELF_CLOSING,
  SHAPE,
  SHAPE_BUCKET,
  SHAPE_END,
  SHAPE_LENGTH,
  SIGHTINGS,
  SPAN_FROM,
  SPAN_TO,
  STENCIL_BUCKETS,
  STENCIL_INDEX,
  STENCIL_NEXT,
  STENCIL_SHAPE,
  STENCIL_SHAPE_LENGTH,
  STROKE_ACTION,
  STROKE_BYTES,
  STROKE_CONVERSION,
  STROKE_LENGTH,
  STROKE_SOURCE,
  SUCCEED,
  TAG_NAME,
  TAPE,
  TEXT,
  TOKEN_SIZE,
  VALUE_FROM,
  VALUE_TO,
  WRITE_VALUE,
} from "../protocol";
import { convert, copy } from "./conversions";
import { isBlankText } from "./json";
import { attributes, output, outputEnd, setRegister, text } from "./regions";

/** A shape is worth a stencil once it has come this often. */
const SIGHTINGS_NEEDED: u32 = 4;
const DEEPEST: i32 = 32;
const OPEN_NAMES = memory.data(DEEPEST * 4, 4);

let shapeEnd: usize = 0;
let hash: u32 = 0;
let recordTop: usize = 0;

function field(at: usize, index: i32): i32 {
  return load<i32>(at + index * 4);
}

/**
 * Notes the shape of the element that starts at a token: all about it but its text. Gives the token after it, or 0
 * unless it is whole, plain and well-formed.
 */
function takeShape(token: usize, end: usize, levelsLeft: i32, mindsBlanks: bool): usize {
  let top = usize(SHAPE) + 8;
  let sum = load<u32>(SHAPE) ^ load<u32>(SHAPE, 4);
  let depth = 0;
  do {
    const kind = field(token, KIND);
    const name = field(token, TAG_NAME);
    const from = usize(field(token, SPAN_FROM));
    const to = usize(field(token, SPAN_TO));
    if (token >= end || kind & IRREGULAR || top >= usize(SHAPE_END)) return 0;
    let mark = name << 4 | kind;
    if (kind == TEXT) mark = i32(mindsBlanks && isBlankText(from, to)) << 4;
    else if (kind == END_TAG) {
      if (depth == 0 || field(OPEN_NAMES, --depth) != name) return 0;
    } else {
      if (depth == levelsLeft || top + to - from >= usize(SHAPE_END)) return 0;
      if (!(kind & SELF_CLOSING)) store<i32>(OPEN_NAMES + 4 * depth++, name);
      for (let attribute = attributes + from * 4; attribute < attributes + to * 4; attribute += ATTRIBUTE_SIZE * 4) {
        const isEmpty = field(attribute, VALUE_FROM) == field(attribute, VALUE_TO);
        const attributeMark = ~(field(attribute, ATTRIBUTE_NAME) << 1 | i32(isEmpty));
        store<i32>(top, attributeMark);
        top += 4;
        sum = sum * 31 + attributeMark;
      }
    }
    store<i32>(top, mark);
    top += 4;
    sum = sum * 31 + mark;
    token += TOKEN_SIZE * 4;
  } while (depth > 0);
  shapeEnd = top;
  hash = sum * 0x7e3779b1;
  return token;
}

function hasShape(stencil: usize): bool {
  const length = shapeEnd - SHAPE;
  if (usize(field(stencil, STENCIL_SHAPE_LENGTH)) != length) return false;
  for (let at: usize = 0; at < length; at += 4) {
    if (load<i32>(stencil + at, STENCIL_SHAPE * 4) != load<i32>(at, SHAPE)) return false;
  }
  return true;
}

/** Gives the end of what it wrote, or 0 if the element must be left to the caller. */
function apply(stroke: usize, token: usize, top: usize): usize {
  const firstAttribute = attributes + field(token, SPAN_FROM) * 4;
  while (true) {
    const action = field(stroke, STROKE_ACTION);
    if (action >= SUCCEED) return action == SUCCEED ? top : 0;
    const length = usize(field(stroke, STROKE_LENGTH));
    const source = field(stroke, STROKE_SOURCE);
    const span = source < 0 ? firstAttribute + (~source + VALUE_FROM) * 4 : token + (source + SPAN_FROM) * 4;
    const from = text + load<usize>(span);
    const to = action > CHECK_VALUE ? from : text + load<usize>(span, 4);
    if ((length || action <= CHECK_VALUE) && u64(top) + length + 3 * u64(to - from) + 8 > u64(outputEnd)) return 0;
    top = inline.always(copy(top, stroke + STROKE_BYTES * 4, length));
    if (action == WRITE_VALUE || action == CHECK_VALUE) {
      const end = inline.always(convert(top, from, to, field(stroke, STROKE_CONVERSION)));
      if (!end) return 0;
      if (action == WRITE_VALUE) top = end;
    } else if (action == COPY_TEXT) top = copy(top, from, to - from);
    else {
      store<i32>(recordTop, field(token, source + INPUT_FROM));
      recordTop += 4;
    }
    stroke += usize(STROKE_BYTES * 4) + (length + 3 & ~3);
  }
}

/** Counts a shape that has no stencil, and tells the caller once it should have one. */
function sight(bucket: usize, after: usize): void {
  const entry = usize(SIGHTINGS) + bucket * 8;
  const count = load<u32>(entry) == hash ? load<u32>(entry, 4) + 1 : 1;
  store<u32>(entry, hash);
  store<u32>(entry, count, 4);
  if (count < SIGHTINGS_NEEDED) return;
  setRegister(NEW_SHAPE_END, (after - TAPE) / 4);
  setRegister(SHAPE_LENGTH, shapeEnd - SHAPE);
  setRegister(SHAPE_BUCKET, bucket);
}

export function stamp(
  at: usize,
  first: usize,
  last: usize,
  setting: f64,
  levelsLeft: i32,
  longest: i32,
  mindsBlanks: bool,
): usize {
  const end = usize(TAPE) + last * 4;
  let token = usize(TAPE) + first * 4;
  let top = output + at;
  recordTop = RECORD_STARTS;
  store<f64>(SHAPE, setting);
  setRegister(NEW_SHAPE_END, 0);
  while (token < end) {
    if (field(token, KIND) == TEXT) {
      token += TOKEN_SIZE * 4;
      continue;
    }
    const after = takeShape(token, end, min(levelsLeft, DEEPEST), mindsBlanks);
    if (!after || field(after - TOKEN_SIZE * 4, INPUT_TO) - field(token, INPUT_FROM) > longest) break;
    const bucket = usize(hash >> 16) % STENCIL_BUCKETS;
    let stencil = load<usize>(bucket * 4, STENCIL_INDEX);
    while (stencil && !hasShape(stencil)) stencil = field(stencil, STENCIL_NEXT);
    if (!stencil) sight(bucket, after);
    const written = stencil ? apply(stencil + STENCIL_SHAPE * 4 + shapeEnd - SHAPE, token, top) : 0;
    if (!written) break;
    top = written;
    token = after;
  }
  setRegister(NEXT_TOKEN, (token - TAPE) / 4);
  setRegister(RECORD_COUNT, (recordTop - RECORD_STARTS) / 4);
  return top - output;
}
