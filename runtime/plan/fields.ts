/** Sorts the paths of `fields` by the element that they start from, which decides how each is followed. */
import type { Path, Step } from "../paths/parser.ts";
import { AT_RECORD, parseField, type Surroundings } from "../paths/path.ts";
import type { Field } from "../recipe/checked.ts";

/** A field's alternatives that start at one ancestor of the record. */
export interface OuterPath {
  /** Its index among all of the recipe's outer paths. */
  index: number;
  table: number;
  field: FieldPlan;
  /** How many levels above the record it starts, or Infinity for the document. */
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
  /** Its name after those of the fields that it is nested in, such as `by/name`. */
  fullName: string;
  /** The alternatives that start at its object's element. */
  own: Path[];
  links: Link[];
  /** The nearest ancestor first. */
  outerPaths: OuterPath[];
  fields?: FieldPlan[];
  /** With `first`, each alternative has a plan of its own. This is true of all but the last. */
  hasAlternative?: boolean;
  /** True if it is no field of the recipe's, but the path of a test such as `[a='v']`. */
  isTest?: boolean;
}

/** What the fields of all tables need, which planning each of them adds to. */
export interface FieldNeeds {
  outerPaths: OuterPath[];
  /** Whether a `position()` is needed of elements that no one step names. */
  countsAll: boolean;
}

/**
 * Has an element counted among its siblings, for `position()`. That element lies `up` levels above the one that this
 * function was made for.
 */
type CountRequest = (up: number) => void;

/** The record or the field whose nested fields are being planned. */
interface Parent {
  around: Surroundings;
  /** The full name of the field that they are nested in, if any. */
  name?: string;
  /** False if their own names are not the recipe's, but stand for a key and a value. */
  namesFields: boolean;
  count: CountRequest;
  /** Like `count`, for the element from which links are opened: the record, or a match outside it. */
  countOutermost: CountRequest;
}

const anyChild = (isDescendant = false): Step => ({ name: "*", isDescendant, predicates: [] });

export function planFields(fields: Field[], table: number, select: Step[][], needs: FieldNeeds): FieldPlan[] {
  function countAlong(steps: Step[], up: number, countStart: CountRequest): void {
    const passed = steps.slice(Math.max(0, steps.length - up));
    if (up > 0 && passed.some((step) => step.isDescendant)) needs.countsAll = true;
    else if (up < steps.length) steps[steps.length - 1 - up].isCounted = true;
    else countStart(up - steps.length);
  }
  const countRecord: CountRequest = (up) => select.forEach((steps) => countAlong(steps, up, () => {}));

  function plan(field: Field, inside: Path[], outside: Path[], below: Surroundings, parent: Parent): FieldPlan {
    const { name, around } = parent;
    const fullName = name === undefined ? field.name : parent.namesFields ? `${name}/${field.name}` : name;
    const own = inside.filter(({ up }) => up === 0);
    const planned: FieldPlan = { ...field, fullName, own, links: [], outerPaths: [], fields: undefined };
    const starts: [Path[], CountRequest][] = [[own, parent.count]];
    for (const [up, paths] of byUp(inside.filter(({ up }) => up > 0))) {
      const ways = around.isExact
        ? [Array.from({ length: around.leastDepth - up }, () => anyChild())]
        : [[], [anyChild(true)]];
      planned.links.push({ field: planned, up, paths, starts: ways });
      starts.push([paths, (more) => ways.forEach((steps) => countAlong(steps, more, parent.countOutermost))]);
    }
    for (const [up, paths] of byUp(outside)) {
      const outerPath = { index: needs.outerPaths.length, table, field: planned, up, paths };
      needs.outerPaths.push(outerPath);
      planned.outerPaths.push(outerPath);
      starts.push([paths, (more) => countRecord(up + more)]);
    }
    const countMatches = (up: number, isWanted: (path: Path) => boolean): void =>
      starts.forEach(([paths, countStart]) =>
        paths.filter(isWanted).forEach(({ steps }) => countAlong(steps, up, countStart))
      );
    countMatches(0, ({ take }) => take === "position");
    const count: CountRequest = (up) => countMatches(up, () => true);
    const countOutermost = outside.length > 0 ? count : parent.countOutermost;
    const inner = { around: below, name: fullName, namesFields: !field.entries, count, countOutermost };
    planned.fields = field.fields?.flatMap((nested) => plansOf(nested, inner));
    return planned;
  }

  function plansOf(field: Field, parent: Parent): FieldPlan[] {
    const { inside, outside, below } = parseField(field, parent.around);
    if (field.entries?.isNextSibling) {
      // The values become a second field, right after the keys' field, that takes all the keys' siblings.
      const [key, value] = field.fields!;
      const siblings = inside.map((path) => ({
        ...path,
        steps: path.steps.with(-1, anyChild(path.steps.at(-1)!.isDescendant)),
      }));
      return [
        plan({ ...field, fields: [key] }, inside, [], below, parent),
        plan({ ...field, fields: [value] }, siblings, [], below, parent),
      ];
    }
    if (!field.first) return [plan(field, inside, outside, below, parent)];
    const last = Math.max(...[...inside, ...outside].map(({ alternative }) => alternative));
    return Array.from({ length: last + 1 }, (_, index) => {
      const only = (paths: Path[]): Path[] => paths.filter(({ alternative }) => alternative === index);
      const planned = plan(field, only(inside), only(outside), below, parent);
      planned.hasAlternative = index < last;
      return planned;
    });
  }

  const record = { around: AT_RECORD, namesFields: true, count: countRecord, countOutermost: countRecord };
  return fields.flatMap((field) => plansOf(field, record));
}

function byUp(paths: Path[]): [up: number, paths: Path[]][] {
  const ups = [...new Set(paths.map(({ up }) => up))].sort((a, b) => a - b);
  return ups.map((up) => [up, paths.filter((path) => path.up === up)]);
}

/**
 * The links of these fields and of those nested in them. It leaves out those below a field that may match outside the
 * record, since that field opens them itself.
 */
export function linksBelow(fields: FieldPlan[]): Link[] {
  return fields.flatMap((
    field,
  ) => [...field.links, ...field.outerPaths.length > 0 ? [] : linksBelow(field.fields ?? [])]);
}

/** All the paths of a field. */
export function pathsOf({ own, links, outerPaths }: FieldPlan): Path[] {
  return [own, ...[...links, ...outerPaths].map(({ paths }) => paths)].flat();
}

export function someField(fields: Field[] | undefined, test: (field: Field) => boolean): boolean {
  return fields?.some((field) => test(field) || someField(field.fields, test)) ?? false;
}

/**
 * The attribute's name, if the field is simply one attribute of its object's element: no list, default or other path.
 */
export function onlyAttribute(field: FieldPlan): string | undefined {
  const [path, ...others] = pathsOf(field);
  const { take, list, required, first } = field;
  const isPlain = take === "text" && !list && !required && !first && field.default === undefined;
  return isPlain && others.length === 0 && field.own.length > 0 && path.steps.length === 0 ? path.attribute : undefined;
}
