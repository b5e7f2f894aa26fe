/** The rule `rename`, which renames keys. */
import { quote, ValueError } from "../runtime/base/errors.ts";
import { byKeyPath, effectsAt } from "../runtime/rules/key_path.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { refine, text } from "../runtime/spec/option.ts";

const newName = refine(text(), (name, place) => {
  if (!name.includes("/") || !String(place.key).includes("/")) return name;
  throw new ValueError(`expected the new name alone, found the path ${quote(name)}`, {
    hint: 'a key is renamed where it is; "promote" moves one',
  });
});

export const rename = defineTransform({
  name: "rename",
  summary: "Gives keys new names. They keep their places in the record.",
  details: "All the renames of one rule happen at once, so two keys can swap names.",
  options: byKeyPath(newName),
  examples: [
    { options: { "@Id": "id", "a/b": "c" }, input: { "@Id": "7", a: { b: "x" } }, output: { id: "7", a: { c: "x" } } },
    { options: { a: "b" }, input: { a: "1", b: "2" }, error: 'field "a": would overwrite "b"' },
  ],
  create: (names) => effectsAt(names.map(([path, rename]) => [path, { rename }])),
});
