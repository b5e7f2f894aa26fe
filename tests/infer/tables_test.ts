import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import { test } from "node:test";
import fc from "fast-check";
import { parse as parseYaml } from "yaml";
import { parse, run } from "../../mod.ts";
import { inferRecipe } from "../../runtime/infer/mod.ts";
import { inShell } from "../shell.ts";
import { databaseTest } from "../sink/databases.ts";
import { duckdb, folderTest } from "../sink/support.ts";

const bytesOf = (xml) => new TextEncoder().encode(xml);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");

async function recipeOf(...documents) {
  const options = { tables: true, sampleBytes: Infinity, warn: assert.fail };
  return parseYaml(await inferRecipe(documents.map(bytesOf), options));
}

/** Each table's rows in reading order. An `_id` is left out, and a `_parent` is its row's table and index. */
async function tablesOf(xml) {
  const rows = parse(xml, await recipeOf(xml), { onWarning() {} }).sort((a, b) => a._id - b._id);
  const [tables, places] = [{}, new Map()];
  for (const { _table, _id, _parent, _source, ...values } of rows) {
    const table = tables[_table] ??= [];
    places.set(_id, `${_table} ${table.length}`);
    table.push(_parent == null ? values : { in: places.get(_parent), ...values });
  }
  return tables;
}

test("infer --tables makes a table of what repeats and columns of the rest, with parents several levels up", async () => {
  const xml =
    `<shop n="s"><all><order><to><name>A</name></to><lines><set><line q="1">x</line><line q="2"/></set></lines></order>
    <order><lines><set><line q="3"/></set></lines></order></all></shop>`;
  assert.deepEqual(await tablesOf(xml), {
    shop: [{ n: "s" }],
    order: [{ in: "shop 0", to_name: "A" }, { in: "shop 0", to_name: null }],
    line: [{ in: "order 0", q: 1, text: "x" }, { in: "order 0", q: 2, text: "" }, { in: "order 1", q: 3, text: "" }],
  });
  const { shop, line } = (await recipeOf(xml)).tables;
  assert.deepEqual([shop.fields._source, line.key, line.references], ["source()", "_id", { _parent: "order" }]);
});

test("infer --tables keeps presence, xsi:nil and xsi:type", async () => {
  const xml = `<d xmlns:i="http://www.w3.org/2001/XMLSchema-instance">
    <r><minor/><n i:nil="true"/><v i:type="int">1</v><to/></r><r><n>2</n><to k="x"/></r><r/></d>`;
  assert.deepEqual((await tablesOf(xml)).r, [
    { in: "d 0", minor: true, n: null, v_type: "int", v: 1, to_k: null, to: true },
    { in: "d 0", minor: false, n: 2, v_type: null, v: null, to_k: "x", to: true },
    { in: "d 0", minor: false, n: null, v_type: null, v: null, to_k: null, to: false },
  ]);
});

test("infer --tables takes an empty element that every row has for text", async () => {
  assert.deepEqual((await tablesOf("<d><r><role/></r><r><role/></r></d>")).r.map(({ role }) => role), ["", ""]);
});

test("infer warns that a schema without --xsd is read as data", () =>
  inShell(async (shell) => {
    shell.write("a.xsd", '<schema><element name="a"/><element name="b"/></schema>');
    assert.match((await shell.run("xmladle infer a.xsd")).stderr, /a\.xsd is read as data.*--xsd/);
  }));

test("infer --tables keeps mixed content as text and as markup", async () => {
  assert.deepEqual(await tablesOf("<d><t>Drying CO<sub>2</sub> and H<sub>2</sub></t></d>"), {
    d: [{ t: "Drying CO2 and H2", t_xml: "Drying CO<sub>2</sub> and H<sub>2</sub>" }],
  });
});

test("infer --tables makes one table of a recursive element, which takes deeper ones too", async () => {
  const xml = '<d><body><sec n="a"><sec n="b"><p>x</p><p>y</p></sec></sec></body></d>';
  assert.deepEqual(await tablesOf(xml), {
    d: [{}],
    body: [{ in: "d 0" }],
    sec: [{ in: "body 0", n: "a" }, { in: "sec 0", n: "b" }],
    p: [{ in: "sec 1", text: "x" }, { in: "sec 1", text: "y" }],
  });
  const recipe = await recipeOf(xml);
  assert.equal(recipe.tables.sec.references, undefined);
  const deeper = parse("<d><body><sec><sec><sec><p>z</p></sec></sec></sec></body></d>", recipe, {
    onWarning: assert.fail,
  });
  assert.deepEqual(deeper.map(({ _table }) => _table), ["p", "sec", "sec", "sec", "body", "d"]);
});

test("infer --tables takes a recursive root as one table, and a namesake that is only text as a column", async () => {
  assert.deepEqual(await tablesOf('<n k="a"><kids><n k="b"/><n k="c"/></kids></n>'), {
    n: [{ k: "a" }, { in: "n 0", k: "b" }, { in: "n 0", k: "c" }],
  });
  assert.deepEqual(await tablesOf("<d><Id><Org><Id>7</Id></Org></Id></d>"), { d: [{ Id_Org_Id: 7 }] });
});

