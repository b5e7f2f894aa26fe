/** The rule `list`, which makes values lists. */
import { type Filling, fillingsAt, keyPaths } from "../runtime/rules/key_path.ts";
import { defineTransform } from "../runtime/rules/transform.ts";

const AS_LIST: Filling = {
  absent: [],
  present: {
    run: (value) => Array.isArray(value) ? value : value === null ? [] : [value],
    operation: { kind: "list" },
    column: (before) => ({ ...before, list: true }),
  },
};

export const list = defineTransform({
  name: "list",
  summary: "Makes a key's value a list in every record, even where its element came only once.",
  details: "An absent or null key becomes `[]`.",
  options: keyPaths,
  examples: [{ options: ["by", "tag"], input: { by: "x" }, output: { by: ["x"], tag: [] } }],
  create: (paths, shape) => fillingsAt(paths.map((path) => [path, AS_LIST]), shape.text),
});
