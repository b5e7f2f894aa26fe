/** Values as SQLite binds them. What a column's affinity would change, or a strict column refuse, is caught here. */
import type { SQLInputValue } from "node:sqlite";
import { ValueError } from "../../base/errors.ts";
import type { Value } from "../../base/value.ts";
import { checkInt64, show, textOf } from "../core/cells.ts";
import { GIVE_A_TYPE } from "../core/hints.ts";
import type { Slot } from "../core/layout.ts";
import { isSameDecimal } from "../sql/numbers.ts";

type Affinity = "text" | "number" | "real" | "none";

const affinities = new Map<string, Affinity>();

/** What SQLite turns a value into on its way into a column of this type. */
export function affinityOf(type: string): Affinity {
  let affinity = affinities.get(type);
  if (affinity) return affinity;
  if (/INT/i.test(type)) affinity = "number";
  else if (/CHAR|CLOB|TEXT/i.test(type)) affinity = "text";
  else if (/BLOB|^$/i.test(type)) affinity = "none";
  else affinity = /REAL|FLOA|DOUB/i.test(type) ? "real" : "number";
  affinities.set(type, affinity);
  return affinity;
}

/** A type that, in an ordinary table, converts as this column does. `STRICT` in it says that nothing else is taken. */
export function stagedType(declared: string, isStrict: boolean): string {
  // Only in a strict table does ANY mean no conversion. Elsewhere it is numeric, like any unknown word.
  if (isStrict && /^ANY$/i.test(declared)) return "";
  const number = /INT/i.test(declared) ? "INTEGER" : "NUMERIC";
  const type = { text: "TEXT", number, real: "REAL", none: declared && "BLOB" }[affinityOf(declared)];
  return isStrict && type !== "TEXT" ? `STRICT ${type}` : type;
}

const READS_AS_NUMBER = /^[ \t-\r]*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?[ \t-\r]*(\0|$)/;
const INTEGER = /^(0|-?[1-9]\d{0,18})$/;

/** Undefined if the column would change the value. */
function convert(value: Value, affinity: Affinity, slot: Slot): SQLInputValue | undefined {
  if (affinity === "text" || typeof value === "object") return textOf(value);
  if (typeof value === "boolean") return value ? 1n : 0n;
  if (slot.declared?.base === "decimal") return convertDecimal(String(value), affinity);
  // A number is bound as a float, and only a column that prefers integers turns it back.
  if (typeof value === "number") return affinity === "none" && Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value === "bigint") {
    // A float with no fraction reads back from JSON as an integer, however large.
    const isFloat = slot.declared?.base === "float" && isSameDecimal(value, Number(value));
    if (isFloat && (affinity !== "number" || BigInt.asIntN(64, value) !== value)) return Number(value);
    checkInt64(value);
    return affinity !== "real" || BigInt(Number(value)) === value ? value : undefined;
  }
  if (affinity === "none" || !READS_AS_NUMBER.test(value)) return textOf(value);
  if (affinity === "number" && isInt64(value)) return BigInt(value);
  return String(Number(value)) === value ? Number(value) : undefined;
}

/** An existing numeric column takes a decimal if it keeps its value, though not its zeros at the end. */
function convertDecimal(text: string, affinity: Affinity): SQLInputValue | undefined {
  if (affinity === "none") return text;
  const whole = text.replace(/\.0+$/, "");
  if (affinity === "number" && isInt64(whole)) return BigInt(whole);
  const number = Number(text);
  // A column that prefers integers would store the float's own digits, which beyond 2^53 aren't those that it prints.
  return isSameDecimal(text, number) && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : undefined;
}

function isInt64(text: string): boolean {
  return INTEGER.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
}

function isTakenBy(strictType: string, cell: SQLInputValue): boolean {
  if (strictType === "STRICT BLOB" || typeof cell === "string") return false;
  if (strictType === "STRICT REAL" || typeof cell === "bigint") return true;
  return Number.isInteger(cell) && Math.abs(cell as number) < 2 ** 63;
}

export function sqliteCell(value: Value, slot: Slot): SQLInputValue {
  const type = slot.stored!;
  const cell = convert(value, affinityOf(type), slot);
  if (cell !== undefined && (!type.startsWith("STRICT ") || isTakenBy(type, cell))) return cell;
  throw new ValueError(
    `the column is ${type}, which ${cell === undefined ? "would change" : "can't hold"} ${show(value)}`,
    {
      hint: GIVE_A_TYPE,
    },
  );
}
