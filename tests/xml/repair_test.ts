import assert from "node:assert/strict";
import { test } from "node:test";
import { everyByte, read } from "./read.ts";

/** Checks the records, and that there is a report at each of these positions and no other. */
function repairs(xml, select, records, positions) {
  for (const cuts of [[], everyByte(xml)]) {
    const result = read(xml, { select, input: { mode: "repair" } }, cuts);
    assert.deepEqual([result.records, result.error], [records, undefined]);
    assert.deepEqual(
      result.notices.map((notice) => notice.split(": ")[0]),
      positions,
      result.notices.join("\n"),
    );
  }
}

const text = (value) => ({ "#text": value });

test("repair keeps damaged text and attributes", () => {
  repairs("<d><r>AT&T &odd; 1 < 2 ]]></r></d>", "r", [
    text("AT&T &odd; 1 < 2 ]]>"),
  ], ["1:9", "1:12", "1:20", "1:24"]);
  repairs('<d><r a=1 b="x<&y"c=/p/q/></d>', "r", [{
    "@a": "1",
    "@b": "x<&y",
    "@c": "/p/q",
  }], ["1:9", "1:15", "1:16", "1:19", "1:21"]);
  const bytes = Uint8Array.from(
    "<d><r>\x80 caf\xe9</r></d>",
    (character) => character.charCodeAt(0),
  );
  repairs(bytes, "r", [text("€ café")], ["1:7", "1:12"]);
});

test("TagRepairer closes elements whose end tags are missing or misspelt", () => {
  repairs("<d><r><a>1</r><r><a>2</b><c/></r></d>", "r", [{ a: "1" }, {
    a: "2",
    c: "",
  }], ["1:11", "1:22"]);
  repairs("<d><r>1<r>2</d>", "r", [text("1"), text("2")], ["1:8", "1:12"]);
  repairs("<d><row>1</rwo>\n<row>2</x>\n</d>", undefined, [
    text("1"),
    text("2"),
  ], ["1:10", "2:7"]);
  repairs("<d><r><a>1", "r", [{ a: "1" }], ["1:11", "1:11", "1:11"]);
  repairs('<d><r>1</r><r k="', "r", [text("1")], ["1:12", "1:18"]);
});

test("TagRepairer passes over end tags that close nothing", () => {
  repairs("<d><r>a</b>c</r></r><r><a/></b><c/></r></d>", "r", [text("ac"), {
    a: "",
    c: "",
  }], ["1:8", "1:17", "1:28"]);
});

test("TagRepairer finds records whose start tags are misspelt or missing", () => {
  repairs(
    '<d><rr k="1"><a>1</a></r><r/></d>',
    "r",
    [{ "@k": "1", a: "1" }, {}],
    ["1:4"],
  );
  for (const select of ["r", "/d/r", undefined]) {
    repairs("<d><r><a>1</a></r>\n<a>2</a><b/></r></d>", select, [{ a: "1" }, {
      a: "2",
      b: "",
    }], ["2:1"]);
    repairs('<d><r/><x k="2">t</r></d>', select, [{}, {
      "@k": "2",
      "#text": "t",
    }], ["1:8"]);
  }
  repairs("<d><a>1</a></r><r/></d>", "r", [{ a: "1" }, {}], ["1:4"]);
});

test("TagRepairer opens a record at a start tag that lost its name, even if the end tag before it is lost too", () => {
  const records = [{ "@n": "1", a: "x" }, { "@n": "2", "@k": "y z", a: "w" }];
  repairs(
    `<R n="1"><a>x</a></R>\n n="2" k='y z'>\n<a>w</a></R>`,
    "R",
    records,
    ["2:15"],
  );
  repairs(`<R n="1"><a>x</a>\n n="2" k='y z'>\n<a>w</a></R>`, "R", records, [
    "2:15",
    "2:15",
  ]);
  repairs('<d><row n="1"/>\nrow n="2"/></d>', undefined, [{ "@n": "1" }, {
    "@n": "2",
  }], ["2:11"]);
  repairs('<d><r>say n="2"&gt; or 3 > 2</r></d>', "r", [
    text('say n="2"> or 3 > 2'),
  ], []);
});

