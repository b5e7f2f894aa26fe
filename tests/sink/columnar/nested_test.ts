import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { parse, run } from "../../../mod.ts";
import { parseJson } from "../../../runtime/base/json.ts";
import { cutAtRandom, valuesOf } from "../../columns/values.ts";
import { readArrow } from "../arrow/reader.ts";
import { loadWithWorker } from "../pool/workers.ts";
import { duckdb, folderTest, load } from "../support.ts";
import { nestedColumns, nestedRecords } from "./nested_records.ts";

const records = nestedRecords(4000);
const chunks = cutAtRandom(records, valuesOf(1).random, 700);

folderTest("Arrow holds nested values at every depth, across batches, spooled or not", async ({ path }) => {
  await load(path("a.arrow"), chunks, { columns: nestedColumns() });
  const found = readArrow(readFileSync(path("a.arrow")));
  assert.ok(found.batches > 1);
  assert.equal(found.types.groups, "Map<{key:Utf8, value:List<Struct<{n:Int64, words:List<Utf8>}>>}>");
  assert.deepEqual(found.records, records);
  await loadWithWorker(path("b.arrow"), chunks, { columns: nestedColumns(2) });
  assert.ok(readFileSync(path("a.arrow")).equals(readFileSync(path("b.arrow"))));
});

folderTest("Parquet's structs and maps read back in DuckDB, across pages and row groups", async ({ path }) => {
  const file = path("a.parquet");
  // Each of these long lists fills a page of its leaf.
  const long = (id, count) => ({
    ...records[0],
    id,
    groups: { long: [{ n: 1, words: Array.from({ length: count }, (_, at) => `${id} ${at}`) }] },
  });
  const all = [long(-3, 70_000), long(-2, 3), long(-1, 70_000), ...records];
  await load({ to: file, nested: "struct" }, [all.slice(0, 3), ...chunks], { columns: nestedColumns() });
  const part = "STRUCT(n BIGINT, words VARCHAR[])[]";
  assert.deepEqual((await duckdb(`DESCRIBE FROM '${file}'`)).map(([, type]) => type).slice(1, 5), [
    'STRUCT("at" TIMESTAMP WITH TIME ZONE, geo STRUCT(x DOUBLE, ok BOOLEAN))',
    `STRUCT("na""me" VARCHAR, price DECIMAL(38,2), "on" DATE, parts ${part})[]`,
    "MAP(VARCHAR, VARCHAR)",
    `MAP(VARCHAR, ${part})`,
  ]);
  assert.deepEqual(await duckdb(`SELECT num_row_groups > 1 FROM parquet_file_metadata('${file}')`), [[true]]);

  const items = `items::STRUCT("na""me" VARCHAR, price VARCHAR, "on" VARCHAR, parts ${part})[]`;
  const rows = await duckdb(
    `SELECT to_json({id: id, geo: buyer.geo, hasBuyer: buyer IS NOT NULL, micros: epoch_us(buyer."at")::text,
     items: ${items}, tags: tags, groups: groups})::text FROM '${file}'`,
  );
  const micros = (at) => String(BigInt(Date.parse(`${at.slice(0, 19)}Z`)) * 1000n + BigInt(at.slice(20, 26)));
  // DuckDB spells the year 0 as 1 BC.
  const spelt = (item) => item?.on?.startsWith("0000") ? { ...item, on: `0001${item.on.slice(4)} (BC)` } : item;
  assert.deepEqual(
    rows.map(([json]) => parseJson(json, true)),
    all.map(({ id, buyer, items, tags, groups }) => ({
      id,
      geo: buyer?.geo ?? null,
      hasBuyer: buyer !== null,
      micros: buyer?.at ? micros(buyer.at) : null,
      items: items && items.map(spelt),
      tags,
      groups,
    })),
  );

  const conditions = {
    "buyer.geo.x > 1000": ({ buyer }) => buyer?.geo?.x > 1000,
    "buyer.geo.ok": ({ buyer }) => buyer?.geo?.ok,
    "buyer.geo IS NULL": ({ buyer }) => !buyer?.geo,
    "buyer.\"at\" < '0100-01-01 00:00:00+00'": ({ buyer }) => buyer?.at?.startsWith("00"),
    "items[2].price > 990000": ({ items }) => items?.[1]?.price > 990000,
    "tags['ka'] IS NOT NULL": ({ tags }) => tags?.ka != null,
  };
  const lists = Object.keys(conditions).map((where) => `(SELECT list(id ORDER BY id) FROM '${file}' WHERE ${where})`);
  assert.deepEqual(
    (await duckdb(`SELECT ${lists}`))[0],
    Object.values(conditions).map((holds) => all.filter(holds).map(({ id }) => String(id))),
  );
});

