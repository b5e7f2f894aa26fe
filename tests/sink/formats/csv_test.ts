import assert from "node:assert/strict";
import fc from "fast-check";
import { toJson } from "../../../runtime/base/json.ts";
import { cutAtRandom, valuesOf } from "../../columns/values.ts";
import { columnsOf, duckdb, folderTest, load } from "../support.ts";

folderTest("csv quotes only where needed, and tells empty text from null", async ({ path, read }) => {
  const records = [{ a: "x y", b: 'say "hi"', c: "1,2" }, { a: "", b: null, c: "l\nm" }, {
    a: 2n ** 70n,
    b: true,
    c: "t\tu",
  }];
  await load([path("a.csv"), path("a.tsv")], [records]);
  assert.equal(read("a.csv"), 'a,b,c\r\nx y,"say ""hi""","1,2"\r\n"",,"l\nm"\r\n1180591620717411303424,true,t\tu\r\n');
  assert.equal(read("a.tsv").split("\r\n")[1], 'x y\t"say ""hi"""\t1,2');
  assert.match(read("a.tsv"), /\t"t\tu"\r\n$/);
});

folderTest("csv fills up earlier rows for a late column", async ({ path, read, list }) => {
  await load(path("a.csv"), [[{}, { a: 'x"\r\n' }], [{ a: "y" }, { late: ["1", { b: 2 }], last: 3 }]]);
  assert.equal(read("a.csv"), 'a,late,last\r\n,,\r\n"x""\r\n",,\r\ny,,\r\n,"[""1"",{""b"":2}]",3\r\n');
  assert.deepEqual(list(), ["a.csv"]);
});

folderTest("csv has only the columns that turn up, unless the recipe knows them all", async ({ path, read }) => {
  for (const [complete, expected] of [[false, "b\r\n1\r\n"], [true, "a,b\r\n,1\r\n"]]) {
    await load(path("a.csv"), [[{ b: 1 }]], { columns: columnsOf({ a: "int", b: "int" }, complete) });
    assert.equal(read("a.csv"), expected);
  }
});

folderTest("csv drops @ and # from names unless two would be alike", async ({ path, read }) => {
  await load(path("a.csv"), [[{ "@a": 1, "#text": 2, "@id": 3, "@ID": 4 }, JSON.parse('{"id":5,"__proto__":6}')]]);
  assert.equal(read("a.csv"), "a,text,'@id,ID,id,__proto__\r\n1,2,3,4,,\r\n,,,,5,6\r\n");
});

