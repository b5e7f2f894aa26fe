/** Decides which elements of an input are its records, and what a recipe for them leaves out. */
import { quote, UsageError } from "../base/errors.ts";
import { nearest } from "../base/nearest.ts";
import { type Element, keyNameOf, localName, sum } from "./description.ts";
import type { DraftField, DraftTable } from "./draft.ts";
import { fieldsOf, isTooVaried } from "./fields.ts";

/** What repeats but holds less than this share of the largest repeating element's content is part of a header. */
const HEADER_SHARE = 0.05;
const MOST_LEFT_OUT = 20;
/** Bytes of content beyond which an element is more likely a list, such as a table in a database's dump, than a record. */
const LARGEST_RECORD = 1e6;

function depthOf(element: Element): number {
  return element.parent ? depthOf(element.parent) + 1 : 0;
}

function heaviest(elements: Element[]): Element {
  return elements.reduce((best, element) => element.weight > best.weight ? element : best);
}

/** Goes on from a huge element to what repeats inside it, if that is nearly all of it. */
function smallEnough(record: Element): Element {
  if (record.stated || record.weight / record.count <= LARGEST_RECORD) return record;
  const inner = record.descendants().find(({ repeats, weight }) =>
    repeats && weight >= record.weight * (1 - HEADER_SHARE)
  );
  return inner && keyNameOf([inner.parent!]) === undefined && !inner.parent!.holdsText ? smallEnough(inner) : record;
}

/** The lists that a record lies in. Their attributes say which one that is. */
function listsAround(record: Element): Element[] {
  return record.ancestors().filter(({ repeats, parent }) => repeats && parent!.parent);
}

function fieldsFromLists(record: Element): DraftField[] {
  return listsAround(record).flatMap((list) =>
    [...list.attributes].map(([key, { type, example }]) => ({
      name: `${localName(list.name)}_${key.replace(":", "_")}`,
      path: `${"../".repeat(depthOf(record) - depthOf(list))}@${key}`,
      type,
      example,
    }))
  );
}

/** The outermost repeating element under a root, and of several as far out the one with the most content. */
function findRecord(root: Element): Element {
  const repeating = [root, ...root.descendants()].filter((element) => element.repeats);
  if (repeating.length === 0) return loneRecord(root);
  const least = heaviest(repeating).weight * HEADER_SHARE;
  const candidates = repeating.filter(({ weight }) => weight >= least);
  const depth = depthOf(candidates[0]);
  const record = heaviest(candidates.filter((element) => depthOf(element) === depth));
  // In a folder of documents that are more than a list, it is the root that repeats.
  if (root.count > 1 && record.weight < root.weight / 2) return root;
  // A schema can't tell how long a list is, so the root is the record unless the list is most of it and unlike it.
  const around = sum(record.ancestors(), ({ values }) => 1 + values);
  if (record.stated && (record.stated.recurs || record.weight <= (root.weight - around) / 2)) return root;
  const parent = record.parent!;
  // Keys and their plain values belong together.
  if (record.children.size === 0 && keyNameOf([parent]) !== undefined) return parent;
  // Text beside several kinds of repeating child is no list either.
  return parent.holdsText && repeating.some((other) => other !== record && other.parent === parent)
    ? parent
    : smallEnough(record);
}

/** Where nothing repeats, a root that only wraps one element is a list of one. */
function loneRecord(root: Element): Element {
  const [child] = root.children.values();
  const onlyWraps = root.children.size === 1 && root.attributes.size === 0 && !root.holdsText && !root.stated?.markup;
  return onlyWraps && child.attributes.size + child.children.size > 0 ? child : root;
}

/** Tables of records, and the share of the input's values that they leave out, from 0 to 1. */
export interface Records {
  tables: DraftTable[];
  leftOut: number;
}

function valuesIn(element: Element): number {
  return sum([element, ...element.descendants()], ({ values }) => values);
}

