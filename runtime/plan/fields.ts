/** Sorts the paths of `fields` by the element that they start from, which decides how each is followed. */
import { AT_RECORD, parseField, type Path, type Step, type Surroundings } from "../paths/path.ts";
import type { Field } from "../recipe/checked.ts";

/** A field's alternatives that start at one ancestor of the record. */
export interface OuterPath {
  /** Among all of the recipe's. */
  index: number;
  table: number;
  field: FieldPlan;
  /** Infinity for the document. */
  up: number;
  paths: Path[];
}

/** A nested field's alternatives that start some levels above its object's element, but still inside the record. */
export interface Link {
  field: FieldPlan;
  up: number;
  paths: Path[];
  /** The ways from the record to the elements at which they may start. */
  starts: Step[][];
}

export interface FieldPlan extends Omit<Field, "fields"> {
  /** With the names of the fields around it. */
  fullName: string;
  /** The alternatives that start at its object's element. */
  own: Path[];
  links: Link[];
  /** The nearest ancestor first. */
  outerPaths: OuterPath[];
  fields?: FieldPlan[];
}

const CHILD: Step = { name: "*", isDescendant: false, predicates: [] };
const DESCENDANT: Step = { ...CHILD, isDescendant: true };

/** Gives the plans of a table's fields, and adds to `outerPaths` what they need from outside the record. */
export function planFields(fields: Field[], table: number, outerPaths: OuterPath[]): FieldPlan[] {
  function plan(field: Field, around: Surroundings, prefix: string): FieldPlan {
    const { inside, outside, below } = parseField(field, around);
    const fullName = prefix + field.name;
    const planned: FieldPlan = {
      ...field,
      fullName,
      own: inside.filter(({ up }) => up === 0),
      links: [],
      outerPaths: [],
      fields: field.fields?.map((nested) => plan(nested, below, `${fullName}/`)),
    };
    for (const [up, paths] of byUp(inside.filter(({ up }) => up > 0))) {
      const starts = around.isExact ? [new Array(around.leastDepth - up).fill(CHILD)] : [[], [DESCENDANT]];
      planned.links.push({ field: planned, up, paths, starts });
    }
    for (const [up, paths] of byUp(outside)) {
      planned.outerPaths.push(
        outerPaths[outerPaths.length] = { index: outerPaths.length, table, field: planned, up, paths },
      );
    }
    return planned;
  }

  return fields.map((field) => plan(field, AT_RECORD, ""));
}

function byUp(paths: Path[]): [up: number, paths: Path[]][] {
  const ups = [...new Set(paths.map(({ up }) => up))].sort((a, b) => a - b);
  return ups.map((up) => [up, paths.filter((path) => path.up === up)]);
}

/** The links of these fields and of those nested in them. A field that may lie outside the record keeps its own. */
export function linksBelow(fields: FieldPlan[]): Link[] {
  return fields.flatMap((
    field,
  ) => [...field.links, ...field.outerPaths.length > 0 ? [] : linksBelow(field.fields ?? [])]);
}

export function someField(fields: Field[] | undefined, test: (field: Field) => boolean): boolean {
  return fields?.some((field) => test(field) || someField(field.fields, test)) ?? false;
}

/** The attribute of its own element that a field takes, if the field is just its value, or null without it. */
export function onlyAttribute(field: FieldPlan): string | undefined {
  const { own, outerPaths, take, list, required } = field;
  const isPlain = take === "text" && !list && !required && field.default === undefined;
  return isPlain && own.length === 1 && outerPaths.length === 0 && own[0].steps.length === 0
    ? own[0].attribute
    : undefined;
}
