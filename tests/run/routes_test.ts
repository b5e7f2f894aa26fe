/** A record is the same whichever way it goes. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { defineTransform, option, parse, RecipeStream, RecordError, records, run, toXml } from "../../mod.ts";
import { inShell } from "../shell.ts";

const utf8 = (text) => new TextEncoder().encode(text);
const quiet = { onWarning() {} };

async function gathered(iterable, found) {
  for await (const record of iterable) found.push(record);
}

/** Each adds the records to a list, so that those before an error can be seen. */
const ROUTES = {
  parse: (xml, recipe, found) => found.push(...parse(xml, recipe, quiet)),
  records: (xml, recipe, found) => gathered(records(recipe, utf8(xml), quiet), found),
  stream: (xml, recipe, found) =>
    gathered(new Blob([xml]).stream().pipeThrough(new RecipeStream(recipe, quiet)), found),
  run: (xml, recipe, found) => run({ ...recipe, sinks: [(record) => found.push(record)] }, utf8(xml), quiet),
};

async function assertEveryRouteGives(xml, recipe, expected) {
  for (const [name, route] of Object.entries(ROUTES)) {
    const found = [];
    await route(xml, recipe, found);
    assert.deepEqual(found, expected, name);
  }
}

/** The second record must be refused at 2:1, after the first has been given. */
async function assertEveryRouteRefuses(xml, recipe, reason) {
  for (const [name, route] of Object.entries(ROUTES)) {
    const found = [];
    await assert.rejects(async () => await route(xml, recipe, found), (error) => {
      assert.ok(error instanceof RecordError, error.stack);
      assert.deepEqual([error.line, error.column, error.reason], [2, 1, reason]);
      return true;
    });
    assert.equal(found.length, name === "parse" ? 0 : 1, name);
  }
}

class Point {
  x = 1;
}
class Secret {
  #value = 1;
  get value() {
    return this.#value;
  }
}

test("a function's values become what JSON makes of them", async () => {
  const shared = { n: 1 };
  const values = [
    [new URL("https://example.com/soup"), "https://example.com/soup"],
    [new Date(0), "1970-01-01T00:00:00.000Z"],
    [{ toJSON: () => ({ big: 2n ** 60n, at: new Date(0) }) }, { big: 2n ** 60n, at: "1970-01-01T00:00:00.000Z" }],
    [new Point(), { x: 1 }],
    [Object.create(null), {}],
    [[Object("a"), Object(1), Object(false), Object(2n ** 60n)], ["a", 1, false, 2n ** 60n]],
    [[undefined, ...[5n, -0], { gone: undefined }], [null, 5, 0, {}]],
    [new Array(2), [null, null]],
    [Float32Array.of(0.5, 2), [0.5, 2]],
    [[shared, shared], [{ n: 1 }, { n: 1 }]],
    [JSON.parse('{"__proto__":1,"toJSON":"text"}'), JSON.parse('{"__proto__":1,"toJSON":"text"}')],
  ];
  for (const [v, plain] of values) {
    await assertEveryRouteGives("<d><r/></d>", { rules: [() => ({ v })] }, [{ v: plain }]);
  }
  assert.match(toXml({ v: new URL("https://example.com/") }), /<v>https:\/\/example.com\/<\/v>/);
});