test("infer --tables keeps a property list's keys with their values", async () => {
  const xml = `<plist><dict><key>a</key><true/><key>b</key><dict><key>c</key><string>x</string></dict>
    <key>d</key><false/></dict></plist>`;
  assert.deepEqual(await tablesOf(xml), {
    plist: [{}],
    dict: [{ in: "plist 0", key: null }, { in: "dict 0", key: "b" }],
    entry: [
      { in: "dict 0", key: "a", element: "true", value: "" },
      { in: "dict 1", key: "c", element: "string", value: "x" },
      { in: "dict 0", key: "d", element: "false", value: "" },
    ],
  });
});

test("infer --tables makes one table of children whose names are data", async () => {
  const { item } = await tablesOf(`<d>${times(5000, (n) => `<id${n} n="${n}"/>`)}</d>`);
  assert.deepEqual([item.length, item[0], item[4999].n], [5000, { in: "d 0", element: "id0", n: 0 }, 4999]);
  const { tables } = await recipeOf(`<d>${times(1001, (n) => `<id${n}><t/><t/></id${n}>`)}</d>`);
  assert.deepEqual(Object.values(tables).map(({ select }) => select), ["/d", "/d/*", "/d/*/t"]);
});

test("children that differ only in their names, as XBRL's facts do, are one table or the records", async () => {
  const facts = times(
    8,
    (n) => `<g:C${n} id="a${n}" ref="c">${n}</g:C${n}><g:C${n} id="b${n}" ref="c" unit="u">1</g:C${n}>`,
  );
  const xml = `<d xmlns:g="urn:g"><context id="c"><at>x</at></context>${facts}<g:Once ref="c">9</g:Once></d>`;
  const { d, item, ...others } = await tablesOf(xml);
  assert.deepEqual([d, others, item.length], [[{ context_id: "c", context_at: "x" }], {}, 17]);
  const last = { element: "g:Once", id: null, ref: "c", unit: null, text: 9 };
  assert.deepEqual(item.at(-1), { in: "d 0", ...last });
  const recipe = parseYaml(await inferRecipe([bytesOf(xml)], { sampleBytes: Infinity, warn() {} }));
  assert.deepEqual(parse(xml, recipe, { onWarning() {} }).at(-1), last);
});

test("infer --tables makes one table of each element that recurs in several places", async () => {
  const { tables } = await recipeOf("<d><s><a><a/><b><b/></b></a></s><s><b><b/><a><a/></a></b></s></d>");
  assert.deepEqual(Object.values(tables).map(({ select }) => select), ["/d", "/d/s", "//a", "//b"]);
});

test("infer --tables doesn't hold a whole dump for some stray text, and says so", async () => {
  const [warnings, xml] = [[], `<d>stray${`<r>${"x".repeat(1e6)}</r>`.repeat(65)}</d>`];
  const options = { tables: true, sampleBytes: Infinity, warn: (message) => warnings.push(message) };
  const { tables } = parseYaml(await inferRecipe([bytesOf(xml)], options));
  assert.deepEqual(Object.keys(tables.d.fields), ["_id", "_source"]);
  assert.match(warnings.join(), /^the text between the children of \/d is left out/);
});

test("infer --tables gives each root a table, and tells namesakes by their ancestors", async () => {
  const { tables } = await recipeOf("<a><t/><t/></a>", "<b><ts><t/><t/></ts></b>", "<x:a><u/><u/></x:a>");
  assert.deepEqual(Object.keys(tables), ["a", "a_t", "b", "ts", "x_a", "u"]);
});

test("infer --tables takes two prefixes for one namespace as one name, and two namespaces as two", async () => {
  const xml = `<d xmlns="urn:a"><r><id>1</id><t>x</t><dc:t xmlns:dc="urn:dc">y</dc:t></r>
    <a:r xmlns:a="urn:a"><a:id>2</a:id></a:r></d>`;
  assert.deepEqual((await tablesOf(xml)).r, [
    { in: "d 0", id: 1, t: "x", dc_t: "y" },
    { in: "d 0", id: 2, t: null, dc_t: null },
  ]);
});

const LONG = "é".repeat(40);
const AWKWARD_ROW = `<r _id="a" _PARENT="b" xmin="1" Name="c" p:name="d" ${LONG}a="e" ${LONG}b="f" big="${
  "9".repeat(25)
}">
  <name>g</name><NAME>h</NAME><a-b>19.90</a-b><a><b>2021-01-01+01:00</b></a><at>2024-02-29T10:00:00.5+01:00</at></r>`;
const WIDE_ROW = `<wide>${times(2100, (n) => `<c${n}>twenty-two characters.</c${n}>`)}</wide>`;
const AWKWARD = `<sqlite_master xmlns:p="urn:p">${AWKWARD_ROW.repeat(2)}<R/><R/>${WIDE_ROW.repeat(2)}</sqlite_master>`;