folderTest("a nested value that doesn't fit is refused, and its neighbours stay", async ({ path }) => {
  const wrong = [
    [{ buyer: { other: 1 } }, /the struct "buyer" has no field "other"/],
    [{ buyer: "text" }, /expected an object at "buyer"/],
    [{ buyer: { at: "soon" } }, /expected datetime/],
    [{ buyer: { geo: { ok: "yes" } } }, /expected bool/],
    [{ items: [null, { parts: { n: 1 } }] }, /expected a list at "items\/parts"/],
    [{ items: [{ parts: [{ n: 1 }, { n: 2n ** 63n }] }] }, /fits 64 bits/],
    [{ items: [{ parts: [{ n: 1.5 }] }] }, /expected int/],
    [{ items: [{ price: "1".repeat(30) }, { price: `0.${"1".repeat(9)}` }] }, /38 digits of Arrow's/],
    [{ items: [{ on: "2020" }] }, /expected date/],
    [{ tags: { a: 1 } }, /expected string/],
    [{ groups: { a: [{ words: [["x"]] }] } }, /expected string/],
  ];
  const batches = wrong.map(([record]) => [records[1], record, records[2]]);
  const fine = [{ buyer: { at: "2020-01-01T00:00:00.0000001Z" } }];
  const { refused, warnings } = await load(path("a.arrow"), [...batches, fine], {
    columns: nestedColumns(),
    skip: true,
  });
  assert.equal(refused.length, wrong.length);
  wrong.forEach(([, reason], index) => assert.match(refused[index], new RegExp(`^2: .*${reason.source}`)));
  const kept = readArrow(readFileSync(path("a.arrow"))).records;
  assert.deepEqual(kept.slice(0, -1), wrong.flatMap(() => [records[1], records[2]]));
  assert.match(warnings.join(), /^"buyer\/at" has times finer than the microseconds that Arrow keeps/);
});

const XML = `<d xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<r id="1"><s a="1" b="x,y"><l a="2" b=" 3"/><l a="4"/><m k="a">5</m></s><l a="6" b="7"><l a="8"/></l><l b="1"/>
<m k="a" a="9">1</m><m k="aB">2</m></r><r id="2"/><r id="3"><s/><l xsi:nil="true"/><m k="b" xsi:nil="true"/></r></d>`;
const PAIR = { a: { path: "@a", type: "int" }, b: "@b" };
const INNER = { ...PAIR, l: { path: "l", list: true, fields: PAIR }, m: { path: "m", key: "@k", list: true } };
const FIELDS = {
  id: { path: "@id", type: "int" },
  s: { path: "s", fields: INNER },
  l: { path: "l", list: true, fields: INNER },
  m: { path: "m", key: "@k" },
  ms: { path: "m", key: "@k", fields: { a: PAIR.a, aB: "." } },
  ml: { path: "m", key: "@k", list: true, type: "int" },
};

async function toArrow(path, recipe) {
  await run({ ...recipe, sinks: [path("a.arrow")] }, new TextEncoder().encode(XML));
  return readArrow(readFileSync(path("a.arrow")));
}

/** A table can't tell a null from an absent key. */
function withoutNulls(value) {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutNulls(item)]));
}

