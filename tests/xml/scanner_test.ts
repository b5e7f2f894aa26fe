import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { parse } from "../../mod.ts";
import { everyByte, read } from "./read.ts";

const texts = (xml, input) => parse(xml, { input }).map((record) => record["#text"]);

test("Scanner says where and what is wrong, after the records before it", () => {
  for (
    const [rest, message] of [
      [
        "<r>2</x>",
        "2:5: found </x>, expected </r> for the start tag on line 2",
      ],
      [
        "<r>é",
        "2:5: the input ends, expected </r> for the start tag on line 2",
      ],
      ['<r a="1', '2:1: the input ends inside the markup "<r a=\\"1"'],
      [
        "<r><![CDATA[\n",
        "3:1: the input ends inside a CDATA section that starts on line 2",
      ],
      [
        '<r a="1" a="2"/>',
        '2:10: the attribute "a" comes a second time, as "2"',
      ],
      [
        '<r a="é &x"/>',
        '2:9: expected a reference such as "&amp;", found "&x"',
      ],
      [
        '<r a="1"b="2"/>',
        '2:9: malformed tag: expected a space between attributes, found "b"',
      ],
      ["<r a=1/>", '2:6: malformed tag: expected a value in quotes, found "1"'],
      ["<r>1 < 2</r>", '2:6: malformed tag: expected a name, found " "'],
      ["<1r/>", '2:1: malformed tag: expected a name, found "1r"'],
      ["<r>]]></r>", '2:4: found "]]>" in text, expected "]]&gt;"'],
      ["<r>&nope;</r>", "2:4: the entity &nope; is not declared"],
      ["<r>&#xD800;</r>", '2:4: "&#xD800;" refers to no character'],
      ["<!-- a -- b -->", '2:8: found "--" inside a comment'],
      [
        "</d>\r\rx",
        '4:1: expected a tag, found text outside the root element, starting with "x"',
      ],
      ['</d><?xml version="1.0"?>', "2:26: the last document has no element"],
    ]
  ) {
    const xml = `<d><r>1</r>\r\n${rest}`;
    for (
      const { records, error } of [read(xml), read(xml, {}, everyByte(xml))]
    ) {
      assert.deepEqual([records, error.split("\n")[0]], [
        [{ "#text": "1" }],
        `in.xml:${message}`,
      ]);
      assert.match(error, /hint: .*--mode repair/);
    }
  }
});

test("Scanner refuses input without an element, and bytes that are not UTF-8", () => {
  assert.match(
    read(" <!-- only -->").error,
    /^in.xml:1:15: the input is empty/,
  );
  const { error, offset } = read(
    Uint8Array.of(
      0xef,
      0xbb,
      0xbf,
      0x3c,
      0x64,
      0x3e,
      0xe9,
      0x3c,
      0x2f,
      0x64,
      0x3e,
    ),
  );
  assert.match(
    error,
    /^in.xml:1:4: expected UTF-8, found the byte 0xE9\n.*--encoding/,
  );
  assert.equal(offset, 6);
});

test("tolerant reads what can mean only one thing, and strict refuses it", () => {
  for (
    const [xml, expected] of [
      ['\n<?xml version="1.0"?><d><r>1</r></d>', ["1"]],
      ["<!doctype d><d><r>&Aring;&nbsp;</r></d>", ["Å\xa0"]],
      ["<d><r>&#0;\x0b&#x1b;</r></d>", ["\0\x0b\x1b"]],
      ["<d><r>&#55357;&#56832;&#xd83d;&#xDE00;</r></d>", ["😀😀"]],
      ["<d><p:r>1</p:r></d>", ["1"]],
      [
        '<d><r>1</r></d>\ufeff<?xml version="1.0"?><d><r>2</r></d><d><r>3</r></d>',
        ["1", "2", "3"],
      ],
    ]
  ) {
    assert.deepEqual(texts(xml), expected);
    assert.throws(
      () => texts(xml, { mode: "strict" }),
      { name: "InputError" },
      xml,
    );
  }
});

test("Prolog gives each concatenated document its own DTD, and refuses a change of encoding", () => {
  const declaring = (text) => `<!DOCTYPE d [<!ENTITY e "${text}">]><d><r>&e;</r></d>`;
  assert.deepEqual(texts(declaring(1) + declaring(2)), ["1", "2"]);
  assert.throws(
    () => texts(`${declaring(1)}<?xml version="1.0"?><d><r>&e;</r></d>`),
    /&e; is not declared/,
  );
  const mixed = '<?xml version="1.0" encoding="latin1"?><d/><?xml version="1.0" encoding="UTF-8"?><d><r>é</r></d>';
  assert.throws(
    () => texts(new TextEncoder().encode(mixed)),
    /in UTF-8, but the input began in latin1/,
  );
});

