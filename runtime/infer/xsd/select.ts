/** Follows a user's `select` through a schema's declarations. */
import { quote, UsageError } from "../../base/errors.ts";
import { suggest } from "../../base/nearest.ts";
import type { Step, TagPredicate } from "../../paths/parser.ts";
import { parseSelect } from "../../paths/path.ts";
import { localName } from "../description.ts";
import type { Contents } from "./contents.ts";
import type { SchemaNode } from "./nodes.ts";
import { type Child, choiceOf } from "./particles.ts";

export interface Selection {
  /** With the recipe's prefixes. */
  select: string;
  /** The names in its steps. */
  names: string[];
  /** The declarations of its matches, by name. */
  matches: Map<string, SchemaNode[]>;
}

function testText(test: TagPredicate): string {
  if ("position" in test) return `[${test.position}]`;
  const { attribute, value, isNegated } = test;
  const text = `@${attribute}${value === undefined ? "" : value.includes("'") ? `="${value}"` : `='${value}'`}`;
  return isNegated ? `[not(${text})]` : `[${text}]`;
}

/** A name matches under any prefix, since the user can't know the recipe's. */
export function selectionOf(contents: Contents, roots: Map<string, Child>, select: string): Selection {
  const selection: Selection = { select: "", names: [], matches: new Map() };
  const follow = (steps: Step[]): string => {
    let children = roots;
    return steps.map((step) => {
      const candidates: [string, Iterable<SchemaNode>][] = step.isDescendant
        ? [...contents.allBelow(children)]
        : [...children].map(([name, { declarations }]) => [name, declarations]);
      const local = localName(step.name);
      const found = candidates.filter(([name]) => local === "*" || localName(name) === local);
      if (found.length === 0) {
        throw new UsageError(`the schema has no element that matches ${quote(select)}`, {
          hint: suggest(local, candidates.map(([name]) => localName(name))),
        });
      }
      children = choiceOf(found.map(([, declarations]) => contents.of([...declarations]))).children;
      for (const [name, declarations] of step === steps.at(-1) ? found : []) {
        selection.matches.set(name, [...selection.matches.get(name) ?? [], ...declarations]);
      }
      const name = local === "*" ? local : found.length === 1 ? found[0][0] : `*:${local}`;
      selection.names.push(name);
      // A select has no other tests than these.
      return `${step.isDescendant ? "//" : "/"}${name}${(step.predicates as TagPredicate[]).map(testText).join("")}`;
    }).join("");
  };
  selection.select = parseSelect(select).map(follow).join(" | ");
  return selection;
}
