/** The rule `default`, which fills in missing values. */
import { copyValue } from "../runtime/base/value.ts";
import { widened } from "../runtime/columns/columns.ts";
import { byKeyPath, type Filling, fillingsAt } from "../runtime/rules/key_path.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { refine, value } from "../runtime/spec/option.ts";

export const defaults = defineTransform({
  name: "default",
  summary: "Gives a constant to each key that is absent or null.",
  options: byKeyPath(refine(value(), (fallback): Filling => ({
    absent: fallback,
    present: {
      run: (found) => found ?? copyValue(fallback),
      operation: { kind: "default", value: fallback },
      column: (before) => widened(before, [fallback]),
    },
  }))),
  examples: [
    { options: { lang: "en", votes: 0 }, input: { lang: "de", votes: null }, output: { lang: "de", votes: 0 } },
    {
      options: { "price/@unit": "EUR" },
      input: { price: "3" },
      output: { price: { "#text": "3", "@unit": "EUR" } },
    },
  ],
  create: (fillings, shape) => fillingsAt(fillings, shape.text),
});
