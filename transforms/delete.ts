/** The rule `delete`, which removes keys. */
import { effectsAt, keyPaths } from "../runtime/rules/key_path.ts";
import { defineTransform } from "../runtime/rules/transform.ts";

export const deleteKeys = defineTransform({
  name: "delete",
  summary: "Removes keys.",
  options: keyPaths,
  examples: [{ options: ["a", "b/c"], input: { a: "1", b: { c: "2", d: "3" } }, output: { b: { d: "3" } } }],
  create: (paths) => effectsAt(paths.map((path) => [path, { drop: true }])),
});