test("infer --tables gives names that are short and distinct in any case, and splits a wide table", async () => {
  const { tables } = await recipeOf(AWKWARD);
  for (const names of [Object.keys(tables), ...Object.values(tables).map(({ fields }) => Object.keys(fields))]) {
    assert.equal(new Set(names.map((name) => name.toLowerCase())).size, names.length);
    assert.ok(names.length <= 500 && names.every((name) => Buffer.byteLength(name) <= 63));
  }
  assert.equal(Object.keys(tables.r.fields).length, 2 + 13);
  assert.deepEqual(tables.wide_8.references, { _parent: "wide" });
});

databaseTest("takes inferred tables with awkward names and many columns", async ({ to, rows }) => {
  await run({ ...await recipeOf(AWKWARD), sinks: [to] }, bytesOf(AWKWARD), { onWarning: assert.fail });
  const row = [1, "9".repeat(25), "19.90"];
  assert.deepEqual(await rows("SELECT xmin_value, big, a_b FROM r"), [row, row]);
  assert.deepEqual(await rows("SELECT count(c0), count(c2099) FROM wide JOIN wide_8 USING (_id)"), [[2, 2]]);
});

folderTest("Parquet takes inferred tables with awkward names", async (folder) => {
  await run({ ...await recipeOf(AWKWARD), sinks: [folder.path("{table}.parquet")] }, bytesOf(AWKWARD));
  const [r, root] = ["r", "_sqlite_master"].map((table) => `'${folder.path(`${table}.parquet`)}'`);
  const query = `SELECT sum(a_b)::text, max(big)::text FROM ${r} AS r JOIN ${root} AS root ON r._parent = root._id`;
  assert.deepEqual(await duckdb(query), [["39.80", "9".repeat(25)]]);
});

test("--infer converts by the recipe of infer --tables --all", () =>
  inShell(async ({ run }) => {
    const inputs = "examples/shop.xml examples/feed.xml";
    const direct = await run(`xmladle ${inputs} --infer`);
    assert.deepEqual([direct.code, direct.stderr], [0, ""]);
    assert.match(direct.stdout, /"_table":"order".*"customer_zip":"01234"/);
    assert.deepEqual(await run(`xmladle infer --tables --all ${inputs} > r.yaml; xmladle r.yaml ${inputs}`), direct);
  }));

/** Trees of few names, so that they repeat, recur and clash. Each `?` stands for a value. */
const documents = fc.letrec((tie) => {
  const name = fc.constantFrom("a", "b", "A", "p:a", "q:a", "r:a", "p:b", "a_b", "text", "_id");
  const element = (content) =>
    fc.tuple(name, fc.subarray(["a", "k", "p:k"]), content).map(([name, attributes, inner]) =>
      `<${name}${attributes.map((key) => ` ${key}="?"`).join("")}>${inner}</${name}>`
    );
  const several = (item) => fc.array(item, { maxLength: 4 }).map((items) => items.join(""));
  const value = fc.oneof(fc.constantFrom("<s>?</s>", "<t/>"), tie("element"));
  return {
    element: element(tie("content")),
    content: fc.oneof(
      { maxDepth: 5, depthSize: "large" },
      fc.constantFrom("?", "", " ", "<![CDATA[?]]>"),
      { weight: 4, arbitrary: several(tie("element")) },
      several(value.map((xml) => `<key>?</key>${xml}`)),
      several(fc.oneof(tie("element"), fc.constantFrom("?", "? and enough words to make this text prose"))),
    ),
  };
}).element;

test("inferred tables lose no value of any document, and every row's parent exists", async () => {
  const property = fc.asyncProperty(fc.array(documents, { minLength: 1, maxLength: 2 }), async (roots) => {
    const values = [];
    const prefixes = ' xmlns:p="urn:one" xmlns:q="urn:one" xmlns:r="urn:two"';
    const xml = roots.map((root) => root.replace(/^<[^ >]+/, `$&${prefixes}`)).join("").replaceAll(
      "?",
      () => `v${values.push(`v${values.length + 1};`)};`,
    );
    const recipe = await recipeOf(xml);
    const warnings = [];
    const rows = parse(xml, recipe, { onWarning: (message) => warnings.push(message) });
    const held = new Set(rows.flatMap(Object.values).join().match(/v\d+;/g));
    assert.deepEqual(values.filter((value) => !held.has(value)), []);
    assert.deepEqual(warnings.filter((message) => !message.includes("no record between")), []);

    const tableOf = new Map(rows.map(({ _id, _table }) => [_id, _table]));
    assert.equal(tableOf.size, rows.length);
    assert.equal(rows.filter(({ _parent }) => _parent == null).length, roots.length);
    for (const row of rows) {
      assert.ok(Object.values(row).every((value) => value === null || typeof value !== "object"));
      if (row._parent == null) continue;
      assert.ok(tableOf.has(row._parent) && row._parent < row._id);
      const { references } = recipe.tables[row._table];
      if (references) assert.equal(tableOf.get(row._parent), references._parent);
    }
  });
  await fc.assert(property, {
    seed: Number(process.env.XMLADLE_TEST_SEED ?? 1),
    numRuns: Number(process.env.XMLADLE_TEST_RUNS ?? 60),
  });
});
