/** A little input may give any amount of output, which must be handed on in parts. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { parse, run } from "../../mod.ts";
import { inShell } from "../shell.ts";

const LONG = "x".repeat(100_000);
const COUNT = 300;
const numbered = (make) => Array.from({ length: COUNT }, (_, n) => make(n)).join("");
const ROWS = numbered((n) => `<r n="${n}"/>\n`);
const input = { limits: { expansion: 2 ** 30 } };
const fields = { "@n": "@n", "@v": "/d/v" };

/** Each gives the records `{ "@n": "0", "@v": LONG }` and so on, 30 MB in all. */
const CASES = {
  "an ancestor's value": [`<d><v>${LONG}</v>${ROWS}</d>`, { select: "r", fields }],
  "an ancestor's value, in repair mode": [`<d><v>${LONG}</v>${ROWS}</d>`, {
    select: "r",
    fields,
    input: { mode: "repair" },
  }],
  "records in one entity": [`<!DOCTYPE d [<!ENTITY e '${ROWS}'>]><d><v>${LONG}</v>&e;</d>`, { select: "r", fields }],
  "an entity in attributes": [`<!DOCTYPE d [<!ENTITY e "${LONG}">]><d>${ROWS.replaceAll("/>", ' v="&e;"/>')}</d>`, {
    input,
  }],
  "an entity in text": [
    `<!DOCTYPE d [<!ENTITY e "${LONG}">]><d>${ROWS.replaceAll("/>", ">&e;</r>")}</d>`,
    { input, shape: { text: "@v" } },
  ],
  "a default attribute": [`<!DOCTYPE d [<!ATTLIST r v CDATA "${LONG}">]><d>${ROWS}</d>`, { input }],
  "a constant": [`<d>${ROWS}</d>`, { rules: [{ set: { "@v": LONG } }] }],
  "a constant on the object path": [`<d>${ROWS}</d>`, { rules: [{ drop: { x: 1 } }, { set: { "@v": LONG } }] }],
  "a function": [`<d>${ROWS}</d>`, { rules: [(record) => ({ ...record, "@v": LONG })] }],
  "explode": [
    `<d><r v="${LONG}">${numbered((n) => `<n>${n}</n>`)}</r></d>`,
    { rules: [{ explode: "n" }, { rename: { n: "@n" } }] },
  ],
};

for (const [name, [xml, recipe]] of Object.entries(CASES)) {
  test(`many large records are handed on in parts: ${name}`, async () => {
    let [count, before, most] = [0, 0, 0];
    const sink = (record) => assert.ok(record["@n"] === String(count++) && record["@v"] === LONG);
    await run({ ...recipe, sinks: [sink] }, new TextEncoder().encode(xml), {
      onProgress: ({ records }) => [most, before] = [Math.max(most, records - before), records],
    });
    assert.equal(count, COUNT);
    assert.ok(most > 0 && most < COUNT / 4, `${most} records at once`);
  });
}

test("one record may expand far, and keeps all its text", () => {
  const xml = `<!DOCTYPE d [<!ENTITY e "${LONG}"><!ATTLIST r v CDATA "&e;">]><d><o>${
    ROWS.replaceAll("/>", ">a&e;b</r>")
  }</o></d>`;
  const [{ r }] = parse(xml, { input });
  assert.equal(r.length, COUNT);
  assert.ok(r.every((item, n) => item["@n"] === String(n) && item["@v"] === LONG && item["#text"] === `a${LONG}b`));
});

test("a record that explodes into many parts is still skipped whole", () => {
  const xml = `<d><r v="${LONG}">${numbered((n) => `<n>${n}</n>`)}<n>last</n></r><r><n>1</n></r></d>`;
  const recipe = { rules: [{ explode: "n" }, { coerce: { n: "int" } }], errors: { policy: "skip" } };
  assert.deepEqual(parse(xml, recipe, { onWarning() {} }), [{ n: 1 }]);
});

test("ranges that give too much for a worker still give every record once", () =>
  inShell(async (shell) => {
    const rows = Array.from({ length: 20_000 }, (_, n) => `<r n="${n + 1}"/>${" ".repeat(n % 5000 < 2000 ? 0 : 1500)}`);
    shell.write("in.xml", `<d><v>${"x".repeat(8000)}</v>${rows.join("")}</d>`);
    const { stderr, code } = await shell.run(
      "xmladle in.xml -j 2 -s r -f n=@n -f v=../v | cut -d'\"' -f4 | cmp - <(seq 20000)",
    );
    assert.deepEqual([code, stderr], [0, ""]);
  }));

test("CSV fills up any number of early rows", () =>
  inShell(async (shell) => {
    const late = Array.from({ length: 500 }, (_, n) => ` a${n}="1"`).join("");
    shell.write("in.xml", `<d>${'<r n="a&#13;b"/>'.repeat(5000)}<r${late}/>${'<r n="c"/>'.repeat(5000)}</d>`);
    const rows = (await shell.run("xmladle in.xml --format csv")).stdout.split("\r\n").slice(1, -1);
    const empty = ",".repeat(500);
    assert.deepEqual(rows, [...Array(5000).fill(`"a\rb"${empty}`), ",1".repeat(500), ...Array(5000).fill(`c${empty}`)]);
  }));