test("TagRepairer reports stray text between records, and leaves other elements there alone", () => {
  repairs("junk<d><h>head</h><r/>\n  q<r/><h><r/></h></d>", "r", [{}, {}, {}], [
    "1:1",
    "2:3",
  ]);
  const { records } = read("<d><h>1</h><r/><h>2</h><r/></d>", {
    select: "r",
    fields: { h: "../h" },
    input: { mode: "repair" },
  });
  assert.deepEqual(records, [{ h: "1" }, { h: "2" }]);
});

test("repair keeps an element whose start tag is malformed", () => {
  const cases = [
    ['<r n="1" app version="2" app id="x&amp;y"/>', { "@n": "1", "@app": "", "@version": "2", "@id": "x&y" }],
    ['<r n="1" 2nd="é" time (ms)=4>t</r>', { "@n": "1", "@2nd": "é", "@time": "", "@(ms)": "4", "#text": "t" }],
    ['<r size="5" nail" say="a > "b" c"/>', { "@size": '5" nail', "@say": 'a > "b" c' }],
    ['<r n="1 k="2"/>', { "@n": "1", "@k": "2" }],
    ['<r n="1/>', { "@n": "1" }],
    ['<r n="1"\n<a>x</a></r>', { "@n": "1", a: "x" }],
    ["<r done></r>", { "@done": "" }],
  ];
  for (const [tag, record] of cases) {
    repairs(`<d>${tag}<r n="9"/></d>`, "r", [record, { "@n": "9" }], ["1:4"]);
  }
  repairs('<d><r><a k="1" b c="2"/></r></d>', undefined, [{ a: { "@k": "1", "@b": "", "@c": "2" } }], ["1:7"]);
  repairs("<d><r>a <b and c> d</r></d>", "r", [text("a <b and c> d")], ["1:9"]);
});

test("repair says so where a record may be lost", () => {
  const cases = [
    ['<d><r ="1"/><r/></d>', "r"],
    ['<d><1r n="1"/><r/></d>', undefined],
    ['<d>r n="1"/><r/></d>', undefined],
    ['<d></r n="1"/><r/></d>', "r"],
    [`<d><r n='"1"/><r/></d>`, "r"],
    ["<d><r/><!-- <r/></d>", "r"],
    ["<d><r><![CDATA[</r><r/></d>", "r"],
    ["<d><r><a><r/></d>", "r"],
    ["<d><r/><x><r/></d>", "/d/r"],
    ["<d><!-- <r/><!-- --><r/></d>", "r"],
  ];
  for (const [xml, select] of cases) {
    const { records, notices } = read(xml, { select, input: { mode: "repair" } });
    assert.equal(records.length, 1, xml);
    assert.match(notices.join("\n"), /lost|leaves out/, xml);
  }
});

test("repair reads past a damaged DTD, and keeps its sound declarations", () => {
  const sound = '<!ENTITY e "tea"><!ATTLIST r k CDATA "v">';
  const records = [{ "@n": " 1", "@k": "v", "#text": "tea" }, { "@k": "v", "#text": "]>" }];
  const body = '\n<d><r n=" 1">&e;</r><r><![CDATA[]>]]></r></d>';
  const cases = [
    [`<!DOCTYPE d [\n<!ATTLIST a b CDATA #IMPLIED\n${sound}]>`, ["3:1"]],
    [`<!DOCTYPE d [\n b CDATA #IMPLIED\n${sound}\n>\n>\n]>`, ["2:2", "4:1"]],
    [`<!DOCTYPE d [\n<!ATTLIST a b CDATA>\n<!ELEMENT a (b,|c)>${sound}]>`, ["2:20", "3:16"]],
    [`<!DOCTYPE d [\n<ELEMENT a EMPTY>${sound}]>`, ["2:1"]],
    [`<!DOCTYPE d [${sound}\n<!ATTLIST a b CDATA "x>\n]>`, ["2:21"]],
    [`<!DOCTYPE d [${sound}\n<!ATTLIST a b CDATA 'x>\n]>`, ["2:21"]],
    [`<!DOCTYPE d [\n<!-- a ->${sound}]>`, ["2:5"]],
    [`<!DOCTYPE d [${sound}`, ["2:1"]],
    [`<!DOCTYPE d [${sound}]`, ["2:1"]],
    [`<!DOCTYPE d PUBLIC "only one" [${sound}]>`, ["1:31"]],
  ];
  for (const [doctype, positions] of cases) {
    repairs(doctype + body, "r", records, positions);
    assert.ok(read(doctype + body).error, doctype);
  }
  assert.match(read(cases[0][0] + body).error, /in the DTD: expected an attribute's name/);
});
