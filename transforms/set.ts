/** The rule `set`, which writes constants and templates. */
import { toJson } from "../runtime/base/json.ts";
import { parseTemplate } from "../runtime/base/template.ts";
import { copyObject, copyValue, getKey, setKey, type Value, type XmlRecord } from "../runtime/base/value.ts";
import { valueAt } from "../runtime/base/value_at.ts";
import {
  asJson,
  changedInside,
  columnOf,
  columnsInside,
  findColumn,
  untyped,
  withColumn,
} from "../runtime/columns/columns.ts";
import type { Column, Columns } from "../runtime/columns/types.ts";
import { asObject, byKeyPath, fillingsAt, type KeyPath, readKeyPath } from "../runtime/rules/key_path.ts";
import { FieldError } from "../runtime/rules/key_rule.ts";
import { defineTransform, type RulePass } from "../runtime/rules/transform.ts";
import { refine, value } from "../runtime/spec/option.ts";

/** Text, and the paths whose values go between it. */
type TemplateParts = (string | KeyPath)[];
type Setting = { constant: Value } | { template: TemplateParts };

export const set = defineTransform({
  name: "set",
  summary: "Writes constants or templates, over whatever the keys held.",
  details: "Text is a template, in which `{a/b}` stands for that key's value. Write `{{` and `}}` for braces. A " +
    "template gives text, or null if one of its values is null. If one of its keys is absent, that is a " +
    "record error. The keys are written in order, so a template may use those before it.",
  options: byKeyPath(refine(value(), readSetting)),
  examples: [
    { options: { site: "dba", url: "/q/{id}" }, input: { id: 7 }, output: { id: 7, site: "dba", url: "/q/7" } },
    { options: { url: "/q/{id}" }, input: { Id: 7 }, error: 'field "id": the template needs it, but it is absent' },
  ],
  create: (settings, shape) =>
    settings.flatMap(([path, setting]) =>
      "constant" in setting
        ? constantSteps(path, setting.constant, shape.text)
        : templateStep(path, setting.template, shape.text)
    ),
});

function readSetting(written: Value): Setting {
  if (typeof written !== "string") return { constant: written };
  const { keys, literals: [start, ...after] } = parseTemplate(written);
  if (keys.length === 0) return { constant: start };
  return { template: [start, ...keys.flatMap((key, index) => [readKeyPath(key), after[index]])] };
}

function constantSteps(path: KeyPath, constant: Value, textKey: string): RulePass[] {
  const present = {
    run: () => copyValue(constant),
    operation: { kind: "constant", value: constant } as const,
    column: ({ name }: { name: string }) => columnOf(name, [constant]),
  };
  return fillingsAt([[path, { absent: constant, present }]], textKey);
}

function templateStep(path: KeyPath, template: TemplateParts, textKey: string): RulePass {
  function put(parent: Value, depth: number, text: string | null): Value {
    if (depth === path.length) return text;
    if (Array.isArray(parent)) return parent.map((item) => put(item, depth, text));
    const copy = copyObject(asObject(parent, textKey));
    setKey(copy, path[depth], put(getKey(copy, path[depth]) ?? null, depth + 1, text));
    return copy;
  }
  return {
    apply: (record) => put(record, 0, fill(template, record)) as XmlRecord,
    instruction: { kind: "template", path, parts: template, textKey },
    columns: (before) => withText(before, path),
  };
}

/** The columns once text has been written at a path. */
function withText(columns: Columns, [name, ...rest]: KeyPath): Columns {
  if (rest.length === 0) return withColumn(columns, { name, type: "string", list: false });
  const parent = findColumn(columns, name) ?? untyped(name);
  const after: Column = { ...changedInside(parent, (inside) => withText(inside, rest)), type: "json" };
  // Below a parent that is null the text gets a plain object, even where the other records have a list.
  const passesList = rest.length > 1 && (parent.mapValues ?? findColumn(columnsInside(parent), rest[0]))!.list;
  return withColumn(columns, passesList ? asJson(after) : after);
}

function fill(template: TemplateParts, record: XmlRecord): string | null {
  let text = "";
  for (const part of template) {
    const found = typeof part === "string" ? part : valueAt(record, part);
    if (found === null) return null;
    if (found === undefined) {
      const hint = 'check its name, or give it a value with an earlier "default" rule';
      throw new FieldError((part as KeyPath).join("/"), "the template needs it, but it is absent", hint);
    }
    text += typeof found === "object" ? toJson(found) : found;
  }
  return text;
}
