import assert from "node:assert/strict";
import { test } from "node:test";
import { toXml } from "../../../runtime/sink/formats/to_xml.ts";
import { columnsOf, folderTest, load } from "../support.ts";

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
const lines = (input) => toXml(input, { root: "d", record: "r" }).split("\n").slice(2, -2);
const tree = (tagName, attributes = {}, ...children) => ({ tagName, attributes, children });

test("toXml writes the compact shape", () => {
  const record = {
    "@id": 2n ** 70n,
    t: ["a", "b<"],
    e: "",
    no: null,
    o: { "@k": '"\n\t', "#text": "]]>\r" },
    m: [[1, 2], [true]],
  };
  assert.deepEqual(lines([record, {}]), [
    '<r id="1180591620717411303424"><t>a</t><t>b&lt;</t><e/><o k="&quot;&#10;&#9;">]]&gt;&#13;</o><m><m>1</m><m>2</m></m><m><m>true</m></m></r>',
    "<r/>",
  ]);
});

test("toXml puts the children of mixed content back into its text", () => {
  assert.deepEqual(lines({ b: ["one", "three"], i: { "@k": "v", "#text": "two" }, "#text": "a one, two & three!" }), [
    '<r>a <b>one</b>, <i k="v">two</i> &amp; <b>three</b>!</r>',
  ]);
  assert.deepEqual(lines({ b: "elsewhere", "#text": "text" }), ["<r>text<b>elsewhere</b></r>"]);
});

test("toXml needs no root around one tree, and adds one around two", () => {
  const record = tree("a", { xmlns: "urn:x" }, " x ", tree("b"));
  assert.equal(toXml(record), `${DECLARATION}<a xmlns="urn:x"> x <b/></a>\n`);
  assert.equal(toXml([tree("a"), tree("b")]), `${DECLARATION}<records>\n<a/>\n<b/>\n</records>\n`);
  assert.deepEqual(lines(tree("a")), ["<a/>"]);
});

test("toXml refuses what XML can't hold, quoting it", () => {
  const cases = [
    [{ "a b><c": 1 }, /^record 1: the key "a b><c" is no XML name/],
    [{ "@1": 1 }, /"@1" is no XML name/],
    [{ "a b": [] }, /"a b" is no XML name/],
    [tree("a", { "x=''": "" }), /"x=''" is no XML name/],
    [{ a: "\x02" }, /field "a": XML can't hold the character U\+0002/],
    [{ "@a": [1] }, /field "@a": expected text or a number, found \[1\]/],
    ['{}\n {"<":1}', /^JSON:2:2: the key "<"/],
  ];
  for (const [input, message] of cases) {
    assert.throws(() => toXml(input), { name: "RecordError", message });
  }
  assert.throws(() => toXml([], { root: "a b" }), { name: "UsageError" });
});

test("toXml keeps the digits of JSON's numbers", () => {
  assert.deepEqual(lines('{"a":[12345678901234567890,1.50,1e400,-3],"b":"x\\":1.0"}'), [
    '<r><a>12345678901234567890</a><a>1.50</a><a>1e400</a><a>-3</a><b>x":1.0</b></r>',
  ]);
});

test("toXml streams JSON and JSONL cut at any byte", async () => {
  for (
    const text of ['\ufeff[\n {"a": "é}\\\\"},\n {"b": {"c": ["\\""]}}\n]', '{"a":"é}\\\\"}\r\n\n{"b":{"c":["\\""]}}']
  ) {
    const bytes = new TextEncoder().encode(text);
    assert.deepEqual(lines(bytes), ["<r><a>é}\\</a></r>", '<r><b><c>"</c></b></r>']);
    for (let cut = 0; cut <= bytes.length; cut++) {
      const input = new ReadableStream({
        start(controller) {
          controller.enqueue(bytes.slice(0, cut));
          controller.enqueue(bytes.slice(cut));
          controller.close();
        },
      });
      assert.equal(await new Response(toXml(input)).text(), toXml(bytes));
    }
  }
});

test("toXml closes its input when its reader leaves", async () => {
  let closed = false;
  async function* endless() {
    try {
      for (;;) yield {};
    } finally {
      closed = true;
    }
  }
  for await (const _ of toXml(endless())) break;
  assert.ok(closed);
});

test("toXml says where JSON is broken", () => {
  const cases = [
    ['{}\n{"a":}', /^JSON:2:1: not valid JSON/],
    ['{}\n{"a":"x\n{}', /^JSON:2:1: .*not closed/],
    ['{"a":1', /^JSON:1:1: the JSON ends inside this record/],
    ["[{}", /^JSON:1:4: the JSON ends inside an array/],
    ["[{},]", /^JSON:1:5: .*expected an object/],
    ["<a/>", /XML already/],
    [`{"a":${"[".repeat(3000)}`, /nested deeper/],
  ];
  for (const [input, message] of cases) {
    assert.throws(() => toXml(input), { name: "InputError", message });
  }
});

folderTest("xml writes what toXml does", async ({ path, read }) => {
  await load({ to: path("a.xml"), root: "d" }, [[{ a: 1 }], [tree("b")]]);
  assert.equal(read("a.xml"), toXml([{ a: 1 }, tree("b")], { root: "d" }));
});

folderTest("text fills its template and warns of a key that never came", async ({ path, read }) => {
  const spec = { to: path("a.txt"), template: "{{{id}}} {a/b} {l}{typo}" };
  const { warnings } = await load(spec, [[{ "@id": 1, a: { b: "<{id}$&" }, l: ["x"] }, { a: null }]]);
  assert.equal(read("a.txt"), '{1} <{id}$& ["x"]\n{}  \n');
  assert.deepEqual(warnings, ['no record had the key "typo" that the template asks for']);
  await assert.rejects(load(spec, [], { columns: columnsOf({ id: "int" }) }), { name: "UsageError" });
});

folderTest("html escapes the title, names and values", async ({ path, read }) => {
  await load({ to: path("a.html"), title: "</title>" }, [[{ "<k>": ["<script>", { a: `&"'` }] }]]);
  assert.match(read("a.html"), /<title>&lt;\/title&gt;<\/title>/);
  const list = "<ul><li>&lt;script&gt;</li><li><dl><dt>a</dt><dd>&amp;&quot;&#39;</dd></dl></li></ul>";
  assert.ok(read("a.html").endsWith(`<dl><dt>&lt;k&gt;</dt><dd>${list}</dd></dl>\n</body>\n</html>\n`));
});

test("toXml gives JSON that nests too deep the code of a limit", () => {
  assert.throws(() => toXml(`{"a":${"[".repeat(3000)}`), { code: "limit-exceeded" });
});
