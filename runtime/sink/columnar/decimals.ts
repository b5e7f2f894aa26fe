/** Finds the scale of a `DECIMAL` column, and refuses the values that it has too few digits for. */
import { PLAIN_DECIMAL, significantDigits } from "../../base/decimal.ts";
import { ValueError } from "../../base/errors.ts";
import type { Value } from "../../base/value.ts";
import type { ColumnType, DecimalDigits, Member } from "../../columns/types.ts";
import { AS_TEXT } from "../core/hints.ts";
import { wrongType } from "../core/layout.ts";

/** The digits that 128 bits hold, which is the most that common readers take. */
export const PRECISION = 38;

const NO_DIGITS: DecimalDigits = { whole: 0, places: 0, writtenPlaces: 0 };

/** Values with no more digits than these fit the column as it is. */
export function digitsOf({ declared, digits = NO_DIGITS }: Member): DecimalDigits {
  if (declared.scale === undefined) return digits;
  const places = Math.min(declared.scale, PRECISION);
  return { whole: PRECISION - places, places, writtenPlaces: 2 ** 31 - 1 };
}

/** The digits of a column that holds this value too. Throws a `ValueError` if it can't. */
export function digitsWith(member: Member, value: Value, product: string): DecimalDigits {
  const { whole, places, writtenPlaces } = digitsOf(member);
  const text = String(value);
  if (!PLAIN_DECIMAL.test(text)) throw wrongType(member.declared, value);
  const own = significantDigits(text);
  const digits = {
    whole: Math.max(whole, own.whole.length),
    places: Math.max(places, own.fraction.length),
    writtenPlaces: Math.max(writtenPlaces, text.split(".")[1]?.length ?? 0),
  };
  if (digits.whole + digits.places <= PRECISION) return digits;
  const taken = member.declared.scale !== undefined
    ? ` at the scale ${places}`
    : own.whole.length + own.fraction.length > PRECISION
    ? ""
    : `, beside earlier values with ${whole} before the point and ${places} after it`;
  throw new ValueError(`${text} needs more than the ${PRECISION} digits of ${product}'s DECIMAL${taken}`, {
    hint: AS_TEXT,
  });
}

/** Whether every decimal in a type has its scale from the recipe. */
export function hasScales({ base, scale, fields = [], values }: ColumnType): boolean {
  if (base === "decimal") return scale !== undefined;
  return (values ? [values] : fields).every(({ declared }) => hasScales(declared));
}

/** The member with a scale for each decimal in its type. Zeros at the end count towards that while there is room. */
export function withScales(member: Member): Member {
  const { key, declared: type } = member;
  if (type.base !== "decimal") {
    const { fields, values } = type;
    return { key, declared: { ...type, fields: fields?.map(withScales), values: values && withScales(values) } };
  }
  const { whole, writtenPlaces } = digitsOf(member);
  return { key, declared: { ...type, scale: Math.min(writtenPlaces, PRECISION - whole) } };
}
