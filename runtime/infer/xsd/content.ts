/** What an element may hold: its attributes, its children and its text. */
import { eitherType, type StatedType } from "../stated.ts";
import type { SchemaNode } from "./nodes.ts";
import { choiceOf, NO_CHILDREN, type Particle } from "./particles.ts";
import { type SimpleType, statedTypeOf } from "./simple_types.ts";

export interface Content extends Particle {
  /** By their names in a recipe. */
  attributes: Map<string, StatedType>;
  /** The `anyAttribute` nodes. */
  attributeWildcards: SchemaNode[];
  text?: SimpleType;
  /** Its text and its children come together. */
  isMixed?: boolean;
  /** It has the type `anyType`, which allows any attributes and any content. */
  isAnything?: boolean;
}

export const EMPTY: Content = { ...NO_CHILDREN, attributes: new Map(), attributeWildcards: [] };
export const ANYTHING: Content = { ...EMPTY, text: {}, isMixed: true, isAnything: true };

/** What an element holds if it may have any one of these. */
export function eitherContent(all: Content[]): Content {
  if (all.length === 1) return all[0];
  const attributes = new Map<string, StatedType>();
  for (const [name, type] of all.flatMap(({ attributes }) => [...attributes])) {
    const own = all.every(({ attributes }) => attributes.has(name)) ? type : { ...type, default: undefined };
    attributes.set(name, eitherType(attributes.get(name) ?? own, own));
  }
  const texts = all.flatMap(({ text }) => text ? statedTypeOf(text) : []);
  return {
    ...choiceOf(all),
    attributes,
    attributeWildcards: all.flatMap(({ attributeWildcards }) => attributeWildcards),
    text: texts.length > 0 ? texts.reduce(eitherType) : undefined,
    isMixed: all.some(({ isMixed }) => isMixed),
    isAnything: all.some(({ isAnything }) => isAnything),
  };
}
