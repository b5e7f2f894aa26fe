/** The option `key` of one table: which of the records' keys it means, and whether a record has values for them. */
import { quote, ValueError } from "../../base/errors.ts";
import { getKey, type XmlRecord } from "../../base/value.ts";
import { type ColumnBatch, rowsWhere } from "../../columns/batch.ts";
import { KINDS } from "../../kernels/program.ts";
import { bareName } from "../core/cells.ts";
import { withOption } from "../core/hints.ts";
import type { Slot } from "../core/layout.ts";
import type { SqlColumns } from "./columns.ts";

function mayMean(part: string, key: string): boolean {
  return part === key || part === bareName(key);
}

export class TableKey {
  readonly #parts: string[];
  readonly #slots: Slot[];
  readonly #columns: SqlColumns;

  /** `slots` is the layout's own list, which grows. */
  constructor(parts: string[], slots: Slot[], columns: SqlColumns) {
    this.#parts = parts;
    this.#slots = slots;
    this.#columns = columns;
  }

  /** A part of the key may give a column's name as well as a record's key. */
  slotOf(part: string): Slot | undefined {
    return this.#slots.find(({ key }) => key === part) ?? this.#slots.find(({ key }) => bareName(key) === part);
  }

  /** Whether this key of the records is a part of the table's key, or may yet turn out to be. */
  includes(key: string): boolean {
    return this.#parts.some((part) => {
      const known = this.slotOf(part)?.key;
      return known === undefined ? mayMean(part, key) : known === key;
    });
  }

  /** The rows that `check` may refuse, beside those that bring a new column. */
  suspects({ length, columns }: ColumnBatch): number[] {
    return this.#parts.flatMap((part) => {
      const known = this.slotOf(part)?.key;
      const [own, ...rivals] = columns.filter(({ key, tags }) =>
        (known === part ? key === part : mayMean(part, key)) && tags.some((tag) => tag !== 0)
      );
      if (!own || rivals.length > 0 || own.key !== (known ?? own.key)) return Array.from({ length }, (_, row) => row);
      return rowsWhere(own, (tag) => (tag & KINDS) === 0);
    });
  }

  /** Once a record has shown which of `id` and `@id` is the key, that holds for all. */
  check(record: XmlRecord): void {
    for (const part of this.#parts) {
      const known = this.slotOf(part)?.key;
      const own = Object.hasOwn(record, part)
        ? part
        : known ?? Object.keys(record).find((key) => bareName(key) === part);
      if (known !== undefined && own !== known) {
        throw new ValueError(
          `the table's key ${quote(part)} has meant ${quote(known)}, but this record has ${quote(part)}`,
          {
            hint: `give ${withOption("key", known)}`,
          },
        );
      }
      const column = known === undefined ? this.#columns.existingFor(part) : undefined;
      const isOtherColumn = own !== undefined && column !== undefined && this.#columns.existingFor(own) !== column;
      if (own === undefined || isOtherColumn || (getKey(record, own) ?? null) === null) {
        throw new ValueError(`field ${quote(part)}: expected a value, since it is the table's key, found none`);
      }
    }
  }
}
