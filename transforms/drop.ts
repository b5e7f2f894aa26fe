/** The rule `drop`, which removes the records that match. */
import { defineTransform } from "../runtime/rules/transform.ts";
import { conditions, keepWhere } from "./_conditions.ts";

export const drop = defineTransform({
  name: "drop",
  summary: "Drops the records that meet every test.",
  details: "The tests are those of `filter`.",
  options: conditions,
  examples: [
    { options: { title: { matches: "^Talk:" } }, input: { title: "Talk:Soup" }, output: null },
    { options: { redirect: { exists: true } }, input: { redirect: null }, output: { redirect: null } },
  ],
  create: (tests) => keepWhere(tests, false),
});
