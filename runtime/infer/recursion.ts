/** Finds the elements that lie inside others of their name, as a folder inside a folder. */
import { ANY_NAME, type Element, isProse } from "./description.ts";
import { listAt } from "./lists.ts";

/** Tells recursion from chance, as where an `Id` has a part that is also called `Id` and holds only text. */
function isLike(inner: Element, outer: Element): boolean {
  if (inner.attributes.size + inner.children.size === 0) return inner.textLength === 0 || outer.textLength > 0;
  return [...inner.children.keys()].some((name) => outer.children.has(name)) ||
    [...inner.attributes.keys()].some((name) => outer.attributes.has(name)) || inner.repeats;
}

/** The elements that have one like them inside. A schema states which those are. `top` stands for the documents. */
export function findRecursive(top: Element): Set<Element> {
  const all = top.descendants();
  if (all[0]?.stated) return new Set(all.filter(({ stated }) => stated!.recurs));
  const found = new Set<Element>();
  const open = new Map<string, Element[]>();
  const visit = (element: Element): void => {
    const namesakes = listAt(open, element.name);
    const nearest = namesakes.at(-1);
    if (nearest && element.name !== ANY_NAME && isLike(element, nearest)) found.add(nearest).add(namesakes[0]);
    namesakes.push(element);
    if (!isProse([element])) element.children.forEach(visit);
    namesakes.pop();
  };
  top.children.forEach(visit);
  return found;
}

/** For each recursive name under each root: the innermost element that is or holds all the recursive ones of that name. */
export function findStarts(recursive: Set<Element>): Set<Element> {
  const lines = new Map<string, Element[]>();
  for (const element of recursive) {
    const line = [element, ...element.ancestors()].reverse();
    const key = `${line[0].name} ${element.name}`;
    lines.set(key, (lines.get(key) ?? line).filter((shared, depth) => shared === line[depth]));
  }
  return new Set([...lines.values()].map((line) => line.at(-1)!));
}
