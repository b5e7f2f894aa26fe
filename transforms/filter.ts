/** The rule `filter`, which keeps the records that match. */
import { defineTransform } from "../runtime/rules/transform.ts";
import { conditions, keepWhere } from "./_conditions.ts";

export const filter = defineTransform({
  name: "filter",
  summary: "Keeps only the records that meet every test.",
  details: "Each key has a value that it must equal, or a map of the tests below.\n\n" +
    "- An absent key fails every test but `ne` and `exists: false`.\n" +
    "- Text that is tested against a number or a boolean is read as one. If it can't be, it fails the test.\n" +
    "- `gt`, `gte`, `lt` and `lte` order numbers by size, dates by time and other text by its characters.\n" +
    "- A list meets a test if one of its items does. It meets `ne` if none of its items is equal.",
  options: conditions,
  examples: [
    { options: { ns: 0, score: { gte: 10 } }, input: { ns: "0", score: "12" }, output: { ns: "0", score: "12" } },
    { options: { tags: { in: ["xml", "json"] } }, input: { tags: ["csv"] }, output: null },
  ],
  create: (tests) => keepWhere(tests, true),
});
