/** What lies around a record: the values that each record takes along, and those that are left out. */
import { depthOf, type Element, keyNameOf, localName, siblingsOf, sum, valuesIn } from "./description.ts";
import type { DraftField } from "./draft.ts";
import { nameApart } from "./field_names.ts";
import { attributeFieldsOf, childFieldsOf } from "./fields.ts";
import { wordOf } from "./names.ts";
import { isList } from "./record_choice.ts";

const MOST_LEFT_OUT = 20;

/** What a record takes from outside itself. */
export interface Surroundings {
  fields: DraftField[];
  /** The elements that those fields hold whole, and the ancestors whose attributes they hold. */
  elements: Element[];
  ancestors: Element[];
  /** How many of the description's values they hold. */
  values: number;
}

/** The start of a path from a record to one of its ancestors. */
function pathUp(record: Element, ancestor: Element): string {
  return "../".repeat(depthOf(record) - depthOf(ancestor));
}

/** In a sample: the attributes of the lists around a record, which say which list that is, and the key before it. */
function countedSurroundings(record: Element): Surroundings {
  const lists = record.ancestors().filter(({ repeats, parent }) => repeats && parent!.parent);
  const fields = lists.flatMap((list) =>
    [...list.attributes].map(([key, { type, example }]): DraftField => ({
      name: `${localName(list.name)}_${key.replace(":", "_")}`,
      path: `${pathUp(record, list)}@${key}`,
      type,
      example,
    }))
  );
  const values = sum(lists.flatMap(({ attributes }) => [...attributes.values()]), ({ filled }) => filled);
  const key = record.parent!.children.get(keyNameOf([record.parent!]) ?? "");
  if (!key) return { fields, elements: [], ancestors: lists, values };
  fields.push({ name: key.name, path: `../${key.name}`, remark: `the <${key.name}> before it` });
  return { fields, elements: [key], ancestors: lists, values: values + record.count };
}

/** The siblings that a schema puts before an element. Lists are not among them, since every record would repeat them. */
function headersOf(element: Element): Element[] {
  const position = [...element.parent!.children.values()].indexOf(element);
  return siblingsOf(element).slice(0, position).filter((sibling) => !isList(sibling) && valuesIn(sibling) > 0);
}

/** In a schema: the attributes of all a record's ancestors, and the headers before it. */
function statedSurroundings(record: Element): Surroundings {
  const ancestors = record.ancestors().reverse();
  const elements = [...ancestors.slice(1), record].filter(({ parent }) => parent!.parent).flatMap(headersOf);
  const fields = ancestors.flatMap((ancestor) => {
    const attributes = attributeFieldsOf(ancestor)
      .map((field) => ({
        ...field,
        name: `${localName(ancestor.name)}_${wordOf(field.name, field.name.startsWith("xsi:"))}`,
      }));
    const headers = elements.filter(({ parent }) => parent === ancestor)
      .flatMap((header) => childFieldsOf(header, [ancestor.name]));
    return [...attributes, ...headers].map((field) => ({ ...field, path: pathUp(record, ancestor) + field.path }));
  });
  nameApart(fields, true);
  const values = sum(elements, valuesIn) + sum(ancestors, (ancestor) => attributePathsOf(ancestor).length);
  return { fields, elements, ancestors, values };
}

export function surroundingsOf(record: Element): Surroundings {
  return record.stated ? statedSurroundings(record) : countedSurroundings(record);
}

function attributePathsOf({ path, attributes }: Element): string[] {
  return [...attributes.keys()].filter((name) => !name.startsWith("xsi:")).map((name) => `${path}/@${name}`);
}

/**
 * The lines of a comment on what `start` holds outside the records, which are at `recordPaths`. `taken` are the
 * elements and the ancestors' attributes that the recipe holds.
 */
export function remarksOnLeftOut(
  start: Element,
  recordPaths: string[],
  taken: Pick<Surroundings, "elements" | "ancestors">,
): string[] {
  const aroundRecords = new Set(
    recordPaths.flatMap((path) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))),
  );
  const leftOutIn = (element: Element): string[] => {
    const { path, holdsText, children, stated } = element;
    if (taken.elements.includes(element)) return [];
    if (!aroundRecords.has(path)) return valuesIn(element) > 0 ? [path] : [];
    return [
      ...(taken.ancestors.includes(element) ? [] : attributePathsOf(element)),
      ...(holdsText ? [`the text of ${path}`] : []),
      ...(stated?.markup ? [`any other element in ${path}`] : []),
      ...[...children.values()].flatMap(leftOutIn),
    ];
  };
  const paths = leftOutIn(start);
  if (paths.length > MOST_LEFT_OUT) paths.splice(MOST_LEFT_OUT, Infinity, `${paths.length - MOST_LEFT_OUT} more`);
  return paths.length > 0 ? ["Outside these records, so left out:", ...paths.map((path) => `  ${path}`)] : [];
}