test("a function's value that would be lost is a record error", async () => {
  const cycle = { list: [] };
  cycle.list.push(cycle);
  const fail = () => assert.fail("no");
  const values = [
    [new Map([[1, 2]]), "JSON can't hold a Map"],
    [[new Set([1])], "JSON can't hold a Set"],
    [new Error("x"), "JSON can't hold an Error"],
    [/x/, "JSON can't hold a RegExp"],
    [new ArrayBuffer(1), "JSON can't hold an ArrayBuffer"],
    [Promise.resolve(), "JSON can't hold a Promise"],
    [new Secret(), "JSON can't hold a Secret"],
    [fail, "JSON can't hold a function"],
    [Symbol(), "JSON can't hold a symbol"],
    [NaN, "JSON has no NaN"],
    [Object(-Infinity), "JSON has no -Infinity"],
    [new Date(NaN), "the Date is invalid"],
    ["😀"[0], "the text holds half of a surrogate pair, which UTF-8 can't store"],
    [cycle, "it holds itself, or nests more than 4096 deep"],
    [{ toJSON: fail }, "its toJSON failed: no"],
  ];
  for (const [v, reason] of values) {
    const recipe = { rules: [(record) => record.bad === "" ? { v } : record] };
    await assertEveryRouteRefuses("<d><r/>\n<r><bad/></r></d>", recipe, `field "v": ${reason}`);
  }
});

test("the next function gets a value as it is, and a built-in rule gets it plain", async () => {
  const rules = [() => ({ at: new Date(0) }), ({ at }) => ({ at, year: at.getUTCFullYear() }), {
    coerce: { at: "date" },
  }];
  await assertEveryRouteGives("<d><r/></d>", { rules }, [{ at: "1970-01-01", year: 1970 }]);
});

test("a function may return one object again and again", async () => {
  const one = {};
  const rules = [(record) => Object.assign(one, record)];
  await assertEveryRouteGives('<d><r n="1"/><r n="2"/></d>', { rules }, [{ "@n": "1" }, { "@n": "2" }]);
});

test("numbers from rules are those of JSON, on the byte path and the object path", async () => {
  for (const first of [[], [{ drop: { x: 1 } }]]) {
    const rules = [...first, { coerce: { v: "float" } }, { set: { small: 5n, zero: -0 } }];
    await assertEveryRouteGives("<d><r><v>-0.0</v></r></d>", { rules }, [{ v: 0, small: 5, zero: 0 }]);
  }
});

test("replace can't cut a character in two", async () => {
  const recipe = { rules: [{ replace: { v: { pattern: /^./, with: "" } } }] };
  const reason = `field "v": the text holds half of a surrogate pair, which UTF-8 can't store`;
  await assertEveryRouteRefuses("<d><r/>\n<r><v>😀</v></r></d>", recipe, reason);
});

test("with tables, a record's own _table is a record error", async () => {
  const xml = "<d><a/>\n<a><_table>b</_table></a><a/></d>";
  const tables = { a: { select: "a" } };
  await assertEveryRouteRefuses(xml, { tables }, `the key "_table" is needed for the table's name`);
  await assertEveryRouteGives(xml, { tables, errors: { policy: "skip" } }, [{ _table: "a" }, { _table: "a" }]);
  await assertEveryRouteGives(xml, { select: "a" }, [{}, { _table: "b" }, {}]);
});

test("keys of digits keep their place in JSONL and CSV", () =>
  inShell(async (shell) => {
    shell.write("in.xml", '<d><r land="Peru" new="9" old="7"/></d>');
    const fields = 'fields: { land: "@land", 2021: "@new", 2020: "@old" }';
    const renamed = '{ rename: { "@land": land, "@new": "2021", "@old": "2020" } }';
    const recipes = {
      "a.yaml": fields,
      "b.yaml": `rules: [${renamed}]`,
      "c.yaml":
        `rules: [{ drop: { x: 1 } }, ${renamed}, { trim: land }, { explode: land }, { set: { land: "{land}" } }]`,
      "d.yaml": 'rules: [{ promote: { land: "@land", 2021: "@new", 2020: "@old" } }]',
      "e.ts": `export default { ${fields}, rules: [(r) => ({ ...r }), async (r) => [{ ...r }]] };`,
    };
    for (const [name, text] of Object.entries(recipes)) {
      shell.write(name, text);
      const { stdout, stderr } = await shell.run(`xmladle ${name} in.xml -o - -o out.csv; cat out.csv`);
      assert.equal(stdout + stderr, '{"land":"Peru","2021":"9","2020":"7"}\nland,2021,2020\r\nPeru,9,7\r\n', name);
    }
    const flags = await shell.run("xmladle in.xml -f land=@land -f 2021:int=@new -f 2020=@old");
    assert.equal(flags.stdout, '{"land":"Peru","2021":9,"2020":"7"}\n');
    shell.write("t.yaml", `tables: { t: { rules: [${renamed}] } }`);
    assert.equal(
      (await shell.run("xmladle t.yaml in.xml --format csv")).stdout,
      "_table,land,2021,2020\r\nt,Peru,9,7\r\n",
    );
  }));

