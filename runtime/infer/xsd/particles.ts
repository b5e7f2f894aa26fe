/** Which children a content model allows, and how often. The order of children plays no part. */
import { listAt } from "../lists.ts";
import { attributeOf, type QName, type SchemaNode } from "./nodes.ts";

/** The children of one name. */
export interface Child {
  name: QName;
  /** One name may be declared in several places. */
  declarations: SchemaNode[];
  isOptional: boolean;
  repeats: boolean;
  /** The documentation of a `ref`, which says more than that of the declaration. */
  documentation?: string;
}

export interface Particle {
  /** By their names in a recipe. */
  children: Map<string, Child>;
  /** The `any` nodes. */
  wildcards: SchemaNode[];
  /** A construct that is not supported, and may allow other children. */
  unsupported?: SchemaNode;
}

export const NO_CHILDREN: Particle = { children: new Map(), wildcards: [] };

function combined(particles: Particle[], isChoice: boolean): Particle {
  const uses = new Map<string, Child[]>();
  for (const { children } of particles) {
    for (const [name, child] of children) listAt(uses, name).push(child);
  }
  const children = new Map<string, Child>();
  for (const [name, all] of uses) {
    const required = all.filter(({ isOptional }) => !isOptional).length;
    children.set(name, {
      ...all[0],
      declarations: [...new Set(all.flatMap(({ declarations }) => declarations))],
      isOptional: isChoice ? required < particles.length : required === 0,
      repeats: all.some(({ repeats }) => repeats) || (!isChoice && all.length > 1),
    });
  }
  const wildcards = [...new Set(particles.flatMap(({ wildcards }) => wildcards))];
  return { children, wildcards, unsupported: particles.find(({ unsupported }) => unsupported)?.unsupported };
}

export function sequenceOf(particles: Particle[]): Particle {
  return combined(particles, false);
}

export function choiceOf(particles: Particle[]): Particle {
  return combined(particles, true);
}

/** A particle with its `minOccurs` and `maxOccurs`. */
export function occurring(particle: Particle, least: number, most: number): Particle {
  if (least > 0 && most === 1) return particle;
  const children = [...particle.children].map(([name, child]): [string, Child] => [
    name,
    { ...child, isOptional: child.isOptional || least === 0, repeats: child.repeats || most > 1 },
  ]);
  return { ...particle, children: new Map(children) };
}

/** Whether an `any` or `anyAttribute` allows the names of a namespace. */
export function allows(wildcard: SchemaNode, uri: string): boolean {
  const target = wildcard.file.namespace;
  const listed = attributeOf(wildcard, "namespace") ?? "##any";
  if (listed === "##any") return true;
  if (listed === "##other") return uri !== target && uri !== "";
  return (listed.match(/\S+/g) ?? []).some((item) =>
    uri === (item === "##local" ? "" : item === "##targetNamespace" ? target : item)
  );
}
