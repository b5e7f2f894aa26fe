/** Drafts a recipe for one kind of record, which is guessed or selected by the user. */
import { quote, UsageError } from "../base/errors.ts";
import { nearest } from "../base/nearest.ts";
import { type Element, localName, valuesIn } from "./description.ts";
import type { DraftField, DraftTable } from "./draft.ts";
import { fieldsOf, isTooVaried } from "./fields.ts";
import { folded } from "./names.ts";
import { findRecord, mainListOf } from "./record_choice.ts";
import { remarksOnLeftOut, surroundingsOf } from "./surroundings.ts";

/** Tables of records, and the share of the input's values that they leave out, from 0 to 1. */
export interface Records {
  tables: DraftTable[];
  leftOut: number;
}

/** The table, with the record's fields after those that it has. Where two share a name, the record's keeps it. */
export function withFields(table: Omit<DraftTable, "count">, record: Element): DraftTable {
  const { count } = record;
  if (isTooVaried(record)) {
    const select = count === 1 && record.path === table.select ? `${table.select}/*` : table.select;
    const remarks = [...table.remarks ?? [], "The names are too varied to list as fields."];
    return { ...table, select, count, remarks, fields: [] };
  }
  const fields = fieldsOf(record);
  const taken = new Set(fields.map(({ name }) => folded(name)));
  const apart = (field: DraftField): DraftField => {
    if (taken.has(folded(field.name))) return apart({ ...field, name: `_${field.name}` });
    taken.add(folded(field.name));
    return field;
  };
  return {
    ...table,
    count,
    documentation: record.stated?.documentation,
    fields: [...table.fields.map(apart), ...fields],
  };
}

/** A schema doesn't say how large its documents are, so the user is told how to take one apart. */
function remarksOnWhole(root: Element): string[] {
  const list = root.stated && mainListOf(root);
  return list ? [`A document is one record. For smaller ones, infer with -s, as in -s ${localName(list.name)}`] : [];
}

/** One table for each root, of the elements that seem to be its records. `top` stands for the documents. */
export function guessRecords(top: Element): Records {
  let takenValues = 0;
  const tables = [...top.children].map(([name, root]) => {
    const record = findRecord(root);
    const { fields, elements, ancestors, values } = surroundingsOf(record);
    takenValues += valuesIn(record) + values;
    const remarks = record === root
      ? remarksOnWhole(root)
      : remarksOnLeftOut(root, [record.path], { elements: [record, ...elements], ancestors });
    return withFields({ name, select: record.path, remarks, fields }, record);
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
    remarks: remarksOnLeftOut(top, paths, { elements: [], ancestors: [] }),
    fields: names.size > 1 ? [{ name: "element", path: "name()" }] : [],
  };
  const outside = valuesIn(top);
  return { tables: [withFields(table, record)], leftOut: outside / (outside + valuesIn(record)) || 0 };
}
