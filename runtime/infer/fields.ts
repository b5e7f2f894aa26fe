/** Chooses the fields that together hold everything that was seen in an element. */
import { ANY_NAME, type Element, isProse, keyNameOf } from "./description.ts";
import type { DraftField } from "./draft.ts";
import { Values } from "./values.ts";

/** Deeper structure is kept whole instead of spelt out. */
const DEEPEST = 8;
/** More names than this under one element are data, as in `<id1/><id2/>`. */
const MOST_FIELDS = 1000;

export function isTooVaried({ isIncomplete, attributes, children }: Element): boolean {
  return isIncomplete || children.has(ANY_NAME) || Math.max(attributes.size, children.size) > MOST_FIELDS;
}

/** `outer` names the elements from the record down to this one's parent. */
export function fieldsOf(element: Element, outer: string[] = []): DraftField[] {
  const attributes = [...element.attributes].map(([name, { type, filled, example }]): DraftField => (
    { name, path: `@${name}`, type, fill: filled / element.count, example }
  ));
  const keyName = keyNameOf([element]);
  const children = keyName !== undefined
    ? pairsOf(element, keyName)
    : outer.length > 0 && isProse([element])
    ? markupOf(element)
    : [...element.children.values()].flatMap((child) => [
      fieldOf(child, [...outer, element.name]),
      ...attributesOfNil(child),
    ]);
  const text = element.textLength > 0 ? [{ name: "text", path: ".", ...textOf(element, element.count) }] : [];
  // If a child and an attribute have the same name, the child's field gets it.
  nameApart([...children, ...attributes, ...text]);
  return isProse([element]) ? [...attributes, ...text, ...children] : [...attributes, ...children, ...text];
}

/** An element with `xsi:nil` is null as a whole, so its attributes need fields beside it. */
function attributesOfNil({ name, isNillable, attributes, repeats: list }: Element): DraftField[] {
  const remark = `even where <${name}> is nil`;
  return [...isNillable ? attributes : []].filter(([key]) => !key.startsWith("xsi:"))
    .map(([key, { type }]) => ({ name: `${name}_${key}`, path: `${name}/@${key}`, type, list, remark }));
}

function textOf(element: Element, among: number): Partial<DraftField> {
  const { type, filled, example } = element.text;
  if (element.children.size === 0) return { type, example, fill: filled / among };
  return { example: example ?? element.looseText, remark: "all its text, its children's included" };
}

/** Prose gets a second field where its markup says more than its text does, as a link's target. */
function markupOf(element: Element): DraftField[] {
  const saysMore = element.descendants().some(({ attributes }) => attributes.size > 0);
  return saysMore ? [{ name: "xml", path: ".", type: "xml", remark: "the text with its markup" }] : [];
}

/** Keys that alternate with their values become one object. */
function pairsOf({ children }: Element, keyName: string): DraftField[] {
  const values = [...children.values()].filter(({ name }) => name !== keyName);
  if (values.some(({ attributes }) => attributes.size > 0)) {
    return [{ name: "xml", path: ".", type: "xml", remark: "keys and values in pairs, which `--tables` takes apart" }];
  }
  // Only what is called a key is taken to come once.
  const pairs = { path: keyName, key: ".", value: "following-sibling::*[1]", list: !/key$/i.test(keyName) };
  const content = values.some(({ children }) => children.size > 0)
    ? { type: "xml", remark: "each key with its value's markup, which `--tables` takes apart" }
    : { type: Values.merge(values.map(({ text }) => text)).type, remark: "each key with the value after it" };
  const remark = `which of ${values.map(({ name }) => name).join(", ")} each value is`;
  const elements = { ...pairs, name: "elements", value: `${pairs.value}/name()`, remark };
  return [{ ...pairs, name: "entries", ...content }, ...(values.length > 1 ? [elements] : [])];
}

function fieldOf(element: Element, outer: string[]): DraftField {
  const { name, repeats: list, attributes, children } = element;
  const parents = element.parent!.count;
  const field = { name, path: name, list, fill: element.parents / parents };

  const recurs = children.size > 0 && !isProse([element]) && (outer.includes(name) || outer.length >= DEEPEST);
  if (recurs && [element, ...element.descendants()].some((inner) => keyNameOf([inner]) !== undefined)) {
    return { ...field, type: "xml", remark: "keys and values in pairs, which `--tables` takes apart" };
  }
  if (recurs || isTooVaried(element)) return { ...field, type: "object", remark: "too varied to spell out" };

  const [only] = children.values();
  if (
    !list && children.size === 1 && only.repeats && !only.isNillable && attributes.size === 0 &&
    element.textLength === 0
  ) {
    const items = fieldOf(only, [...outer, name]);
    return { ...items, name, path: `${name}/${items.path}`, fill: only.parents / parents };
  }

  const fields = fieldsOf(element, outer);
  if (fields.length === 0) return { ...field, remark: "always empty; `type: exists` makes it true or false" };
  if (fields.length > 1 || fields[0].path !== "." || fields[0].type === "xml") return { ...field, fields };
  const { type, example, fill } = textOf(element, parents);
  const remark = children.size > 0 ? "`type: xml` keeps its markup" : undefined;
  return { ...field, type, example, remark, fill: list ? field.fill : fill ?? field.fill };
}

/** Makes the names plain and unlike each other, the earlier ones having first pick. */
function nameApart(fields: DraftField[]): void {
  const taken = new Set<string>();
  for (const field of fields) {
    let stem = field.name.replace("*:", "").replaceAll(":", "_");
    if (taken.has(stem) && field.path.startsWith("@")) stem += "_attribute";
    field.name = stem;
    for (let n = 2; taken.has(field.name); n++) field.name = `${stem}_${n}`;
    taken.add(field.name);
  }
}
