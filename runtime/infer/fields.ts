/** Chooses the fields that together hold everything that was seen in an element. */
import type { Element } from "./survey.ts";

export interface InferredField {
  name: string;
  path: string;
  type?: string;
  list?: boolean;
  fields?: InferredField[];
  /** The share of its parents that have it, from 0 to 1. */
  fill?: number;
  example?: string;
  remark?: string;
}

/** Deeper structure is kept whole instead of spelt out. */
const DEEPEST = 8;
/** An element whose own text is at least this share of its content is prose, and its children are markup. */
const PROSE_SHARE = 0.25;

function isProse(element: Element): boolean {
  return element.looseText !== undefined && element.textLength >= element.weight * PROSE_SHARE;
}

/** `outer` names the elements from the record down to this one's parent. */
export function fieldsOf(element: Element, outer: string[] = []): InferredField[] {
  const attributes = [...element.attributes].map(([name, { type, filled, example }]): InferredField => (
    { name, path: `@${name}`, type, fill: filled / element.count, example }
  ));
  const children = outer.length > 0 && isProse(element)
    ? markupOf(element)
    : [...element.children.values()].map((child) => fieldOf(child, [...outer, element.name]));
  const text = element.textLength > 0 ? [{ name: "text", path: ".", ...textOf(element, element.count) }] : [];
  // If a child and an attribute have the same name, the child's field gets it.
  nameApart([...children, ...attributes, ...text]);
  return isProse(element) ? [...attributes, ...text, ...children] : [...attributes, ...children, ...text];
}

function textOf(element: Element, among: number): Partial<InferredField> {
  const { type, filled, example } = element.text;
  if (element.children.size === 0) return { type, example, fill: filled / among };
  return { example: example ?? element.looseText, remark: "all its text, its children's included" };
}

/** Prose gets a second field where its markup says more than its text does, as a link's target. */
function markupOf(element: Element): InferredField[] {
  const saysMore = element.descendants().some(({ attributes }) => attributes.size > 0);
  return saysMore ? [{ name: "xml", path: ".", type: "xml", remark: "the text with its markup" }] : [];
}

function fieldOf(element: Element, outer: string[]): InferredField {
  const { name, repeats: list, attributes, children } = element;
  const parents = element.parent!.count;
  const field = { name, path: name, list, fill: element.parents / parents };

  const recurs = children.size > 0 && !isProse(element) && (outer.includes(name) || outer.length >= DEEPEST);
  if (recurs || element.overflowed) return { ...field, type: "object", remark: "too varied to spell out" };

  const [only] = children.values();
  if (!list && children.size === 1 && only.repeats && attributes.size === 0 && element.textLength === 0) {
    const items = fieldOf(only, [...outer, name]);
    return { ...items, name, path: `${name}/${items.path}`, fill: only.parents / parents };
  }

  const fields = fieldsOf(element, outer);
  if (fields.length === 0) return { ...field, remark: "always empty; `type: exists` makes it true or false" };
  if (fields.length > 1 || fields[0].path !== ".") return { ...field, fields };
  const { type, example, fill } = textOf(element, parents);
  const remark = children.size > 0 ? "`type: xml` keeps its markup" : undefined;
  return { ...field, type, example, remark, fill: list ? field.fill : fill ?? field.fill };
}

/** Makes the names plain and unlike each other, the earlier ones having first pick. */
function nameApart(fields: InferredField[]): void {
  const taken = new Set<string>();
  for (const field of fields) {
    let stem = field.name.replaceAll(":", "_");
    if (taken.has(stem) && field.path.startsWith("@")) stem += "_attribute";
    field.name = stem;
    for (let n = 2; taken.has(field.name); n++) field.name = `${stem}_${n}`;
    taken.add(field.name);
  }
}