test("workers give the rows that one thread does", () =>
  inShell(async (shell) => {
    shell.write("in.xml", `<d>${`<r a="1" b="2">${" ".repeat(200)}</r>\n`.repeat(40_000)}</d>`);
    shell.write(
      "r.ts",
      `export default { parallel: true, fields: { z: "@a", 2: "@b", 1: "@a" },
        rules: [(r) => ({ ...r, at: new Date(0), link: new URL("https://example.com/") })] };`,
    );
    const { stdout } = await shell.run("xmladle r.ts in.xml -j 2 --format csv | uniq");
    assert.equal(stdout, "z,2,1,at,link\r\n1,2,1,1970-01-01T00:00:00.000Z,https://example.com/\r\n");
  }));

test("a bug of ours ends the run, even under skip", () => {
  // The kernels leave a rare space to `trim`.
  const { trim } = String.prototype;
  String.prototype.trim = function () {
    if (this.includes("bug")) throw new TypeError("as arranged");
    return trim.call(this);
  };
  try {
    for (const rules of [[{ trim: "v" }], [{ drop: { x: 1 } }, { trim: "v" }], [{ explode: "x" }, { trim: "v" }]]) {
      const recipe = { rules, errors: { policy: "skip" } };
      assert.throws(() => parse("<d><r><v>\u2003bug</v></r></d>", recipe, quiet), TypeError);
    }
    const recipe = { fields: { v: { path: "v", type: "int" } }, errors: { policy: "skip" } };
    assert.throws(() => parse("<d><r><v>\u2003bug</v></r></d>", recipe, quiet), TypeError);
  } finally {
    String.prototype.trim = trim;
  }
});

test("whatever the recipe's own code throws is a record error", async () => {
  const apply = (record) => record.bad === "" ? assert.fail(new TypeError("mine")) : record;
  const own = (made) =>
    defineTransform({ name: "own", summary: "", options: option.text(), examples: [], create: () => made });
  const xml = "<d><r/>\n<r><bad/></r></d>";
  await assertEveryRouteRefuses(xml, { rules: [apply] }, "the function rule failed: mine");
  for (const made of [apply, [{ apply, columns: (before) => before }]]) {
    await assertEveryRouteRefuses(xml, { rules: [own(made).with("x")] }, "the own rule failed: mine");
  }
});

test("--log-level debug says why a worker didn't start", () =>
  inShell(async (shell) => {
    shell.write("in.xml", `<d>${`<r>${"x".repeat(1e5)}</r>`.repeat(50)}</d>`);
    // The main thread waits in its first record until a worker has tried to load the module.
    shell.write(
      "r.ts",
      `import { existsSync, writeFileSync } from "node:fs";
      if (existsSync("loaded")) {
        writeFileSync("tried", "");
        throw new Error("only once");
      }
      writeFileSync("loaded", "");
      const pause = () => new Promise((resolve) => setTimeout(resolve, 5));
      const rule = async () => {
        do await pause(); while (!existsSync("tried"));
        return {};
      };
      export default { parallel: true, rules: [rule] };`,
    );
    const { stdout, stderr, code } = await shell.run("xmladle r.ts in.xml -j 2 --log-level debug");
    assert.deepEqual([code, stdout], [0, "{}\n".repeat(50)]);
    assert.match(stderr, /^debug: a worker thread didn't start: only once$/m);
  }));
