/** What the values of one attribute or element have in common. */
import {
  ANY_TYPE,
  BOOL,
  DATE,
  DATETIME,
  DECIMAL,
  fitsInt64,
  FLOAT,
  INT,
  spells,
  survivesAsFloat,
  typesOfPlainDate,
  typesOfText,
} from "./spellings.ts";
import { eitherType, type InferredType, type StatedType } from "./stated.ts";

/** No number, boolean or date has more bytes than this, and examples are cut to it. */
export const LONGEST_TYPED = 200;
/** A float keeps this many digits, and a 64-bit integer this many, whatever they are. */
const [FLOAT_DIGITS, INT_DIGITS] = [15, 18];
/** The most digits that a decimal has in Parquet. */
const DECIMAL_DIGITS = 38;

const [SPACE, MINUS, POINT, ZERO] = [..." -.0"].map((text) => text.charCodeAt(0));
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === 0x0a || byte === 0x09 || byte === 0x0d);
}

export function exampleOf(bytes: Uint8Array, from: number, to: number): string {
  return decoder.decode(bytes.subarray(from, Math.min(to, from + LONGEST_TYPED)));
}

export class Values {
  /** How many were not blank. */
  filled = 0;
  example: string | undefined = undefined;
  #fits = ANY_TYPE;
  /** The most digits before and after a number's point. */
  #wholeDigits = 0;
  #places = 0;
  #hasTrailingZero = false;
  /** "NO" alone is not taken for a boolean, since it is as likely the code of Norway. */
  #isOnlyNo = true;

  /** Set if a schema gives the type, and no value is added. */
  readonly stated: StatedType | undefined;

  constructor(stated?: StatedType) {
    this.stated = stated;
  }

  static merge(all: Values[]): Values {
    const stated = all.flatMap(({ stated }) => stated ?? []);
    if (stated.length > 0) return new Values(stated.reduce(eitherType));
    const merged = new Values();
    for (const values of all) {
      merged.filled += values.filled;
      merged.example ??= values.example;
      merged.#fits &= values.#fits;
      merged.#wholeDigits = Math.max(merged.#wholeDigits, values.#wholeDigits);
      merged.#places = Math.max(merged.#places, values.#places);
      merged.#hasTrailingZero ||= values.#hasTrailingZero;
      merged.#isOnlyNo &&= values.#isOnlyNo;
    }
    return merged;
  }

  /** The narrowest type that every value fits unchanged, in every sink. Undefined means text. */
  get type(): InferredType | undefined {
    if (this.stated) return this.stated.type;
    const fits = this.#isOnlyNo ? 0 : this.#fits;
    if (fits & INT) return "int";
    if (fits & DECIMAL && (this.#hasTrailingZero || !(fits & FLOAT))) {
      return this.#wholeDigits + this.#places <= DECIMAL_DIGITS ? "decimal" : undefined;
    }
    if (fits & FLOAT) return "float";
    if (fits & BOOL) return "bool";
    if (fits & DATE) return "date";
    return fits & DATETIME ? "datetime" : undefined;
  }

  /** Takes a value as UTF-8. The common spellings are told without making a string. */
  add(bytes: Uint8Array, from: number, to: number): void {
    while (from < to && isSpace(bytes[from])) from++;
    if (from === to) return;
    if (this.filled++ === 0) this.example = exampleOf(bytes, from, to);
    const fits = this.#fits;
    if (fits === 0) return;
    if (to - from > LONGEST_TYPED) return void (this.#fits = 0);
    while (isSpace(bytes[to - 1])) to--;
    let own = fits & (INT | FLOAT | DECIMAL) ? this.#typesOfNumber(bytes, from, to) : 0;
    if (own === 0 && fits & DATETIME) own = typesOfPlainDate(bytes, from, to);
    if (own === 0 && fits & BOOL && (spells("true", bytes, from, to) || spells("false", bytes, from, to))) own = BOOL;
    if (own === 0) own = typesOfText(exampleOf(bytes, from, to));
    this.#fits = fits & own;
    this.#isOnlyNo &&= spells("no", bytes, from, to);
  }

  /** For digits with a minus or a point, or else 0. A leading zero or plus marks a code, which a number would change. */
  #typesOfNumber(bytes: Uint8Array, from: number, to: number): number {
    const first = bytes[from] === MINUS ? from + 1 : from;
    let at = first;
    while (at < to && (bytes[at] - ZERO) >>> 0 < 10) at++;
    const whole = at - first;
    if (bytes[first] === ZERO && (whole > 1 || (at === to && first > from))) return 0;
    let places = 0;
    if (at < to) {
      if (bytes[at++] !== POINT) return 0;
      for (; at < to && (bytes[at] - ZERO) >>> 0 < 10; at++) places++;
      if (at < to || places === 0) return 0;
      if (bytes[to - 1] === ZERO) this.#hasTrailingZero = true;
      if (places > this.#places) this.#places = places;
    } else if (whole === 0) return 0;
    if (whole > this.#wholeDigits) this.#wholeDigits = whole;

    let types = DECIMAL;
    if (whole + places <= FLOAT_DIGITS) types |= FLOAT;
    else if (this.#fits & FLOAT && whole <= FLOAT_DIGITS && survivesAsFloat(exampleOf(bytes, from, to))) types |= FLOAT;
    if (places > 0) return types;
    if (whole <= INT_DIGITS || fitsInt64(BigInt(exampleOf(bytes, from, to)))) types |= INT;
    return to - from === 1 && bytes[from] <= ZERO + 1 ? types | BOOL : types;
  }
}
