/** Checks what "Speed" in docs/recipes.md says: which rules and types the kernels run without calling JavaScript. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";
import { ProgramHost } from "../../runtime/extract/program_host.ts";
import { needsObjects } from "../../runtime/plan/job.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";
import { transforms } from "../../transforms/mod.ts";

const RECORD = `<r><n>12</n><f>1.50</f><ok>true</ok><yes>yes</yes><t> a,b </t><day>2020-03-04</day>
  <at>2020-03-04T05:06:07Z</at><local>2020-03-04T05:06:07+02:00</local><spaced>2020-03-04 05:06:07</spaced>
  <mail>Wed, 04 Mar 2020 05:06:07 GMT</mail><odd>007</odd><e>1e3</e><w><i>a</i><i>b</i></w>
  <p>10<sup>5</sup></p><u><base>/a/</base><value>b</value></u></r>`;
const CALLS = ["runStep", "meets", "render", "innerXml", "deferRecord"];

function whereItRuns(recipe) {
  if (needsObjects({ recipe: checkRecipe(recipe) })) return "objects";
  const originals = CALLS.map((name) => ProgramHost.prototype[name]);
  let calls = 0;
  CALLS.forEach((name, index) => {
    ProgramHost.prototype[name] = function (...args) {
      calls++;
      return originals[index].apply(this, args);
    };
  });
  try {
    parse(`<d>${RECORD}</d>`, recipe);
  } finally {
    CALLS.forEach((name, index) => ProgramHost.prototype[name] = originals[index]);
  }
  return calls > 0 ? "calls" : "kernels";
}

const RULES = {
  kernels: [
    { rename: { n: "m" } },
    { promote: ["w/i"] },
    { delete: ["n"] },
    { keep: ["n"] },
    { flatten: { w: "i" } },
    { list: ["n"] },
    { split: { t: "," } },
    { join: { "w/i": "," } },
    { default: { z: 1 } },
    { set: { z: 1, y: "/q/{n}" } },
    { trim: ["t"] },
    { lookup: { n: { 12: "dozen" } } },
    { explode: "w/i" },
    { case: "snake" },
    { coerce: { n: "int", f: "float", ok: "bool", at: "datetime", day: "date" } },
    { coerce: { f: "decimal" } },
    { filter: { n: { in: [12], gt: 3 }, at: { lt: "2021-01-01" }, t: { ne: "x", exists: true } } },
    { drop: { t: "x" } },
  ],
  calls: [
    { replace: { t: { pattern: "a", with: "b" } } },
    { markup: { t: "text" } },
    { resolve: { u: "url" } },
    { filter: { t: { matches: "a" } } },
    { filter: { t: { gt: "a" } } },
    { coerce: { odd: "int" } },
    { coerce: { e: "float" } },
    { coerce: { yes: "bool" } },
    { coerce: { local: "datetime" } },
    { coerce: { spaced: "datetime" } },
    { coerce: { mail: "datetime" } },
    { coerce: { day: { type: "date", format: "yyyy-MM-dd" } } },
    { coerce: { at: { type: "datetime", zone: "Europe/Paris" } } },
  ],
  objects: [{ wikitext: { key: "t" } }],
};

test("each built-in rule runs where the manual says", () => {
  const cases = Object.entries(RULES).flatMap(([where, rules]) => rules.map((rule) => [rule, where]));
  assert.deepEqual(cases.map(([rule]) => [rule, whereItRuns({ rules: [rule] })]), cases);
  const tried = new Set(cases.flatMap(([rule]) => Object.keys(rule)));
  assert.deepEqual(transforms.map(({ name }) => name).filter((name) => !tried.has(name)), []);
});

test("each type that renders markup calls JavaScript where the manual says", () => {
  const cases = [
    ["xml", "t", "calls"],
    ["object", "w", "kernels"],
    ["prose", "w", "kernels"],
    ["prose", "p", "calls"],
    ["html", "t", "kernels"],
    ["html", "w", "calls"],
  ];
  assert.deepEqual(cases.map(([type, path]) => [type, path, whereItRuns({ fields: { v: { path, type } } })]), cases);
});
