import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import fc from "fast-check";
import { run } from "../../mod.ts";
import { withFile } from "../recipe/helpers.ts";

/** For a long run: XMLADLE_RUNS=20000 XMLADLE_SEED=7. */
const RUNS = { seed: Number(process.env.XMLADLE_SEED ?? 1), numRuns: Number(process.env.XMLADLE_RUNS ?? 300) };

const few = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength });
const mapOf = (key, item) => few(fc.tuple(key, item), 3, 1).map(Object.fromEntries);

// Few names, so that rules meet keys and keys meet each other.
const name = fc.constantFrom("a", "a", "b", "b", "c", "aB", "a_b", "__proto__");
const text = fc.constantFrom(
  ...[
    "",
    " ",
    "1",
    "0",
    "007",
    " -5 ",
    "+0",
    "-0",
    "9007199254740993",
    "1.50",
    "1e3",
    "-0.0",
    ".5",
    "1e999",
    "0.0000001",
  ],
  ...["0.1234567890123456789", "123456789012345678901234", "True", "no", "x", "é😀", 'say "a\\b"', "a,b,,c", "a, b|c"],
  ...["&lt;p>x&amp;amp;&lt;br>y", "&#49;2", "a&#10;b", "a\r\nb", "2020-02-29", "2021-02-29", "2020-01-01T10:00:00.250"],
  ...["2020-01-01 23:30:00-02:00", "2020-01-01T24:00:00Z", "2020-01-01T23:59:60", "Tue, 3 Jun 2008 11:05:30 GMT"],
);

function element(tag, depth) {
  const content = depth === 0 ? text : fc.oneof(
    text,
    few(element(name, depth - 1), 4).map((children) => children.join("\n")),
    few(fc.oneof(text, element(name, depth - 1), fc.constant("<![CDATA[1<]]><!--c-->")), 3).map((parts) =>
      parts.join("")
    ),
  );
  const attributes = fc.oneof(fc.constant({}), mapOf(name, text))
    .map((map) => Object.entries(map).map(([key, value]) => ` ${key}='${value}'`).join(""));
  return fc.tuple(tag, attributes, content).map(([tag, attributes, content]) =>
    `<${tag}${attributes}>${content}</${tag}>`
  );
}

const xml = few(element(fc.constant("r"), 2), 6, 1).map((records) => `<d a="1">\n${records.join("\n")}</d>`);

const key = fc.oneof({ weight: 4, arbitrary: name }, fc.constantFrom("@a", "@b", "#text"));
const path = fc.oneof({ weight: 2, arbitrary: key }, few(key, 3, 2).map((keys) => keys.join("/")));
const type = fc.constantFrom("string", "int", "float", "bool", "datetime", "date");
const constant = fc.constantFrom("1", "x,y", 5, null, true, [], ["1"], { a: "1" }, 2n ** 60n);

const rule = fc.oneof(
  ...Object.entries({
    rename: mapOf(path, key),
    coerce: mapOf(path, fc.oneof(type, fc.constant({ type: "datetime", zone: "Asia/Tokyo" }))),
    split: mapOf(path, fc.constantFrom(",", [",", ", ", "|"], "\n", '"', "\\", "é", "n", "&")),
    delete: few(path, 3, 1),
    keep: few(path, 4, 1),
    list: few(path, 3, 1),
    trim: few(path, 3, 1),
    flatten: mapOf(path, key),
    default: mapOf(path, constant),
    set: mapOf(path, constant),
    lookup: mapOf(path, mapOf(fc.constantFrom("", "1", "x"), constant)),
    replace: mapOf(path, fc.constant({ pattern: "\\d", with: "1" })),
    markup: mapOf(path, fc.constantFrom("text", "tree", "links")),
    case: fc.constantFrom("snake", "camel", "lower"),
    filter: mapOf(path, fc.constant({ exists: false })),
    explode: path,
  }).map(([rule, options]) => fc.record({ [rule]: options })),
);

function fields(depth) {
  const path = fc.constantFrom("a", "b", "a[1]", "a|b", ".//a", "a/b", ".", "*");
  const list = fc.boolean();
  return mapOf(
    name,
    fc.oneof(
      fc.record({ path: fc.oneof(path, fc.constantFrom("@a", "*/@b", "name()", "/d/@a")), type, list }),
      fc.record({ path, type: fc.constantFrom("xml", "object"), list }),
      fc.record({ path, type: fc.constant("exists") }),
      fc.record({ path, type: fc.constantFrom("int", "string"), list, default: fc.constant("3") }),
      ...depth > 0 ? [fc.record({ path, list, fields: fields(depth - 1) })] : [],
    ),
  );
}

/** The records and record errors of a run. A rule's number differs once another is put before it. */
async function outcome(recipe, xml, folder) {
  const [output, rejects] = [join(folder, "out.jsonl"), join(folder, "rejects.jsonl")];
  const full = { ...recipe, sinks: [output], errors: { policy: "skip", rejects } };
  await run(full, new TextEncoder().encode(xml), { onWarning() {} });
  return [output, rejects].map((file) => readFileSync(file, "utf8").replace(/rules\[\d+\]/g, "rules[]"));
}

function agree(recipes) {
  return withFile("unused", "", (_, folder) =>
    fc.assert(
      fc.asyncProperty(recipes, xml, async (recipe, xml) => {
        const onObjects = { ...recipe, rules: [(record) => record, ...recipe.rules] };
        assert.deepEqual(await outcome(recipe, xml, folder), await outcome(onObjects, xml, folder));
      }),
      RUNS,
    ));
}

test("both back ends give the same records and errors for a shape with rules", () =>
  agree(
    fc.record({
      shape: fc.constantFrom("compact", { attributes: "" }, { attributes: "", text: "a" }),
      rules: few(rule, 4),
    }),
  ));

test("both back ends give the same records and errors for fields with rules", () =>
  agree(fc.record({ fields: fields(1), rules: few(rule, 4) })));
