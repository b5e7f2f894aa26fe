/** Guesses which element of a document is its record. */
import { depthOf, type Element, keyNameOf, siblingsOf, sum, valuesIn } from "./description.ts";

/** What repeats but holds less than this share of the largest repeating element's content is part of a header. */
const HEADER_SHARE = 0.05;
/** Bytes of content beyond which an element is more likely a list, such as a table in a database's dump, than a record. */
const LARGEST_RECORD = 1e6;

function heaviest(elements: Element[]): Element {
  return elements.reduce((best, element) => element.weight > best.weight ? element : best);
}

/** The outermost repeating element under a root, and of several as far out the one with the most content. */
export function mainListOf(root: Element): Element | undefined {
  const repeating = root.descendants().filter(({ repeats }) => repeats);
  if (root.repeats) repeating.unshift(root);
  if (repeating.length === 0) return undefined;
  const least = heaviest(repeating).weight * HEADER_SHARE;
  const candidates = repeating.filter(({ weight }) => weight >= least);
  return heaviest(candidates.filter((element) => depthOf(element) === depthOf(candidates[0])));
}

export function findRecord(root: Element): Element {
  const list = mainListOf(root);
  if (!list) return loneRecord(root);
  if (list.stated) return isDocumentOf(list, root) ? list : root;
  // In a folder of documents that are more than a list, it is the root that repeats.
  if (root.count > 1 && list.weight < root.weight / 2) return root;
  const parent = list.parent!;
  // Keys and their plain values belong together.
  if (list.children.size === 0 && keyNameOf([parent]) !== undefined) return parent;
  // Text beside several kinds of repeating child is no list either.
  return parent.holdsText && siblingsOf(list).some(({ repeats }) => repeats) ? parent : smallEnough(list);
}

/** Where nothing repeats, a root that only wraps one element is a list of one. */
function loneRecord(root: Element): Element {
  const [child] = root.children.values();
  const onlyWraps = root.children.size === 1 && root.attributes.size === 0 && !root.holdsText && !root.stated?.markup;
  return onlyWraps && child.attributes.size + child.children.size > 0 ? child : root;
}

/** Goes on from a huge element to what repeats inside it, if that is nearly all of it. */
function smallEnough(record: Element): Element {
  if (record.weight / record.count <= LARGEST_RECORD) return record;
  const inner = record.descendants().find(({ repeats, weight }) =>
    repeats && weight >= record.weight * (1 - HEADER_SHARE)
  );
  return inner && keyNameOf([inner.parent!]) === undefined && !inner.parent!.holdsText ? smallEnough(inner) : record;
}

/** How much of an element's weight is in elements that repeat. */
function weightInLists(element: Element): number {
  return element.repeats ? element.weight : sum([...element.children.values()], weightInLists);
}

/** Whether an element repeats, or is mostly a wrapper around elements that do. */
export function isList(element: Element): boolean {
  return element.repeats || weightInLists(element) > (element.weight - 1) / 2;
}

/**
 * Whether a schema's documents are one list, with at most a header and a trailer. A schema can't tell how long a list
 * is, so the list must be most of the schema, and no other list of any size may stand beside it.
 */
function isDocumentOf(list: Element, root: Element): boolean {
  const wrappers = list.ancestors();
  const content = root.weight - sum(wrappers, ({ values }) => 1 + values);
  const isRival = (other: Element): boolean =>
    isList(other) && valuesIn(other) > 0 && other.weight >= list.weight * HEADER_SHARE;
  const beside = [list, ...wrappers.slice(0, -1)].flatMap(siblingsOf);
  return !list.stated!.recurs && list.weight > content / 2 && !beside.some(({ stated }) => stated!.recurs) &&
    !beside.some(isRival);
}