folderTest("rules keep a nested field's shape where they can, and make it JSON where they can't", async ({ path }) => {
  const s = (more) => ({ s: { path: "s", fields: PAIR, ...more } });
  const m = { m: FIELDS.m };
  const cases = [
    [s(), [{ rename: { s: "t", "s/a": "n" } }, { keep: "t/n" }], "Struct<{n:Int64}>"],
    [s(), [{ set: { "s/a": "{{#}}", "s/c": true } }], "Struct<{a:Utf8, b:Utf8, c:Bool}>"],
    [s(), [{ split: { "s/b": "," } }, { delete: ["s/a", "s/absent"] }], "Struct<{b:List<Utf8>}>"],
    [s({ list: true }), [{ explode: "s" }], "Struct<{a:Int64, b:Utf8}>"],
    [s({ default: { a: 0 } }), [{ default: { s: { b: "" } } }], "Struct<{a:Int64, b:Utf8}>"],
    [s({ default: { a: "none" } }), [], "Utf8"],
    [s(), [{ delete: ["s/a", "s/b"] }], "Utf8"],
    [s(), [(record) => record], "Utf8"],
    [m, [{ rename: { "m/a": "c" } }, { case: "snake" }, { trim: "m/b" }], "Map<{key:Utf8, value:Utf8}>"],
    [m, [{ keep: "m/a" }, { coerce: { "m/a": "int" } }], "Map<{key:Utf8, value:Utf8}>"],
  ];
  for (const [fields, rules, type] of cases) {
    const { types, records } = await toArrow(path, { fields, rules });
    assert.deepEqual(Object.values(types), [type], JSON.stringify(rules));
    assert.deepEqual(withoutNulls(records), withoutNulls(parse(XML, { fields, rules })));
  }
});

folderTest("no rule makes a nested value change or get refused", async ({ path }) => {
  const key = fc.constantFrom("a", "a", "b", "l", "l", "m", "aB", "new");
  const at = fc.tuple(fc.constantFrom("s", "l", "m", "ms", "ml"), fc.array(key, { maxLength: 2 }))
    .map(([first, rest]) => [first, ...rest].join("/"));
  const by = (value) => fc.tuple(at, value).map((entry) => Object.fromEntries([entry]));
  const constant = fc.constantFrom("1", 5, 1.5, null, true, [], ["1"], { a: 1 }, { a: "1" }, [{ b: "x" }]);
  const rule = fc.oneof(
    ...Object.entries({
      rename: by(key),
      coerce: by(fc.constantFrom("string", "int", "float")),
      join: by(fc.constant(";")),
      split: by(fc.constant(",")),
      delete: at,
      keep: fc.array(at, { minLength: 1, maxLength: 4 }),
      list: at,
      flatten: by(key),
      default: by(constant),
      set: by(fc.oneof(constant, fc.constant("#{id}"))),
      lookup: by(fc.record({ 1: constant }, { noNullPrototype: true })),
      replace: by(fc.constant({ pattern: "1", with: "x" })),
      case: fc.constant("snake"),
      promote: fc.record({ up: at }, { noNullPrototype: true }),
      explode: at,
    }).map(([name, options]) => options.map((value) => ({ [name]: value }))),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(rule, { minLength: 1, maxLength: 3 }), async (rules) => {
      const recipe = { fields: FIELDS, rules, errors: { policy: "skip" } };
      const warnings = [];
      const options = { onWarning: (message) => warnings.push(message) };
      // What JSON columns can't hold either is no matter of nesting.
      const flat = await run({ ...recipe, sinks: [path("a.parquet")] }, new TextEncoder().encode(XML), options);
      const expected = parse(XML, recipe, options);
      fc.pre(flat.records === expected.length && !warnings.some((message) => message.includes(" mixes ")));
      await run({ ...recipe, sinks: [path("a.arrow")] }, new TextEncoder().encode(XML), options);
      assert.deepEqual(withoutNulls(readArrow(readFileSync(path("a.arrow"))).records), withoutNulls(expected));
    }),
    { seed: 2, numRuns: 50 },
  );
});

folderTest("tables that share a file keep a struct only if they agree on it", async ({ path }) => {
  const table = (select, fields) => ({
    select,
    fields: { same: { path: ".", fields: PAIR }, own: { path: ".", fields } },
  });
  const recipe = { tables: { s: table("r/s", { a: PAIR.a }), l: table("r/l", { b: "@b" }) } };
  const { types, records } = await toArrow(path, recipe);
  assert.deepEqual(types, { _table: "Utf8", same: "Struct<{a:Int64, b:Utf8}>", own: "Utf8" });
  assert.deepEqual(records, parse(XML, recipe));
});
