/** Chooses the fields that together hold everything that was seen in an element. */
import { ANY_NAME, type Element, isProse, keyNameOf, localName, markupReasonOf } from "./description.ts";
import { ALL_TEXT, ANY_ATTRIBUTES, type DraftField, shareOf, typed } from "./draft.ts";
import { isFactName } from "./facts.ts";
import { nameApart } from "./field_names.ts";
import { Values } from "./values.ts";

/** Deeper structure is kept whole instead of spelt out. */
const DEEPEST = 8;
/** More names than this under one element are data, as in `<id1/><id2/>`. */
const MOST_FIELDS = 1000;

export function isTooVaried({ isIncomplete, attributes, children }: Element): boolean {
  return isIncomplete || children.has(ANY_NAME) || Math.max(attributes.size, children.size) > MOST_FIELDS;
}

/** A record has one field for each value, so a date that may have a zone stays text. */
function typedOnce(values: Values, among: number): Partial<DraftField> {
  const field = typed(values, among);
  if (!values.stated?.isPartial) return field;
  return field.type === "date"
    ? { ...field, type: undefined, remark: "a date; `type: date` would drop its zone, if it has one" }
    : { ...field, remark: "INF and NaN become null, with a warning; `type: string` keeps them" };
}

/** `outer` names the elements from the record down to this one's parent. */
export function fieldsOf(element: Element, outer: string[] = []): DraftField[] {
  const attributes = attributeFieldsOf(element);
  if (isFactName(element.name)) attributes.unshift({ name: "element", path: "name()" });
  const keyName = keyNameOf([element]);
  const children = keyName !== undefined
    ? pairsOf(element, keyName)
    : outer.length > 0 && isProse([element])
    ? markupOf(element)
    : [...element.children.values()].flatMap((child) => childFieldsOf(child, [...outer, element.name]));
  const text = element.holdsText ? [{ name: "text", path: ".", ...textOf(element, element.count) }] : [];
  const remark = markupReasonOf([element]);
  if (remark) text.push({ name: "xml", path: ".", type: "xml", remark });
  // If a child and an attribute have the same name, the child's field gets it.
  nameApart([...children, ...attributes, ...text], element.stated !== undefined);
  return isProse([element]) ? [...attributes, ...text, ...children] : [...attributes, ...children, ...text];
}

export function attributeFieldsOf({ attributes, count, stated }: Element): DraftField[] {
  const fields = [...attributes].map(([name, values]) => ({ name, path: `@${name}`, ...typedOnce(values, count) }));
  return stated?.hasAnyAttribute ? [...fields, { name: "attributes", path: "@*", ...ANY_ATTRIBUTES }] : fields;
}

/** The fields that hold a child, with paths from its parent. */
export function childFieldsOf(child: Element, outer: string[]): DraftField[] {
  return [fieldOf(child, outer), ...attributesOfNil(child)];
}

/** An element with `xsi:nil` is null as a whole, so its attributes need fields beside it. */
function attributesOfNil({ name, isNillable, attributes, repeats: list, stated }: Element): DraftField[] {
  if (!isNillable) return [];
  const first = !list && stated?.mayComeAgain;
  const remark = `even where <${stated ? localName(name) : name}> is nil`;
  const fields = [...attributes].filter(([key]) => !key.startsWith("xsi:")).map(([key, values]): DraftField => {
    const { type, scale, lenient } = typedOnce(values, 0);
    const own = stated ? localName(key) : key;
    return { name: `${name}_${own}`, path: `${name}/@${key}`, type, scale, lenient, list, first, remark };
  });
  if (!stated?.hasAnyAttribute) return fields;
  const { key } = ANY_ATTRIBUTES;
  return [...fields, { name: `${name}_attributes`, path: `${name}/@*`, key, list: list || first, remark }];
}

function textOf(element: Element, among: number): Partial<DraftField> {
  if (element.children.size === 0 && !element.stated?.markup) return typedOnce(element.text, among);
  return { example: element.text.example ?? element.looseText, remark: ALL_TEXT };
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
  const { name, repeats: list, attributes, children, stated } = element;
  const parents = element.parent!.count;
  const first = !list && stated?.mayComeAgain;
  const field = {
    name,
    path: name,
    list,
    first,
    fill: shareOf(element.parents, parents),
    documentation: stated?.documentation,
  };

  if (stated?.recurs) return { ...field, type: "object", remark: "it recurs; `--tables` takes it apart" };
  const recurs = !stated && children.size > 0 && !isProse([element]) &&
    (outer.includes(name) || outer.length >= DEEPEST);
  if (recurs && [element, ...element.descendants()].some((inner) => keyNameOf([inner]) !== undefined)) {
    return { ...field, type: "xml", remark: "keys and values in pairs, which `--tables` takes apart" };
  }
  if (recurs || isTooVaried(element)) return { ...field, type: "object", remark: "too varied to spell out" };

  const [only] = children.values();
  if (
    !list && children.size === 1 && only.repeats && !only.isNillable && attributes.size === 0 &&
    !element.holdsText && !stated?.markup && !stated?.hasAnyAttribute
  ) {
    const items = fieldOf(only, [...outer, name]);
    return {
      ...items,
      name,
      path: `${name}/${items.path}`,
      fill: shareOf(only.parents, parents),
      documentation: field.documentation || items.documentation,
    };
  }

  const fields = fieldsOf(element, outer);
  if (fields.length === 0) return { ...field, remark: "always empty; `type: exists` makes it true or false" };
  if (fields.length > 1 || fields[0].path !== ".") return { ...field, fields };
  if (fields[0].type === "xml") return stated ? { ...fields[0], ...field } : { ...field, fields };
  const text = textOf(element, parents);
  const remark = children.size > 0 ? "`type: xml` keeps its markup" : text.remark;
  return { ...text, ...field, remark, fill: list ? field.fill : text.fill ?? field.fill };
}
