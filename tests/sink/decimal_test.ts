/** Decimals from a document to every kind of sink, as outside readers see them. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { parse, run } from "../../mod.ts";
import { databaseTest, postgresTest, sqliteTest } from "./databases.ts";
import { duckdb, folderTest } from "./support.ts";

const LONG = "1234567890123456789.01";
const decimal = (path, more = {}) => ({ path, type: "decimal", ...more });
const FLAT = { fields: { v: decimal("@v") } };
const rowsOf = (values) => `<d>${values.map((value) => `<r v="${value}"/>`).join("\n")}</d>`;

const ORDERS = `<d><r v="19.90"><p>0.10</p><p>${LONG}</p></r><r v="-5"><p>+07.0</p></r><r v=""/></d>`;
const NESTED = {
  fields: {
    v: decimal("@v"),
    all: decimal("p", { list: true }),
    lines: { path: "p", list: true, fields: { price: decimal("."), text: "." } },
  },
};
const FIRST_LINES = `[{"price":0.10,"text":"0.10"},{"price":${LONG},"text":"${LONG}"}]`;
const LINES = `{"v":19.90,"all":[0.10,${LONG}],"lines":${FIRST_LINES}}
{"v":-5,"all":[7.0],"lines":[{"price":7.0,"text":"+07.0"}]}
{"v":null,"all":[],"lines":[]}
`;
/** The same records by way of objects. */
const AFTER_FUNCTION = {
  ...NESTED,
  rules: [(record) => record, { coerce: { v: "decimal", "lines/price": "decimal", all: "decimal" } }, { list: "all" }],
};

function convert(folder, xml, recipe, sinks, options = {}) {
  writeFileSync(folder.path("in.xml"), xml);
  return run({ ...recipe, sinks }, folder.path("in.xml"), options);
}

async function jsonOf(folder, xml, recipe) {
  await convert(folder, xml, recipe, [folder.path("out.jsonl")]);
  return readFileSync(folder.path("out.jsonl"), "utf8");
}

folderTest("decimals are the same in each sink, alone or with others, and after a function", async (folder) => {
  const [json, csv, parquet] = ["out.jsonl", "out.csv", "out.parquet"].map(folder.path);
  for (const recipe of [NESTED, AFTER_FUNCTION]) {
    const records = [];
    for (const sinks of [[csv, parquet], [json, csv, parquet, (record) => records.push(record)]]) {
      await convert(folder, ORDERS, recipe, sinks);
      assert.equal(readFileSync(csv, "utf8").split("\r\n")[2], '-5,[7.0],"[{""price"":7.0,""text"":""+07.0""}]"');
      assert.deepEqual(await duckdb(`SELECT typeof(v), v::text, "all"::text FROM '${parquet}'`), [
        ["DECIMAL(38,2)", "19.90", `[0.10, ${LONG}]`],
        ["DECIMAL(38,2)", "-5.00", "[7.00]"],
        ["DECIMAL(38,2)", null, "[]"],
      ]);
    }
    assert.equal(readFileSync(json, "utf8"), LINES);
    assert.deepEqual(records[1], { v: "-5", all: ["7.0"], lines: [{ price: "7.0", text: "+07.0" }] });
    assert.deepEqual(records[0].all, ["0.10", LONG]);
    assert.deepEqual(await parse(ORDERS, recipe), records);
  }
});