test("readDoctype applies entities with markup, defaults and attribute types", () => {
  const xml = `<!DOCTYPE d [<!ENTITY u "m&#38;#38;m"><!ENTITY b "<b k='&u;'>2 &u;</b>"><!ENTITY none "">
    <!ATTLIST r unit CDATA "&u;" ids NMTOKENS #IMPLIED>]><d><r ids=" a  b ">&none;&b;</r><r unit="s"/></d>`;
  assert.deepEqual(parse(xml), [
    { "@ids": "a b", "@unit": "m&m", b: { "@k": "m&m", "#text": "2 m&m" } },
    { "@unit": "s" },
  ]);
  const using = (subset) => () => parse(`<!DOCTYPE d [${subset}]><d>&e;</d>`);
  assert.throws(
    using('<!ENTITY e "&f;"><!ENTITY f "&e;">'),
    /&e; contains itself/,
  );
  assert.throws(using('<!ENTITY e "<a>">'), /not balanced/);
  assert.throws(
    using('<!ENTITY e SYSTEM "secret.txt">'),
    /&e; is an external entity/,
  );
  assert.throws(
    using("\n<!ENTITY e>"),
    /<input>:2:11: in the DTD: expected a space/,
  );
});

test("readDtdFile reads parameter entities and conditional sections, and only on request", () => {
  const folder = mkdtempSync(join(tmpdir(), "xmladle-"));
  const dtd = join(folder, "own.dtd");
  writeFileSync(
    dtd,
    `<?xml version="1.0"?><!ENTITY % on "INCLUDE"><!ENTITY % name "Ac"><!ENTITY % kind "kind CDATA 'firm'">
    <![IGNORE[<!ENTITY co "no"><![INCLUDE[]]>]]><![%on;[<!ENTITY co "%name;me">]]>
    <!ELEMENT r - - ANY><!ATTLIST r %kind;>`,
  );
  try {
    const xml = '<!DOCTYPE d SYSTEM "own.dtd"><d><r>&co;</r></d>';
    assert.deepEqual(parse(xml, { input: { dtd } }), [{
      "@kind": "firm",
      "#text": "Acme",
    }]);
    assert.throws(() => parse(xml), /"own.dtd".*--dtd/);
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test("limits are refused by name, and can be raised", () => {
  const deep = "<a>".repeat(1100) + "</a>".repeat(1100);
  assert.match(
    read(deep).error,
    /^in.xml:1:3073: .* depth limit of 1024\n.*limits: \{ depth/,
  );
  assert.equal(
    read(deep, { input: { limits: { depth: 1100 } } }).records.length,
    1,
  );
  const long = `<d>${"x".repeat(500)}<r>1</r>\n<r>${"x".repeat(200)}</r></d>`;
  for (const cuts of [[], everyByte(long)]) {
    const { records, error } = read(long, {
      input: { limits: { record: 100 } },
    }, cuts);
    assert.deepEqual([records.length, error.split("\n")[0]], [
      1,
      "in.xml:2:1: this holds more bytes than the record limit of 100",
    ]);
  }
  for (const seed of ["text", ""]) {
    const levels = Array.from(
      { length: 12 },
      (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`,
    );
    for (const use of ["<r>&e12;</r>", '<r a="&e12;"/>']) {
      const xml = `<!DOCTYPE d [<!ENTITY e0 "${seed}">${levels.join("")}]><d>${use}</d>`;
      assert.match(
        read(xml, { input: { limits: { expansion: 1000 } } }).error,
        /expansion limit/,
      );
    }
  }
});

test("Workspace grows for long values, wide tags and text that escapes to six times its size", () => {
  const wide = Array.from(
    { length: 40_000 },
    (_, index) => ` a${index}="${index}"`,
  ).join("");
  const [first, second, third] = parse(
    `<d><r${wide}/><r a="${"é".repeat(2e6)}"/><r>${"\x01".repeat(1e6)}</r></d>`,
  );
  assert.deepEqual([Object.keys(first).length, first["@a39999"]], [
    40_000,
    "39999",
  ]);
  assert.ok(
    second["@a"] === "é".repeat(2e6) && third["#text"] === "\x01".repeat(1e6),
  );
});

test("Scanner forgets names that are data, and still matches those of the recipe", () => {
  const count = 150_000;
  const rows = Array.from(
    { length: count },
    (_, n) => `<r k${n}="1"><c${n}>x</c${n}><n>${n}</n></r>`,
  ).join("");
  const records = parse(`<d><g>${rows}</g></d>`, {
    select: "/d/g/r",
    rules: [{ coerce: { n: "int" } }],
  });
  assert.equal(records.length, count);
  assert.ok(
    records.every((record, n) => JSON.stringify(record) === `{"@k${n}":"1","c${n}":"x","n":${n}}`),
  );
});

test("Scanner decodes long text wherever a replacement falls in a block", () => {
  const meanings = { "&quot;": '"', "&amp;&lt;": "&<", "\n\\": "\n\\", "&#233;": "é", "\r\n": "\n", ">": ">" };
  for (const [written, meant] of Object.entries(meanings)) {
    const around = (middle) => Array.from({ length: 200 }, (_, n) => `${"a".repeat(64 + n)}${middle}b`.repeat(2));
    assert.deepEqual(texts(`<d><r>${around(written).join("</r><r>")}</r></d>`), around(meant));
  }
});

test("Prolog refuses a later document in an encoding that would pass for UTF-8", () => {
  const mixed = '<d/><?xml version="1.0" encoding="ISO-2022-JP"?><d><r>\x1b$B$"\x1b(B</r></d>';
  assert.throws(() => texts(new TextEncoder().encode(mixed)), { code: "invalid-encoding", column: 5 });
});