/** The paths of the values in an element, apart from those that are taken. `holders` are around what is taken. */
function pathsLeftOut(element: Element, taken: Element[], holders: Set<string>): string[] {
  if (taken.includes(element)) return [];
  const { path, attributes, holdsText, children, stated } = element;
  if (!holders.has(path)) return valuesIn(element) > 0 ? [path] : [];
  const givesFields = taken.some((record) => listsAround(record).includes(element));
  return [
    ...[...givesFields ? [] : attributes.keys()].filter((name) => !name.startsWith("xsi:")).map((name) =>
      `${path}/@${name}`
    ),
    ...(holdsText ? [`the text of ${path}`] : []),
    ...(stated?.markup ? [`any other element in ${path}`] : []),
    ...[...children.values()].flatMap((child) => pathsLeftOut(child, taken, holders)),
  ];
}

/** A comment on what `element` holds outside the records, which are at `paths`. */
function remarksOn(element: Element, taken: Element[], paths: string[]): string[] {
  const holders = new Set(paths.flatMap((path) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))));
  const outside = pathsLeftOut(element, taken, holders);
  if (outside.length > MOST_LEFT_OUT) outside.splice(MOST_LEFT_OUT, Infinity, `${outside.length - MOST_LEFT_OUT} more`);
  return outside.length > 0 ? ["Outside these records, so left out:", ...outside.map((path) => `  ${path}`)] : [];
}

/** The table, with the record's fields after those that it has. */
export function withFields(table: Omit<DraftTable, "count">, record: Element): DraftTable {
  const { count } = record;
  if (isTooVaried(record)) {
    const select = count === 1 && record.path === table.select ? `${table.select}/*` : table.select;
    const remarks = [...table.remarks ?? [], "The names are too varied to list as fields."];
    return { ...table, select, count, remarks, fields: [] };
  }
  const fields = fieldsOf(record);
  const taken = new Set(fields.map(({ name }) => name));
  const apart = (field: DraftField): DraftField => {
    if (taken.has(field.name)) return apart({ ...field, name: `_${field.name}` });
    taken.add(field.name);
    return field;
  };
  return {
    ...table,
    count,
    documentation: record.stated?.documentation,
    fields: [...table.fields.map(apart), ...fields],
  };
}

/** One table for each root, of the elements that seem to be its records. `top` stands for the documents. */
export function guessRecords(top: Element): Records {
  let takenValues = 0;
  const tables = [...top.children].map(([name, root]) => {
    const record = findRecord(root);
    const key = record.parent!.children.get(keyNameOf([record.parent!]) ?? "");
    const fields = key ? [{ name: key.name, path: `../${key.name}`, remark: `the <${key.name}> before it` }] : [];
    const listAttributes = listsAround(record).flatMap(({ attributes }) => [...attributes.values()]);
    takenValues += valuesIn(record) + (key ? record.count : 0) + sum(listAttributes, ({ filled }) => filled);
    const remarks = remarksOn(root, key ? [record, key] : [record], [record.path]);
    return withFields({ name, select: record.path, remarks, fields: [...fieldsFromLists(record), ...fields] }, record);
  });
  return { tables, leftOut: 1 - takenValues / valuesIn(top) || 0 };
}

/** The table for a user's `select`, whose matches are at `paths` and are described as `record`, apart from `top`. */
export function selectedRecords(top: Element, select: string, record: Element, paths: string[]): Records {
  if (paths.length === 0) {
    const known = top.descendants().map((element) => select.startsWith("/") ? element.path : element.name);
    throw new UsageError(`no element that was read matches ${quote(select)}`, {
      hint: `did you mean ${quote(nearest(select, known)!)}?`,
    });
  }
  const names = new Set(paths.map((path) => path.slice(path.lastIndexOf("/") + 1)));
  const table = {
    name: "",
    select: paths.length === 1 && names.has(select) ? paths[0] : select,
    remarks: remarksOn(top, [], paths),
    fields: names.size > 1 ? [{ name: "element", path: "name()" }] : [],
  };
  const outside = valuesIn(top);
  return { tables: [withFields(table, record)], leftOut: outside / (outside + valuesIn(record)) || 0 };
}