folderTest("rules move decimals about, and a function leaves their text", async (folder) => {
  const xml = '<d><r><o a="1.10" b="2.20"/><o a="3.30"/></r></d>';
  const fields = { o: { path: "o", list: true, fields: { a: decimal("@a"), b: decimal("@b") } } };
  const cases = [
    [[{ explode: "o" }, { promote: "o/a" }, { filter: { a: 1.1 } }], '{"o":{"b":2.20},"a":1.10}'],
    [
      [{ explode: "o" }, { set: { "o/a": "${o/a}" } }, { filter: { "o/b": { gt: 2 } } }],
      '{"o":{"a":"$1.10","b":2.20}}',
    ],
    [[{ promote: ["o/a", "o/b"] }, { join: { a: "+" } }], '{"a":"1.10+3.30","b":[2.20,null]}'],
    [
      [{ default: { "o/b": "0.00" } }, { lookup: { "o/a": { "1.10": 1e-7 } } }, { rename: { "o/a": "c" } }],
      '{"o":[{"c":0.0000001,"b":2.20},{"c":3.30,"b":0.00}]}',
    ],
    [[{ promote: "o/a" }, { keep: "a" }, { lookup: { a: { "1.10": "low" } } }], '{"a":["low","3.30"]}'],
    [[({ o }) => ({ a: o[0].a })], '{"a":"1.10"}'],
  ];
  for (const [rules, line] of cases) assert.equal(await jsonOf(folder, xml, { fields, rules }), `${line}\n`);
});

folderTest("the values of a field with a key are decimals, also when they are spread", async (folder) => {
  const xml = '<d><r id="1"><p k="net">1.10</p><p k="tax">0.20</p></r></d>';
  const fields = (spread) => ({ id: "@id", p: decimal("p", { key: "@k", spread }) });
  assert.equal(await jsonOf(folder, xml, { fields: fields(false) }), '{"id":"1","p":{"net":1.10,"tax":0.20}}\n');
  const recipe = { fields: fields(true), rules: [{ rename: { tax: "vat" } }] };
  assert.equal(await jsonOf(folder, xml, recipe), '{"id":"1","net":1.10,"vat":0.20}\n');
  assert.deepEqual(parse(xml, recipe), [{ id: "1", net: "1.10", vat: "0.20" }]);
  const to = folder.path("out.parquet");
  await convert(folder, xml, recipe, [to]);
  assert.deepEqual(await duckdb(`SELECT typeof(net), vat::text FROM '${to}'`), [["DECIMAL(38,2)", "0.20"]]);
});

folderTest("a filter tells apart decimals that are one float", async (folder) => {
  const xml = rowsOf(["0.1", "0.10000000000000000001", "0.10000000000000000000"]);
  const kept = (test) => jsonOf(folder, xml, { ...FLAT, rules: [{ filter: { v: test } }] });
  assert.equal(await kept({ gt: 0.1 }), '{"v":0.10000000000000000001}\n');
  assert.equal(await kept(0.1), '{"v":0.1}\n{"v":0.10000000000000000000}\n');
  assert.equal(await kept({ gte: "0.10000000000000000001" }), '{"v":0.10000000000000000001}\n');
});

folderTest("Parquet finds a scale in the last row group, and its bounds let filters work", async (folder) => {
  const count = 300_000;
  const values = Array.from(
    { length: count },
    (_, n) => `${n < count / 2 ? "-" : ""}${n % 3 ? n : 7}00000000000000000000.5`,
  );
  const to = folder.path("out.parquet");
  await convert(folder, rowsOf([...values, "0.125"]), FLAT, [to], { jobs: 2 });
  const sum = values.reduce((total, value) => total + BigInt(value.replace(".", "")), 0n) * 100n + 125n;
  assert.deepEqual(await duckdb(`SELECT typeof(min(v)), replace(sum(v)::text, '.', '') FROM '${to}'`), [[
    "DECIMAL(38,3)",
    String(sum),
  ]]);
  assert.deepEqual(await duckdb(`SELECT count(DISTINCT row_group_id) > 1 FROM parquet_metadata('${to}')`), [[true]]);
  for (
    const [test, found] of Object.entries({
      "< 0": count / 2,
      "= 0.125": 1,
      [`= ${values.at(-1)}`]: 1,
      [`= ${values[count / 2 - 1]}`]: 1,
    })
  ) {
    assert.deepEqual(await duckdb(`SELECT count(*)::int FROM '${to}' WHERE v ${test}`), [[found]], test);
  }
});

