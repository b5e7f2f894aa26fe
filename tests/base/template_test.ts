import assert from "node:assert/strict";
import { test } from "node:test";
import { parseTemplate } from "../../runtime/base/template.ts";
import { valueAt } from "../../runtime/base/value_at.ts";
import { templateValue } from "../../runtime/sink/core/template.ts";

test("parseTemplate keeps doubled, lone and empty braces as text", () => {
  const { keys, literals } = parseTemplate("😀{{a}} {} {{{b/c}}}{d} {");
  assert.deepEqual(keys, ["b/c", "d"]);
  assert.deepEqual(literals, ["😀{a} {} {", "}", " {"]);
});

test("rules follow a path exactly, and sinks leniently", () => {
  const record = { "@id": 1, "x/y": 2, a: [{ b: null }, { b: [3, 4] }, {}] };
  const cases = [
    ["id", undefined, 1],
    ["x/y", undefined, 2],
    ["a/b", [null, 3, 4], [3, 4]],
    ["a/c", undefined, []],
    ["constructor", undefined, undefined],
  ];
  for (const [path, inRules, inSinks] of cases) {
    assert.deepEqual([valueAt(record, path.split("/")), templateValue(record, path)], [inRules, inSinks], path);
  }
});
