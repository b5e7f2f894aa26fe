/** Finds the scale of a `DECIMAL` column, and refuses the values that it has too few digits for. */
import { PLAIN_DECIMAL, significantDigits } from "../../base/decimal.ts";
import { ValueError } from "../../base/errors.ts";
import type { Value } from "../../base/value.ts";
import type { ColumnType, DecimalDigits } from "../../columns/types.ts";
import { AS_TEXT } from "../core/hints.ts";
import { type Slot, typeOf, wrongType } from "../core/layout.ts";

/** The digits that 128 bits hold, which is the most that common readers take. */
export const PRECISION = 38;

const NO_DIGITS: DecimalDigits = { whole: 0, places: 0, writtenPlaces: 0 };

/** Values with no more digits than these fit the column as it is. */
export function digitsOf({ declared, digits = NO_DIGITS }: Slot): DecimalDigits {
  if (declared!.scale === undefined) return digits;
  const places = Math.min(declared!.scale, PRECISION);
  return { whole: PRECISION - places, places, writtenPlaces: 2 ** 31 - 1 };
}

/** The digits of a column that holds these values too. Throws a `ValueError` if it can't. */
export function digitsWith(slot: Slot, values: Value[]): DecimalDigits {
  let { whole, places, writtenPlaces } = digitsOf(slot);
  for (const value of values.filter((value) => value !== null)) {
    const text = String(value);
    if (typeof value === "object" || !PLAIN_DECIMAL.test(text)) throw wrongType(slot.declared!, value);
    const own = significantDigits(text);
    if (Math.max(whole, own.whole.length) + Math.max(places, own.fraction.length) > PRECISION) {
      const taken = slot.declared!.scale !== undefined
        ? ` at the scale ${places}`
        : own.whole.length + own.fraction.length > PRECISION
        ? ""
        : `, beside earlier values with ${whole} before the point and ${places} after it`;
      throw new ValueError(`${text} needs more than the ${PRECISION} digits of Parquet's DECIMAL${taken}`, {
        hint: AS_TEXT,
      });
    }
    whole = Math.max(whole, own.whole.length);
    places = Math.max(places, own.fraction.length);
    writtenPlaces = Math.max(writtenPlaces, text.split(".")[1]?.length ?? 0);
  }
  return { whole, places, writtenPlaces };
}

/** A column's type, with a scale if it is a decimal. Zeros at the end count towards that while there is room. */
export function parquetType(slot: Slot): ColumnType {
  const type = typeOf(slot);
  if (type.base !== "decimal") return type;
  const { whole, writtenPlaces } = digitsOf(slot);
  return { ...type, scale: Math.min(writtenPlaces, PRECISION - whole) };
}
