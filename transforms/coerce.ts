/** The rule `coerce`, which gives values a type. */
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { converter, isExact, SCALAR_TYPES, TYPE_ENTRIES } from "../runtime/rules/types.ts";
import { choice, map, refine, required, shortOrLong } from "../runtime/spec/option.ts";

const type = choice("type", SCALAR_TYPES);

export const coerce = defineTransform({
  name: "coerce",
  summary: "Turns values into types.",
  details: "A list is converted item by item. Each key has a type, or a map with these keys:",
  options: byKeyPath(shortOrLong(
    refine(type, (type, place) => converter(type, { exact: isExact(place) })),
    refine(
      map({ type: required("What the text is turned into.", type), ...TYPE_ENTRIES }),
      (settings, place) => converter(settings.type, { ...settings, exact: isExact(place) }),
    ),
  )),
  examples: [
    { options: { id: "int", ok: "bool" }, input: { id: " 007 ", ok: "Yes" }, output: { id: 7, ok: true } },
    {
      options: { at: { type: "date", format: "dd/MM/yyyy" } },
      input: { at: "03/04/2020" },
      output: { at: "2020-04-03" },
    },
    { options: { score: "int" }, input: { score: "n/a" }, error: 'field "score": expected an integer, found "n/a"' },
  ],
  create: changesAt,
});
