/** The rule `flatten`, which replaces a wrapper by what it holds. */
import { quote, ValueError } from "../runtime/base/errors.ts";
import { getKey, isObject, type Value } from "../runtime/base/value.ts";
import { columnBelow } from "../runtime/columns/columns.ts";
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { expected, refine, text } from "../runtime/spec/option.ts";

export const flatten = defineTransform({
  name: "flatten",
  summary: "Turns an element that wraps a list into the list of its children with one name.",
  details: "An empty wrapper gives `[]`. Anything else in the wrapper would be lost, so it is a record error.",
  options: byKeyPath(refine(text(), unwrapper)),
  examples: [
    { options: { topics: "d" }, input: { topics: { d: "tea" } }, output: { topics: ["tea"] } },
    { options: { topics: "d" }, input: { topics: { d: ["tea", "tin"] } }, output: { topics: ["tea", "tin"] } },
    { options: { topics: "d" }, input: { topics: "" }, output: { topics: [] } },
    {
      options: { topics: "d" },
      input: { topics: { "@by": "x", d: "tea" } },
      error: 'field "topics": expected only "d" in it, found "@by" too',
    },
  ],
  create: changesAt,
});

function unwrapper(child: string): ValueStep {
  function items(wrapper: Value): Value[] {
    if (Array.isArray(wrapper)) return wrapper.flatMap(items);
    if (wrapper === null || (typeof wrapper === "string" && wrapper.trim() === "")) return [];
    if (!isObject(wrapper)) throw expected(`an element that wraps ${quote(child)}`, wrapper);
    for (const key in wrapper) {
      if (key === child) continue;
      throw new ValueError(`expected only ${quote(child)} in it, found ${quote(key)} too`, {
        hint: "promote or delete that key in an earlier rule",
      });
    }
    const found = getKey(wrapper, child);
    return found === undefined ? [] : Array.isArray(found) ? found : [found];
  }
  return {
    run: items,
    operation: { kind: "flatten", child },
    column: (before) => ({ ...columnBelow(before, [child]), name: before.name, list: true }),
  };
}
