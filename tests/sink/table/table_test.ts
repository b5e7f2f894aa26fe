import assert from "node:assert/strict";
import { test } from "node:test";
import { Grid } from "../../../runtime/sink/table/grid.ts";
import { cut, visible, widthOf } from "../../../runtime/sink/table/text_width.ts";
import { cutAtRandom, valuesOf } from "../../columns/values.ts";
import { inShell } from "../../shell.ts";
import { batchOf, columnsOf, folderTest, load } from "../support.ts";

const lines = (...texts) => `${texts.join("\n")}\n`;

test("text is measured in a terminal's columns, and cut between letters", () => {
  const widths = {
    "日本": 4,
    "e\u0301": 1,
    "\u1112\u1161\u11ab": 2,
    "ｱＡ": 3,
    "👨‍👩‍👧": 2,
    "🇩🇪": 2,
    "❤️": 2,
    "❤": 1,
    "👍🏽1": 3,
  };
  assert.deepEqual(Object.keys(widths).map((text) => widthOf(text)), Object.values(widths));
  assert.deepEqual([cut("日本語", 4), cut("e\u0301e\u0301e\u0301", 2), cut("👨‍👩‍👧👨‍👩‍👧", 4)], ["日…", "e\u0301…", "👨‍👩‍👧…"]);
});

folderTest("control characters are shown and never sent, in names and nested values too", async ({ path, read }) => {
  const range = (from, to) => String.fromCharCode(...Array.from({ length: to - from + 1 }, (_, at) => from + at));
  const controls = `${range(0, 31)}${range(0x7f, 0x9f)}\u061c\u200e\u200f${range(0x2028, 0x202e)}${
    range(0x2066, 0x2069)
  }`;
  await load({ to: path("t"), format: "table" }, [[{ [controls]: controls, nested: { [controls]: [controls] } }]]);
  assert.match(read("t"), /^([ -~]+\n){3}$/);
  assert.equal(visible("a\x1b[2J\n\u202e"), "a\\u001b[2J\\n\\u202e");
});

folderTest(
  "the header comes again when a column widens or turns up, however rows are batched",
  async ({ path, read }) => {
    const records = Array.from({ length: 2000 }, () => ({ "@n": 7, s: "a" }));
    records.push({ "@n": 100, s: null, late: [1] }, { s: "日本" });
    for (const most of [3, 5000]) {
      await load({ to: path("t"), format: "table" }, cutAtRandom(records, valuesOf(1).random, most));
      const last = lines("", "  n  s     late", "---  ----  ----", "100        [1]", "     日本");
      assert.equal(read("t"), lines("n  s", "-  -") + lines("7  a").repeat(2000) + last);
    }
    await load({ to: path("t"), format: "table" }, [], { columns: columnsOf({ id: "int", s: "string" }) });
    assert.equal(read("t"), lines("id  s", "--  -"));
  },
);

folderTest("tables that share the output each get their own columns", async ({ path, read }) => {
  const tables = [{ name: "a", columns: columnsOf({ x: "int" }) }, { name: "b", columns: columnsOf({ y: "int" }) }];
  const chunks = [[0, { x: 1 }], [1, { y: 2 }], [0, { x: 3 }]]
    .map(([at, record]) => batchOf([record], tables[at].name, tables[at].columns));
  await load({ to: path("t"), format: "table" }, chunks, { tables });
  const expected = ["_table  x", "------  -", "a       1", "a       3", "", "_table  y", "------  -", "b       2"];
  assert.equal(read("t"), lines(...expected));
});

test("no line is wider than the terminal, and a number that is shown is whole", () => {
  const { string } = valuesOf(4);
  const rows = Array.from({ length: 20 }, () => [
    ["text", visible(`日${string()}`), false],
    ["n", "12345678901234", true],
    ["a long name of a column", visible(string()), false],
  ]);
  for (let width = 4; width < 130; width++) {
    const { header, hidden, lineOf } = new Grid(width).blockFor(rows);
    for (const line of (header + rows.map(lineOf).join("")).split("\n")) assert.ok(widthOf(line) <= width, line);
    assert.equal(lineOf(rows[0]).includes("12345678901234"), !hidden.includes("n"));
    assert.equal(hidden.length, width < 29 ? 2 : width < 38 ? 1 : 0);
  }
});

test("standard output is cut to COLUMNS, names the columns left out, and has the rows before an error", () =>
  inShell(async ({ write, run }) => {
    write("in.xml", `<d><r a="${"x".repeat(50)}" b="${"y".repeat(50)}" n="1"/><r n="x"/></d>`);
    const narrow = await run("COLUMNS=15 xmladle in.xml -n 1 --format table");
    assert.equal(narrow.stdout, lines("a             …", "------------", "xxxxxxxxxxx…"));
    assert.match(narrow.stderr, /no room for b, n;/);
    const failed = await run("COLUMNS= xmladle in.xml -f a=@a -f n:int=@n --format table");
    assert.deepEqual([failed.code, failed.stdout.split("\n")[2]], [1, `${"x".repeat(50)}  1`]);
  }));
