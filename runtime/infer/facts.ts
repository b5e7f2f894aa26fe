/** Finds the children of a root that differ only in their names, as XBRL's facts do, and describes them as one. */
import { ANY_NAME, Element, localName, sum } from "./description.ts";
import { Values } from "./values.ts";

/** With fewer names that repeat, a table for each is still easy to use. */
const LEAST_LISTS = 8;

/** Whether a name is that of such children: `*[@k]`. */
export function isFactName(name: string): boolean {
  return name.startsWith(`${ANY_NAME}[`);
}

/** The children that have an attribute, if that alone tells them from the others and they hold only text. */
function factsWith(attribute: string, root: Element, innerNames: Set<string>): Element[] {
  const facts = [...root.children.values()].filter(({ attributes }) => attributes.has(attribute));
  const isFact = ({ name, attributes, count, children, isIncomplete }: Element): boolean =>
    attributes.get(attribute)!.filled === count && children.size === 0 && !isIncomplete &&
    !innerNames.has(localName(name));
  return facts.every(isFact) && facts.filter(({ repeats }) => repeats).length >= LEAST_LISTS ? facts : [];
}

function merged(facts: Element[], name: string, root: Element): Element {
  const all = new Element(name, root);
  for (const total of ["count", "empty", "values", "textLength", "weight"] as const) {
    all[total] = sum(facts, (fact) => fact[total]);
  }
  all.parents = Math.max(...facts.map(({ parents }) => parents));
  all.isNillable = facts.some(({ isNillable }) => isNillable);
  all.text = Values.merge(facts.map(({ text }) => text));
  for (const key of new Set(facts.flatMap(({ attributes }) => [...attributes.keys()]))) {
    all.attributes.set(key, Values.merge(facts.flatMap(({ attributes }) => attributes.get(key) ?? [])));
  }
  return all;
}

/** Changes the description in place. `top` stands for the documents. */
export function mergeFacts(top: Element): void {
  const roots = [...top.children.values()];
  const children = roots.flatMap(({ children }) => [...children.values()]);
  const innerNames = new Set(children.flatMap((child) => child.descendants()).map(({ name }) => localName(name)));
  for (const root of roots) {
    const recurs = innerNames.has(localName(root.name)) || root.children.has(root.name);
    if (recurs || root.holdsText || root.isIncomplete || root.children.has(ANY_NAME)) continue;
    const lists = [...root.children.values()].filter(({ repeats }) => repeats);
    const attributes = new Set(lists.flatMap(({ attributes }) => [...attributes.keys()]));
    const [best] = [...attributes].filter((attribute) => !attribute.includes(":"))
      .map((attribute) => ({ name: `${ANY_NAME}[@${attribute}]`, facts: factsWith(attribute, root, innerNames) }))
      .sort((a, b) => b.facts.length - a.facts.length);
    if (!best?.facts.length) continue;
    for (const { name } of best.facts) root.children.delete(name);
    root.children.set(best.name, merged(best.facts, best.name, root));
    root.alternates = false;
  }
}
