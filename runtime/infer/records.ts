/** Decides which elements of an input are its records. */
import { quote, UsageError } from "../base/errors.ts";
import { nearest } from "../base/nearest.ts";
import type { Element } from "./survey.ts";

/** What repeats but holds less than this share of the largest repeating element's content is part of a header. */
const HEADER_SHARE = 0.05;

function depthOf(element: Element): number {
  return element.parent ? depthOf(element.parent) + 1 : 0;
}

function heaviest(elements: Element[]): Element {
  return elements.reduce((best, element) => element.weight > best.weight ? element : best);
}

/** The outermost repeating element under a root, and of several as far out the one with the most content. */
export function findRecord(root: Element): Element {
  const repeating = [root, ...root.descendants()].filter((element) => element.repeats);
  if (repeating.length === 0) return loneRecord(root);
  const least = heaviest(repeating).weight * HEADER_SHARE;
  const candidates = repeating.filter(({ weight }) => weight >= least);
  const depth = depthOf(candidates[0]);
  const record = heaviest(candidates.filter((element) => depthOf(element) === depth));
  // In a folder of documents that are more than a list, it is the root that repeats.
  if (root.count > 1 && record.weight < root.weight / 2) return root;
  // Text beside several kinds of repeating child is no list either.
  const parent = record.parent!;
  return parent.textLength > 0 && repeating.some((other) => other !== record && other.parent === parent)
    ? parent
    : record;
}

/** Where nothing repeats, a root that only wraps one element is a list of one. */
function loneRecord(root: Element): Element {
  const [child] = root.children.values();
  const onlyWraps = root.children.size === 1 && root.attributes.size === 0 && root.textLength === 0;
  return onlyWraps && child.attributes.size + child.children.size > 0 ? child : root;
}

/** The element that a user chose by its path or its name. */
export function findNamed(top: Element, select: string): Element {
  const all = top.descendants();
  const found = all.find(({ path, name }) => select === path || select === name || select === `//${name}`);
  if (found) return found;
  const known = all.map((element) => select.startsWith("/") ? element.path : element.name);
  throw new UsageError(`no element that was read has the name or path ${quote(select)}`, {
    hint: `did you mean ${quote(nearest(select, known)!)}?`,
  });
}

/** The paths of what lies outside the record. */
export function leftOut(record: Element): string[] {
  const { parent } = record;
  if (!parent?.parent) return [];
  return [
    ...leftOut(parent),
    ...[...parent.attributes.keys()].map((name) => `${parent.path}/@${name}`),
    ...(parent.textLength > 0 ? [`the text of ${parent.path}`] : []),
    ...[...parent.children.values()].filter((child) => child !== record).map(({ path }) => path),
  ];
}