folderTest("csv keeps text from running as a formula, and counts it", async ({ path, read }) => {
  const records = ["=1+1", "+a", "-2+3", "@x", "\tx", "\rx", "-5", "+1.5e3", -7, "a=b"].map((v) => ({ v }));
  const { warnings } = await load([path("a.csv"), { to: path("b.csv"), formulas: "keep" }], [records]);
  assert.equal(read("a.csv"), `v\r\n'=1+1\r\n'+a\r\n'-2+3\r\n'@x\r\n'\tx\r\n"'\rx"\r\n-5\r\n+1.5e3\r\n-7\r\na=b\r\n`);
  assert.doesNotMatch(read("b.csv"), /'/);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /^6 cells .*formulas: keep/);
});

folderTest("csv keeps no trace of a refused record", async ({ path, read }) => {
  const { refused, warnings } = await load(path("a.csv"), [[{ b: "=1", a: "x" }, { a: 1 }, { d: 2, a: [1] }]], {
    columns: columnsOf({ a: "int" }, false),
    skip: true,
  });
  assert.deepEqual([read("a.csv"), warnings], ["a\r\n1\r\n", []]);
  assert.match(refused.join("\n"), /^1: field "a": expected int.*\n3: field "a": expected int/);
});

folderTest("csv reads back in DuckDB as any records that were written", async ({ path }) => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", "😀", ",", '"', "\n", "\r", " ", "\\") });
  const chunks = fc.array(fc.array(fc.record({ a: text, b: text, c: text }, { requiredKeys: [] }), { minLength: 1 }));
  const property = fc.asyncProperty(chunks, async (chunks) => {
    chunks.push([{ a: "", b: "", c: "" }]);
    await load({ to: path("a.csv"), formulas: "keep" }, chunks);
    const dialect =
      `header = true, all_varchar = true, allow_quoted_nulls = false, delim = ',', quote = '"', escape = '"', new_line = '\\r\\n'`;
    const rows = await duckdb(`SELECT a, b, c FROM read_csv('${path("a.csv")}', ${dialect})`);
    assert.deepEqual(rows, chunks.flat().map(({ a = null, b = null, c = null }) => [a, b, c]));
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

/** The plain way to write CSV, and the number of formulas in it. */
function plainCsv(records, separator, guards) {
  let formulas = 0;
  function cell(value = null) {
    if (value === null) return "";
    if (typeof value !== "object" && typeof value !== "string") {
      return String(value);
    }
    let text = typeof value === "string" ? value : toJson(value);
    if (
      guards && /^[=+\-@\t\r]/.test(text) &&
      !/^[+-](\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)
    ) {
      formulas++;
      text = `'${text}`;
    }
    return text === "" || text.includes(separator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }
  const keys = [...new Set(records.flatMap(Object.keys))];
  const rows = [keys, ...records.map((record) => keys.map((key) => record[key]))];
  return {
    text: rows.map((row) => `${row.map((value) => cell(value)).join(separator)}\r\n`).join(""),
    formulas,
  };
}

folderTest("csv and tsv are those of a plain writer, for any values and batches", async ({ path, read }) => {
  for (let seed = 1; seed <= 8; seed++) {
    const { random, some, json, float } = valuesOf(seed);
    const almostNumber = () => ["+", "-"][random(2)] + some(5, () => "01.eE+-"[random(7)]).join("");
    const entry = (n) => [`c${random(2 + (n >> 7))}`, [json, json, float, almostNumber][random(4)]()];
    const records = Array.from({ length: 2000 }, (_, n) => Object.fromEntries(some(5, () => entry(n))));
    const [name, separator, guards] = [seed % 2 ? "a.csv" : "a.tsv", seed % 2 ? "," : "\t", seed > 2];
    const spec = guards ? path(name) : { to: path(name), formulas: "keep" };
    const { warnings } = await load(spec, cutAtRandom(records, random, 300));
    const { text, formulas } = plainCsv(records, separator, guards);
    assert.deepEqual(read(name).split("\r\n"), text.split("\r\n"));
    assert.deepEqual(warnings.map((warning) => parseInt(warning)), guards ? [formulas] : []);
  }
});

folderTest("csv fills up many short rows for many late columns", async ({ path, read }) => {
  const late = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`c${n}`, n]));
  const chunks = [Array(3000).fill({ a: 1 }), [late], Array(3000).fill({ a: 2 })];
  await load(path("a.csv"), chunks);
  assert.ok(read("a.csv") === plainCsv(chunks.flat(), ",", true).text);
});

folderTest(
  "csv is the same when a column turns up after the file has stopped spooling",
  async ({ path, read, list }) => {
    const long = Array.from({ length: 20 }, (_, n) => [{ "@a": `"${n}"\r\n`.padEnd(2 ** 20, "x") }, { b: n }]);
    for (const late of [[], [[{ a: "=1" }], ...long.slice(0, 2), [{ c: 1 }]]]) {
      const chunks = [[{}], ...long, ...late];
      const { text } = plainCsv(chunks.flat(), ",", true);
      const { warnings } = await load(path("a.csv"), chunks);
      assert.ok(read("a.csv") === (late.length > 0 ? text : text.replace("'@a", "a")));
      assert.deepEqual([list(), warnings.map((warning) => parseInt(warning))], [["a.csv"], late.length > 0 ? [2] : []]);
    }
  },
);
