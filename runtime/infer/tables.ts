/** Lays a described document out as flat tables that join. */
import { columnsOf, hasStrayText } from "./columns.ts";
import { documentationOf, type Element, sum } from "./description.ts";
import type { DraftField, DraftTable } from "./draft.ts";
import { type Kind, sortIntoKinds } from "./kinds.ts";
import { NamePool } from "./names.ts";
import { nameTables } from "./table_names.ts";

const MOST_COLUMNS = 500;
/** The columns in each part of a wider table. So many always fit a row of PostgreSQL, where one takes up to 24 bytes. */
const PART_COLUMNS = 300;

type Kinds = Map<Element, Kind>;

/** How many levels above a kind's elements the nearest row is, and the kinds that are there. A root has none. */
function parentsOf({ members }: Kind, kinds: Kinds, tables: Set<Kind>): { levels: number; parents: Kind[] } {
  const lines = members.map((member) => member.ancestors().map((ancestor) => kinds.get(ancestor)!))
    .filter((line) => line.length > 0);
  const index = lines.reduce((least, line) => Math.min(least, line.findIndex((kind) => tables.has(kind))), Infinity);
  return { levels: index + 1, parents: [...new Set(lines.map((line) => line[index]))] };
}

/** Whether two of this kind's paths have the same parent, so that one row would have two values for a column. */
function hasSiblings({ members }: Kind): boolean {
  return new Set(members.map(({ parent }) => parent)).size < members.length;
}

/** The kinds whose elements are rows. */
function chooseTables(kinds: Kinds): Set<Kind> {
  const tables = new Set<Kind>();
  for (const kind of new Set(kinds.values())) if (hasSiblings(kind)) tables.add(kind);
  for (const [element, kind] of kinds) {
    const outer = kinds.get(element.parent!);
    if (!outer || element.repeats || kind.recursion || outer.hasAnyNames || outer.keyName) tables.add(kind);
  }
  // One path gives `_parent` for a whole table. If its rows' parents are not equally far up, what lies between is a table.
  // That may uncover more, so it is repeated until no table is added.
  for (let size = 0; size < tables.size;) {
    size = tables.size;
    for (const kind of tables) for (const parent of parentsOf(kind, kinds, tables).parents) tables.add(parent);
  }
  return new Set([...kinds.values()].filter((kind) => tables.has(kind)));
}

/** Splits a table that is too wide into several with the same rows. */
function split(table: DraftTable, pool: NamePool): DraftTable[] {
  if (table.fields.length <= MOST_COLUMNS) return [table];
  const [id] = table.fields;
  const parts = [{ ...table, fields: table.fields.slice(0, PART_COLUMNS) }];
  for (let at = PART_COLUMNS; at < table.fields.length; at += PART_COLUMNS) {
    parts.push({
      ...table,
      name: pool.take([table.name]),
      remarks: [`More columns of ${table.name}, which would be too wide.`],
      parent: table.name,
      fields: [id, { ...id, name: "_parent" }, ...table.fields.slice(at, at + PART_COLUMNS)],
    });
  }
  return parts;
}

/** Whether an element of this kind may lie inside another. */
function isNested(kind: Kind, kinds: Kinds): boolean {
  const recurs = ({ stated }: Element): boolean => stated?.recurs === true;
  return kind.recursion !== undefined ||
    kind.members.some((member) =>
      member.ancestors().some((ancestor) => kinds.get(ancestor) === kind) ||
      (member.ancestors().some(recurs) && member.descendants().some(recurs))
    );
}

/** Tables that together hold every value, parents before their children. `top` stands for the documents. */
export function tablesOf(top: Element, warn: (message: string) => void): DraftTable[] {
  const kinds = sortIntoKinds(top);
  const tables = chooseTables(kinds);
  for (const { selects } of [...new Set(kinds.values())].filter(hasStrayText)) {
    warn(
      `the text between the children of ${selects.join(" | ")} is left out, as that element is too large for a column`,
    );
  }
  const pool = new NamePool();
  const names = nameTables(tables, pool);
  return [...tables].flatMap((kind) => {
    const { members } = kind;
    const { levels, parents } = parentsOf(kind, kinds, tables);
    const parentNames = parents.map((parent) => names.get(parent)!);
    const keyNames = new Set(members.flatMap(({ parent }) => kinds.get(parent!)?.keyName ?? []));
    const own: DraftField[] = [{ name: "_id", path: "generate-id()" }];
    if (parents.length > 0) {
      const remark = parents.length > 1 ? `a row of ${parentNames.join(" or ")}` : undefined;
      own.push({ name: "_parent", path: `${"../".repeat(levels)}generate-id()`, remark });
    }
    if (members[0].parent === top) own.push({ name: "_source", path: "source()" });
    return split({
      name: names.get(kind)!,
      select: kind.selects.join(" | "),
      count: sum(members, ({ count }) => count),
      nested: isNested(kind, kinds),
      documentation: documentationOf(members),
      key: "_id",
      parent: parents.length === 1 ? parentNames[0] : undefined,
      fields: [...own, ...columnsOf(kind, tables, [...keyNames])],
    }, pool);
  });
}
