/** Decides which column each of a record's keys goes to, in a table that may have columns already. */
import { quote, SinkError, ValueError } from "../../base/errors.ts";
import { bareName } from "../core/cells.ts";
import { CHOOSE_COLUMNS, renameHint, withRule } from "../core/hints.ts";
import { columnNames, type Slot } from "../core/layout.ts";
import type { Database, SqlColumn } from "./database.ts";

export class SqlColumns {
  readonly #database: Database;
  /** By folded name. */
  readonly #existing: Map<string, SqlColumn>;
  /** The slot that has each column: an existing one, or a new one by its folded key. */
  readonly #owners = new Map<SqlColumn | string, Slot>();
  /** How wide the table is with the slots up to each index. */
  readonly #widths: number[] = [];

  constructor(database: Database, existing: SqlColumn[], slots: Slot[]) {
    this.#database = database;
    this.#existing = new Map(existing.map((column) => [database.fold(column.name), column]));
    for (const slot of slots) this.#note(slot);
  }

  existingFor(key: string): SqlColumn | undefined {
    return this.#existing.get(this.#database.fold(key)) ?? this.#existing.get(this.#database.fold(bareName(key)));
  }

  #placeOf({ key }: Slot): SqlColumn | string {
    return this.existingFor(key) ?? this.#database.fold(key);
  }

  #widthWith({ key, index }: Slot): number {
    return (this.#widths[index - 1] ?? this.#existing.size) + (this.existingFor(key) ? 0 : 1);
  }

  #note(slot: Slot): void {
    this.#owners.set(this.#placeOf(slot), slot);
    this.#widths[slot.index] = this.#widthWith(slot);
  }

  /** Gives the existing column for a new slot, if any. Throws a `ValueError` if the slot can't have a column to itself. */
  admit(slot: Slot, others: Slot[]): SqlColumn | undefined {
    const { product, maxColumns, fold } = this.#database;
    const column = this.existingFor(slot.key);
    this.#database.checkName(bareName(slot.key));
    if (slot.index >= maxColumns || (!column && this.#widthWith(slot) > maxColumns)) {
      throw new ValueError(`${product} takes at most ${maxColumns} columns`, {
        hint: CHOOSE_COLUMNS,
      });
    }
    const owner = this.#owners.get(this.#placeOf(slot));
    // The slots of a record that was refused are not among the others.
    if (owner && others[owner.index] === owner) {
      if (fold(owner.key) !== fold(slot.key)) throw new ValueError(clash(owner, slot, column!), { hint: CLASH_HINT });
      const both = `${quote(owner.key)} and ${quote(slot.key)}`;
      throw new ValueError(`the columns ${both} differ only in case, which ${product} ignores`, {
        hint: renameHint(slot.key),
      });
    }
    if (column?.generated) {
      throw new ValueError(`${product} fills the column ${quote(column.name)} itself`, {
        hint: `drop the key, as in ${withRule("delete", JSON.stringify(slot.key))}, or rename it`,
      });
    }
    this.#note(slot);
    return column;
  }

  /**
   * The columns' final names. The `marked` keys keep their `@` or `#` in any case. A clash is still possible here, if the
   * table turned up during the run.
   */
  namesOf(slots: Slot[], table: string, marked?: Set<string>): string[] {
    const bare = columnNames(slots.map(({ key }) => key), this.#database.fold);
    return slots.map((slot, index) => {
      if (marked?.has(slot.key)) return slot.key;
      const [column, owner] = [this.existingFor(slot.key), this.#owners.get(this.#placeOf(slot))];
      if (column && owner) {
        throw new SinkError(`can't write ${quote(table)} in ${this.#database.name}: ${clash(owner, slot, column)}`, {
          hint: CLASH_HINT,
        });
      }
      this.#note(slot);
      return column?.name ?? bare[index];
    });
  }
}

const CLASH_HINT = `rename one of the keys with ${withRule("rename", "{OLD: NEW}")}, ` +
  "or give the table a column for each, named with its @ or #";

function clash(one: Slot, other: Slot, { name }: SqlColumn): string {
  return `the keys ${quote(one.key)} and ${quote(other.key)} would both go to the existing column ${quote(name)}`;
}
