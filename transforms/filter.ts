/** The rule `filter`, which keeps the records that match. */
import { defineTransform } from "../runtime/rules/transform.ts";
import { conditions, keepWhere } from "./_conditions.ts";

export const filter = defineTransform({
  name: "filter",
  summary: "Keeps only the records that meet every test.",
  details: "An absent key fails every test but `ne` and `exists: false`. Text tested against a number or a boolean " +
    "is read as one, and fails if it is none. `gt`, `gte`, `lt` and `lte` order numbers by size, dates by time and " +
    "other text by its characters. A list meets a test if one of its items does, and `ne` if none is equal.",
  options: conditions,
  examples: [
    { options: { ns: 0, score: { gte: 10 } }, input: { ns: "0", score: "12" }, output: { ns: "0", score: "12" } },
    { options: { tags: { in: ["xml", "json"] } }, input: { tags: ["csv"] }, output: null },
  ],
  create: (tests) => keepWhere(tests, true),
});
