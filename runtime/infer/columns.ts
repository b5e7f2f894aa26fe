/** Chooses the flat columns that hold all of a row's element, apart from what is in other tables. */
import { ANY_NAME, sum } from "./description.ts";
import type { DraftField } from "./draft.ts";
import { ENTRY, type Kind } from "./kinds.ts";
import { joined, NamePool, RESERVED_COLUMNS, shortened, wordOf } from "./names.ts";
import { Values } from "./values.ts";

/** Bytes of an element's content beyond which it can't be held in memory twice over for the sake of some stray text. */
const LARGEST_MIXED = 64e6;

/** A column before it is named. */
interface Column extends Omit<DraftField, "name"> {
  /** The XML names that lead to it. */
  names: string[];
}

function attributesOf({ members }: Kind): Map<string, Values> {
  const all = new Map<string, Values[]>();
  for (const { attributes } of members) {
    for (const [name, values] of attributes) (all.get(name) ?? all.set(name, []).get(name)!).push(values);
  }
  return new Map([...all].map(([name, values]) => [name, Values.merge(values)]));
}

/** Whether a little text stands among the children of a huge element, as between a dump's records. */
export function hasStrayText({ members, isProse }: Kind): boolean {
  return !isProse &&
    members.some(({ looseText, weight, count }) => looseText !== undefined && weight / count > LARGEST_MIXED);
}

/** Prefixes for one namespace don't count as several names. */
function hasSeveralNames({ name, members }: Kind): boolean {
  if (!name.startsWith("*:")) return name === ANY_NAME || name === ENTRY;
  return new Set(members.flatMap(({ namespaces }) => namespaces)).size > 1;
}

/** `steps` lead from the row's element to this kind's. `rows` is how many rows the table has. */
function columnsAt(kind: Kind, steps: string[], rows: number, tables: Set<Kind>): Column[] {
  const { members, children } = kind;
  const path = steps.join("/") || ".";
  const isRow = steps.length === 0;
  const count = sum(members, ({ count }) => count);
  const columns = [...attributesOf(kind)].map(([name, { type, example, filled }]): Column => (
    { names: [...steps, name], path: [...steps, `@${name}`].join("/"), type, example, fill: filled / rows }
  ));
  const hasAttributes = columns.length > 0;
  if (hasSeveralNames(kind)) columns.unshift({ names: [...steps, "element"], path: [...steps, "name()"].join("/") });
  const hasChildren = members.some(({ children }) => children.size > 0);
  const { type, example, filled } = Values.merge(members.map(({ text }) => text));
  const text = { names: isRow ? [kind.name === ENTRY ? "value" : "text"] : steps, path, example, fill: filled / rows };

  const isMixed = hasChildren && (kind.isProse || members.some(({ textLength }) => textLength > 0));
  if (isMixed && !hasStrayText(kind)) {
    const looseText = members.find(({ looseText }) => looseText !== undefined)?.looseText;
    columns.push(
      { ...text, example: example ?? looseText, fill: undefined, remark: "all its text, its children's included" },
      { names: [...steps, "xml"], path, type: "xml", remark: "the same with its markup" },
    );
  } else if (filled > 0 && !isMixed) columns.push({ ...text, type });
  else if (!hasChildren && members.some(({ isNillable }) => isNillable)) columns.push(text);
  else if (!isRow && members.some(({ empty }) => empty > 0)) {
    // An empty list says no more than a missing one, and an element that is always there says nothing by that.
    const isList = [...children.values()].some((child) => tables.has(child));
    const isFlag = !hasAttributes && !hasChildren;
    if (isFlag || (!isList && count < rows)) {
      columns.push({ names: steps, path, type: "exists", fill: count / rows, remark: "whether it is there" });
    }
  }
  if (members.some(({ isIncomplete }) => isIncomplete)) {
    const remark = "all of it, since not all its attributes can be listed";
    columns.push({ names: [...steps, "object"], path, type: "object", remark });
  }
  const inner = [...children].filter(([, child]) => !tables.has(child));
  return [...columns, ...inner.flatMap(([name, child]) => columnsAt(child, [...steps, name], rows, tables))];
}

/** The columns for the values of a table's rows. `keyNames` are those of the keys that its elements follow. */
export function columnsOf(kind: Kind, tables: Set<Kind>, keyNames: string[]): DraftField[] {
  const rows = sum(kind.members, ({ count }) => count);
  const columns: Column[] = [
    ...keyNames.map((name) => ({ names: [name], path: `../${name}`, remark: `the <${name}> before it` })),
    ...columnsAt(kind, [], rows, tables),
  ];
  shortened(columns.map(({ names }) => names)).forEach((names, index) => columns[index].names = names);
  const pool = new NamePool(RESERVED_COLUMNS);
  const names = new Map<Column, string>();
  // Where names clash, one without a prefix has first pick, and then an element before an attribute.
  const rank = ({ path }: Column): number => 2 * Number(path.includes(":")) + Number(path.includes("@"));
  for (const column of columns.toSorted((a, b) => rank(a) - rank(b))) {
    const words = column.names.map((name) => wordOf(name, name.startsWith("xsi:")));
    const choices = [joined(words), joined(column.names.map((name) => wordOf(name, true))), joined(words, true)];
    if (RESERVED_COLUMNS.includes(choices[0])) choices.push(`${choices[0]}_value`);
    if (column.path.includes("@")) choices.push(joined([...words, "attribute"]));
    names.set(column, pool.take(choices));
  }
  return columns.map((column) => ({ ...column, name: names.get(column)! }));
}
