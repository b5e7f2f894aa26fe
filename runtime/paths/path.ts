/** What a path may be where it stands: as a `select`, or in a field. */
import { quote, ValueError } from "../base/errors.ts";
import { isTagPredicate, parsePaths, type Path, type Step } from "./parser.ts";

/** Whether a start tag decides each of a path's tests. */
export function streams({ steps }: { steps: Step[] }): boolean {
  return steps.every(({ predicates }) => predicates.every(isTagPredicate));
}

function refuseLateTests(text: string, paths: Path[], where: string): void {
  if (paths.every(streams)) return;
  throw new ValueError(`the path ${quote(text)} has a test that is known too late ${where}`, {
    hint: "there the tests are [@k], [@k='v'], [not(@k)] and [2]; take the value as a field, and use a filter rule",
  });
}

/** The alternatives of a `select`, each as steps from the document. */
export function parseSelect(text: string): Step[][] {
  const paths = parsePaths(text);
  refuseLateTests(text, paths, "for a select");
  return paths.map(({ up, steps: [first, ...rest], take }) => {
    if (take !== "element" || !first || (up > 0 && up < Infinity)) {
      const hint = "select the element, and take its attributes or ancestors with fields";
      throw new ValueError(`select must lead down to elements, found ${quote(text)}`, { hint });
    }
    return [{ ...first, isDescendant: first.isDescendant || up === 0 }, ...rest];
  });
}

/** For a nested field: how far below the record its parent field's matches lie. */
export interface Surroundings {
  leastDepth: number;
  /**
   * False if they may lie deeper than `leastDepth`, or outside the record. A `..` then can't lead out of the record.
   */
  isExact: boolean;
}

export const AT_RECORD: Surroundings = { leastDepth: 0, isExact: true };

/** The parts of a field that decide whether its path is valid. */
export interface PathUse {
  path: string;
  /** What is taken from a match. With nested `fields` it is unused. */
  take: "text" | "exists" | "xml" | "object";
  fields?: PathUse[];
  /** Set for a field with `key`. Its matches may be attributes if it takes only their names and their text. */
  entries?: { isNextSibling: boolean; suitsAttributes?: boolean };
}

export interface FieldPaths {
  /** The alternatives that stay within the record. */
  inside: Path[];
  /** Those that start at an ancestor, with `up` counted from the record. */
  outside: Path[];
  /** The surroundings of the fields that are nested in this one. */
  below: Surroundings;
}

export function parseField({ path: text, take }: PathUse, { leastDepth, isExact }: Surroundings): FieldPaths {
  const paths = parsePaths(text);
  const inside = paths.filter(({ up }) => up <= leastDepth);
  const outside = paths.filter(({ up }) => up > leastDepth).map((path) => ({ ...path, up: path.up - leastDepth }));
  refuseLateTests(text, outside, "outside the record");
  if (!isExact && outside.some(({ up }) => up < Infinity)) {
    const hint = "write it from the root, as in /a/x, or as a field of the record itself";
    throw new ValueError(`${quote(text)} leads up from a match whose depth isn't known`, { hint });
  }
  if (take !== "exists" && outside.some((path) => path.take === "element" && path.steps.length === 0)) {
    const hint = "name one of its attributes or earlier children, as in ../@id or ../title";
    throw new ValueError(`${quote(text)} is an ancestor, which has not ended when the record does`, { hint });
  }
  const anywhere = outside.find(({ up, steps, take }) =>
    up === Infinity && take === "element" && steps.length === 1 && steps[0].isDescendant
  );
  if (anywhere) {
    const { name } = anywhere.steps[0];
    const hint = `write .//${name} for one inside the record, or ../${name} or its whole path for one before it`;
    throw new ValueError(`${quote(text)} would match anywhere before the record, in earlier records too`, { hint });
  }
  const depths = [...inside.map(({ up, steps }) => leastDepth - up + steps.length), ...outside.map(() => 0)];
  const isFixed = inside.every(({ steps }) => steps.every((step) => !step.isDescendant)) && new Set(depths).size === 1;
  const below = { leastDepth: Math.min(...depths), isExact: isExact && isFixed && outside.length === 0 };
  return { inside, outside, below };
}

/** Throws a `ValueError` if the path can't be a `select`. */
export function checkSelect(text: string): void {
  parseSelect(text);
}

/** Throws a `ValueError` if the path of a field, or of one nested in it, is wrong. */
export function checkField(field: PathUse, surroundings: Surroundings = AT_RECORD): void {
  const { inside, outside, below } = parseField(field, surroundings);
  const others = [...inside, ...outside].filter(({ take }) => take !== "element");
  if (field.fields && others.length > 0 && !field.entries) {
    throw new ValueError(`nested fields need a path to elements, found ${quote(field.path)}`);
  }
  if (field.entries && others.some(({ take }) => take !== "attribute" || !field.entries!.suitsAttributes)) {
    throw new ValueError(`a key needs a path to elements, found ${quote(field.path)}`, {
      hint: 'for attributes, the key must be name(), with no "value" and no "fields"',
    });
  }
  if (field.entries?.isNextSibling && (outside.length > 0 || inside.some(({ steps }) => steps.length === 0))) {
    throw new ValueError(`a next sibling needs a path to children of the record, found ${quote(field.path)}`);
  }
  for (const nested of field.fields ?? []) checkField(nested, below);
}

/** Whether all of a valid path's alternatives give a number. */
export function givesNumber(text: string): boolean {
  return parsePaths(text).every(({ take }) => take === "position" || take === "generate-id");
}