folderTest("Parquet refuses what takes a column beyond 38 digits, and nothing else", async (folder) => {
  const to = folder.path("out.parquet");
  const nines = (count) => "9".repeat(count);
  const stored = async (values, settings) => {
    await convert(
      folder,
      rowsOf(values),
      { fields: { v: decimal("@v", settings) }, errors: { policy: "skip" } },
      [to],
      { onWarning() {} },
    );
    return (await duckdb(`SELECT v::text FROM '${to}'`)).flat();
  };
  assert.deepEqual(await stored([nines(39), `-${nines(37)}`, "0.25", "1.5000"]), [`-${nines(37)}.0`, "1.5"]);
  assert.deepEqual(await stored([nines(37), nines(36), "1.5000", "1.5000"], { scale: 2 }), [
    `${nines(36)}.00`,
    "1.50",
    "1.50",
  ]);
  await assert.rejects(
    convert(folder, rowsOf([nines(39)]), FLAT, [to]),
    /in\.xml:1:4: field "v": 9+ needs more than the 38 digits/,
  );
});

folderTest("tables that share a column keep the digits of its decimals", async (folder) => {
  const to = folder.path("out.parquet");
  for (const [type, stored] of [["int", "DECIMAL(38,2)"], ["float", "JSON"]]) {
    const tables = { a: { select: "a", ...FLAT }, b: { select: "b", fields: { v: { path: "@v", type } } } };
    await convert(folder, `<d><a v="${LONG}"/><b v="2"/></d>`, { tables }, [to]);
    assert.deepEqual(await duckdb(`SELECT typeof(v), v::text FROM '${to}' WHERE _table = 'a'`), [[stored, LONG]]);
  }
});

sqliteTest("holds decimals as text", async ({ to, rows }, folder) => {
  for (const recipe of [NESTED, AFTER_FUNCTION]) {
    await convert(folder, ORDERS, recipe, [{ to, ifExists: "replace" }]);
    assert.deepEqual(rows("SELECT v FROM d"), [["19.90"], ["-5"], [null]]);
    assert.deepEqual(rows('SELECT "all", lines FROM d LIMIT 1'), [[`[0.10,${LONG}]`, FIRST_LINES]]);
  }
});

postgresTest("holds decimals as numeric, and as numbers in jsonb", async ({ to, rows, columns }, folder) => {
  for (const recipe of [NESTED, AFTER_FUNCTION]) {
    await convert(folder, ORDERS, recipe, [{ to, ifExists: "replace" }]);
    assert.deepEqual(await columns("d"), [["v", "numeric"], ["all", "numeric[]"], ["lines", "jsonb"]]);
    assert.deepEqual(await rows(`SELECT v::text, "all"::text, (lines->0->'price')::text FROM d`), [
      ["19.90", `{0.10,${LONG}}`, "0.10"],
      ["-5", "{7.0}", "7.0"],
      [null, "{}", null],
    ]);
  }
});

databaseTest("refuses the decimals that an existing column would round", async ({ to, rows }, folder) => {
  for (const type of ["numeric(10,2)", "double precision"]) {
    await rows("DROP TABLE IF EXISTS d");
    await rows(`CREATE TABLE d (v ${type}, text text, nested json)`);
    const fields = { v: decimal("@v"), text: decimal("@v"), nested: { path: ".", fields: FLAT.fields } };
    const xml = rowsOf(["19.90", "0.12345678901234567891", LONG, "12345678901234567890123"]);
    await convert(folder, xml, { fields, errors: { policy: "skip" } }, [{ to, ifExists: "append" }], {
      onWarning() {},
    });
    assert.deepEqual(await rows("SELECT CAST(v AS double precision), text, CAST(nested AS text) FROM d"), [[
      19.9,
      "19.90",
      '{"v":19.90}',
    ]]);
  }
});
