/** Chooses the flat columns that hold all of a row's element, apart from what is in other tables. */
import { ANY_NAME, documentationOf, markupReasonOf, sum } from "./description.ts";
import { ALL_TEXT, ANY_ATTRIBUTES, type DraftField, typed } from "./draft.ts";
import { isFactName } from "./facts.ts";
import { ENTRY, type Kind } from "./kinds.ts";
import { listAt } from "./lists.ts";
import { joined, NamePool, RESERVED_COLUMNS, shortened, wordOf } from "./names.ts";
import { Values } from "./values.ts";

/** Bytes of an element's content beyond which it can't be held in memory twice over for the sake of some stray text. */
const LARGEST_MIXED = 64e6;
const IS_THERE = "whether it is there";

/** A column before it is named. */
interface Column extends Omit<DraftField, "name"> {
  /** The XML names that lead to it. */
  names: string[];
}

function attributesOf({ members }: Kind): Map<string, Values> {
  const all = new Map<string, Values[]>();
  for (const { attributes } of members) {
    for (const [name, values] of attributes) listAt(all, name).push(values);
  }
  return new Map([...all].map(([name, values]) => [name, Values.merge(values)]));
}

/** Whether a little text stands among the children of a huge element, as between a dump's records. */
export function hasStrayText({ members, isProse }: Kind): boolean {
  return !isProse &&
    members.some(({ looseText, weight, count }) => looseText !== undefined && weight / count > LARGEST_MIXED);
}

/** Whether a kind's elements differ in their names. Prefixes for one namespace don't count. */
function hasSeveralNames({ name, members }: Kind): boolean {
  if (!name.startsWith("*:")) return name === ANY_NAME || name === ENTRY || isFactName(name);
  return new Set(members.flatMap(({ namespaces }) => namespaces)).size > 1;
}

/** The column for some values, and a second one where its type can't hold all that a schema allows. */
function typedColumns(column: Column, values: Values, rows: number): Column[] {
  const { documentation = column.documentation, ...keys } = typed(values, rows);
  const own = { ...column, ...keys, documentation };
  if (!values.stated?.isPartial) return [own];
  const remark = `as written, which may ${own.type === "date" ? "have a zone" : "be INF or NaN"}`;
  return [own, { names: [...column.names, "text"], path: column.path, default: values.stated.default, remark }];
}

/** The columns for the content of elements that were counted. `text` is the one for their own text. */
function countedContent(kind: Kind, text: Column, steps: string[], rows: number, tables: Set<Kind>): Column[] {
  const { members, children } = kind;
  const { path } = text;
  const count = sum(members, ({ count }) => count);
  const hasChildren = members.some(({ children }) => children.size > 0);
  const values = Values.merge(members.map(({ text }) => text));
  const isMixed = hasChildren && (kind.isProse || members.some(({ textLength }) => textLength > 0));
  if (isMixed && !hasStrayText(kind)) {
    const looseText = members.find(({ looseText }) => looseText !== undefined)?.looseText;
    return [
      { ...text, example: values.example ?? looseText, remark: ALL_TEXT },
      { names: [...steps, "xml"], path, type: "xml", remark: "the same with its markup" },
    ];
  }
  if (values.filled > 0 && !isMixed) return typedColumns(text, values, rows);
  if (!hasChildren && members.some(({ isNillable }) => isNillable)) return [{ ...text, fill: 0 }];
  if (steps.length === 0 || members.every(({ empty }) => empty === 0)) return [];
  // An empty list says no more than a missing one, and an element that is always there says nothing by that.
  const isList = [...children.values()].some((child) => tables.has(child));
  const isFlag = !hasChildren && members.every(({ attributes }) => attributes.size === 0);
  // An element that every row has is no flag, but a text that has been empty so far.
  if (isFlag && count === rows && rows > 1) return [{ ...text, fill: 0 }];
  const tellsSomething = isFlag || (!isList && count < rows);
  return tellsSomething ? [{ names: steps, path, type: "exists", fill: count / rows, remark: IS_THERE }] : [];
}

/** The columns for the content of elements that a schema states. */
function statedContent({ members, children }: Kind, text: Column, steps: string[]): Column[] {
  const { path } = text;
  // A row's documentation is above its table.
  const documentation = steps.length > 0 ? documentationOf(members) : undefined;
  const markup = markupReasonOf(members);
  const holdsText = members.some(({ holdsText }) => holdsText);
  if (markup !== undefined) {
    const xml = { names: [...steps, "xml"], path, type: "xml", remark: markup };
    return holdsText ? [{ ...text, remark: ALL_TEXT, documentation }, xml] : [{ ...xml, documentation }];
  }
  if (holdsText) return typedColumns({ ...text, documentation }, Values.merge(members.map(({ text }) => text)), 0);
  const isFlag = steps.length > 0 && children.size === 0 &&
    members.some(({ stated, attributes }) => stated!.isOptional || attributes.size === 0);
  return isFlag ? [{ names: steps, path, type: "exists", remark: IS_THERE, documentation }] : [];
}

/** The column for an element whose name a wildcard allows again. The later ones are in their parent's markup. */
function takingRepeats(column: Column): Column {
  if (column.type === "exists") return column;
  return column.key ? { ...column, list: true } : { ...column, first: true };
}

/** `steps` lead from the row's element to this kind's. `rows` is how many rows the table has. */
function columnsAt(kind: Kind, steps: string[], rows: number, tables: Set<Kind>): Column[] {
  const { members, children } = kind;
  const path = steps.join("/") || ".";
  const isRow = steps.length === 0;
  const columns = [...attributesOf(kind)].flatMap(([name, values]) =>
    typedColumns({ names: [...steps, name], path: [...steps, `@${name}`].join("/") }, values, rows)
  );
  // A default would also fill the column where the attribute's element is absent.
  for (const column of isRow ? [] : columns) column.default = undefined;
  if (members.some(({ stated }) => stated?.hasAnyAttribute)) {
    const path = [...steps, "@*"].join("/");
    columns.push({ names: [...steps, "attributes"], path, ...ANY_ATTRIBUTES, isJsonText: true });
  }
  if (hasSeveralNames(kind)) columns.unshift({ names: [...steps, "element"], path: [...steps, "name()"].join("/") });
  const text = { names: isRow ? [kind.name === ENTRY ? "value" : "text"] : steps, path };
  columns.push(
    ...members[0].stated ? statedContent(kind, text, steps) : countedContent(kind, text, steps, rows, tables),
  );
  if (members.some(({ isIncomplete }) => isIncomplete)) {
    const remark = "all of it, since not all its attributes can be listed";
    columns.push({ names: [...steps, "object"], path, type: "object", remark });
  }
  const inner = [...children].filter(([, child]) => !tables.has(child));
  const all = [...columns, ...inner.flatMap(([name, child]) => columnsAt(child, [...steps, name], rows, tables))];
  const mayComeAgain = !isRow && members.some(({ stated }) => stated?.mayComeAgain);
  return mayComeAgain ? all.map(takingRepeats) : all;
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
