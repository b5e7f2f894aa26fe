import assert from "node:assert/strict";
import fc from "fast-check";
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
