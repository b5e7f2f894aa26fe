import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../../mod.ts";
import { complex, convert, element, inferFrom, MANY, schema, sequence, tablesFrom, XSI } from "./support.ts";

const text = (name, attributes) => element(name, "xs:string", attributes);
const type = (name, body, attributes = "") => `<xs:complexType name="${name}" ${attributes}>${body}</xs:complexType>`;
const derived = (how, base, body) =>
  `<xs:complexContent><xs:${how} base="${base}">${body}</xs:${how}></xs:complexContent>`;
/** A root `d` with any number of `r`, which have this content. */
const listOf = (body, globals = "", attributes) =>
  schema(complex("d", sequence(complex("r", body, MANY))) + globals, attributes);

test("a child is a list if it, a group around it or a second use of its name lets it repeat", async () => {
  const body = sequence(
    text("twice"),
    `<xs:choice>${text("once")}${sequence(text("other"), text("once"))}</xs:choice>`,
    text("twice", 'minOccurs="0"'),
    '<xs:group ref="g" maxOccurs="2"/>',
    text("never", 'minOccurs="0" maxOccurs="0"'),
    complex("all", `<xs:all>${text("x")}${text("y")}</xs:all>`),
  );
  const xsd = listOf(body, `<xs:group name="g">${sequence(text("grouped"))}</xs:group>`);
  const xml = "<d><r><twice>a</twice><once>b</once><grouped>c</grouped><all><y>d</y><x>e</x></all></r></d>";
  assert.deepEqual(await convert(xsd, xml), [
    { twice: ["a"], once: "b", other: null, grouped: ["c"], all: { x: "e", y: "d" } },
  ]);
});

test("an extension adds to its base, and a restriction keeps only the attributes that it doesn't prohibit", async () => {
  const xsd = listOf(
    derived("extension", "Narrow", `${sequence(text("c"))}<xs:attributeGroup ref="more"/>`),
    type(
      "Base",
      `${sequence(text("a"), text("b", 'minOccurs="0"'))}<xs:attribute name="k"/><xs:attribute name="no"/>`,
    ) +
      type(
        "Narrow",
        derived("restriction", "Base", `${sequence(text("a"))}<xs:attribute name="no" use="prohibited"/>`),
      ) +
      '<xs:attributeGroup name="more"><xs:attribute name="n" type="xs:int" default="3"/></xs:attributeGroup>',
  );
  assert.deepEqual(await convert(xsd, '<d><r k="x"><a>1</a><c>2</c></r></d>'), [{ k: "x", n: 3, a: "1", c: "2" }]);
});

test("an attribute's default doesn't fill a column where its element is absent", async () => {
  const xsd = listOf(sequence(complex("e", '<xs:attribute name="k" fixed="x"/>', 'minOccurs="0"')));
  assert.deepEqual((await tablesFrom(xsd, "<d><r/></d>")).r, [{ e_k: null, e: false }]);
  assert.deepEqual(await convert(xsd, "<d><r/><r><e/></r></d>"), [{ e: null }, { e: { k: "x" } }]);
});

test("the members of a substitution group stand in for its head, whose type they may have", async () => {
  const xsd = listOf(
    sequence('<xs:element ref="head"/>'),
    `${element("head", "xs:int", 'abstract="true"')}<xs:element name="a" substitutionGroup="head"/>
     <xs:element name="b" substitutionGroup="a"/>`,
  );
  assert.deepEqual(await convert(xsd, "<d><r><b>2</b></r></d>"), [{ a: null, b: 2 }]);
});

test("an element has the fields of every type that xsi:type may give it", async () => {
  const xsd = schema(
    complex("d", sequence(element("r", "Shape", MANY))) + type("Shape", "", 'abstract="true"') +
      type("Circle", derived("extension", "Shape", sequence(element("size", "xs:int")))) +
      type("Label", derived("extension", "Shape", sequence(text("size"), text("font")))),
  );
  const xml = `<d ${XSI}><r i:type="Circle"><size>1</size></r><r i:type="Label"><size>XL</size><font>f</font></r></d>`;
  assert.deepEqual((await tablesFrom(xsd, xml)).r, [
    { xsi_type: "Circle", size: "1", font: null },
    { xsi_type: "Label", size: "XL", font: "f" },
  ]);
});

test("a nil element is null, and keeps its attributes", async () => {
  const amount =
    '<xs:simpleContent><xs:extension base="xs:int"><xs:attribute name="why"/></xs:extension></xs:simpleContent>';
  const [xsd, xml] = [
    listOf(sequence(complex("n", amount, 'nillable="1"'))),
    `<d ${XSI}><r><n i:nil="true" why="x"/></r></d>`,
  ];
  assert.deepEqual(await convert(xsd, xml), [{ n: null, n_why: "x" }]);
  assert.deepEqual((await tablesFrom(xsd, xml)).r, [{ n_why: "x", n: null }]);
});

test("wildcards and mixed content are kept as xml", async () => {
  const xsd = listOf(sequence(
    complex("extra", sequence(`<xs:any processContents="skip" ${MANY}/>`)),
    `<xs:element name="p"><xs:complexType mixed="true">${sequence(text("b", MANY))}</xs:complexType></xs:element>`,
  ));
  const xml = '<d><r><extra><x k="1"/></extra><p>a <b>b</b></p></r></d>';
  assert.deepEqual(await convert(xsd, xml), [{ extra: '<x k="1"/>', p: { text: "a b", xml: "a <b>b</b>" } }]);
  assert.deepEqual((await tablesFrom(xsd, xml)).r, [{ extra_xml: '<x k="1"/>', p: "a b", p_xml: "a <b>b</b>" }]);
});

test("a child that a wildcard allows once more is no second match", async () => {
  const xsd = listOf(sequence(element("a", "xs:int"), '<xs:any processContents="skip"/>'));
  const [xml, record] = ["<d><r><a>1</a><a>x</a></r></d>", { a: 1, xml: "<a>1</a><a>x</a>" }];
  assert.deepEqual(await convert(xsd, xml), [record]);
  assert.deepEqual((await tablesFrom(xsd, xml)).r, [record]);
});

test("anyAttribute gives the declared attributes a field each if it is strict, and else keeps all by name", async () => {
  const strict = listOf('<xs:anyAttribute namespace="##local"/>', '<xs:attribute name="n" type="xs:int"/>');
  assert.deepEqual(await convert(strict, '<d><r n="1"/></d>'), [{ n: 1 }]);
  const [lax, xml] = [listOf('<xs:anyAttribute processContents="lax"/>'), '<d><r a="1" b="2"/></d>'];
  assert.deepEqual(await convert(lax, xml), [{ attributes: { a: "1", b: "2" } }]);
  assert.deepEqual((await tablesFrom(lax, xml)).r, [{ attributes: '{"a":"1","b":"2"}' }]);
  const nil = listOf(sequence(complex("n", '<xs:anyAttribute processContents="skip"/>', `nillable="true" ${MANY}`)));
  const [record] = await convert(nil, `<d ${XSI}><r><n i:nil="true" a="1"/><n a="2"/></r></d>`);
  assert.deepEqual(record.n_attributes, { "i:nil": ["true"], a: ["1", "2"] });
});

test("a construct that is not supported is named, and its element is kept as xml", async () => {
  const xsd = listOf(`\n<xs:openContent><xs:any/></xs:openContent>${sequence(text("a"))}`);
  assert.match((await inferFrom(xsd)).warnings.join(), /main\.xsd:2:1: <openContent> is not supported/);
  assert.deepEqual(await convert(xsd, "<d><r><z/><a>1</a></r></d>"), [{ a: "1", xml: "<z/><a>1</a>" }]);
});

test("names match by namespace under any prefix, and keep a prefix only where they would clash", async () => {
  const files = {
    "main.xsd": schema(
      '<xs:import namespace="urn:b" schemaLocation="b.xsd"/>' + complex(
        "d",
        sequence(complex(
          "r",
          `${sequence(text("id"), '<xs:element ref="b:id"/>', text("plain", 'form="unqualified"'))}
           <xs:attribute name="k" form="qualified"/><xs:attribute ref="xml:lang"/>`,
          MANY,
        )),
      ),
      'targetNamespace="urn:a" xmlns:b="urn:b" elementFormDefault="qualified"',
    ),
    "b.xsd": schema(element("id", "xs:int"), 'targetNamespace="urn:b"'),
  };
  const xml = `<b:d xmlns:b="urn:a"><b:r b:k="x" xml:lang="en"><id xmlns="urn:a">a</id><id xmlns="urn:b">2</id>
    <plain>p</plain></b:r></b:d>`;
  const record = { k: "x", lang: "en", id: "a", b_id: 2, plain: "p" };
  assert.deepEqual(await convert(files, xml), [record]);
  assert.deepEqual((await tablesFrom(files, xml)).r, [record]);
});

const NODE = type(
  "Node",
  `${sequence(complex("kids", sequence(element("n", "Node", MANY)), 'minOccurs="0"'))}
  <xs:attribute name="k" type="xs:int"/>`,
);
const TREE = '<d><n k="1"><kids><n k="2"><kids><n k="3"/></kids></n></kids></n></d>';

test("a recursive element is one nested table, or in a record an object", async () => {
  const xsd = schema(complex("d", sequence(element("n", "Node", MANY))) + NODE);
  const { recipe: { tables }, warnings } = await inferFrom(xsd, { tables: true });
  assert.deepEqual([tables.n.select, tables.n.nested, warnings], ["//n", true, []]);
  assert.deepEqual((await tablesFrom(xsd, TREE)).n, [{ k: 1 }, { k: 2 }, { k: 3 }]);
  assert.deepEqual(await convert(xsd, TREE), [{ k: 1, kids: [{ "@k": "2", kids: { n: { "@k": "3" } } }] }]);
});

test("a recursive root is the record", async () => {
  const records = await convert(schema(element("n", "Node") + NODE), '<n k="1"><kids><n k="2"/></kids></n>');
  assert.deepEqual(records, [{ k: 1, kids: [{ "@k": "2" }] }]);
});

test("a recursive element that may also be markup in a text is kept as xml, and makes no row there", async () => {
  const p = `<xs:element name="p"><xs:complexType mixed="true">${
    sequence(element("n", "Node", MANY))
  }</xs:complexType></xs:element>`;
  const xsd = schema(complex("d", sequence(element("n", "Node", MANY), p)) + NODE);
  assert.deepEqual(await tablesFrom(xsd, TREE.replace("</d>", '<p><n k="9"/></p></d>')), {
    d: [{ p: "", p_xml: '<n k="9"/>' }],
    n: [{ k: 1 }],
    kids_n: [{ k: 2, xml: '<kids><n k="3"/></kids>' }],
  });
});

test("types that are reused into billions of paths give a small recipe, in which what is required comes first", async () => {
  const level = (depth) =>
    type(
      `T${depth}`,
      sequence(
        ...[..."abcde"].map((name) => element(name, `T${depth + 1}`, 'minOccurs="0"')),
        element("must", `T${depth + 1}`),
      ),
    );
  const levels = Array.from({ length: 14 }, (_, depth) => level(depth)).join("");
  const xsd = schema(element("d", "T0") + levels + type("T14", '<xs:attribute name="k" type="xs:int"/>'));
  const { text, recipe, warnings } = await inferFrom(xsd, { tables: true });
  assert.match(warnings.join(), /too deep to spell out in full, so \d+ of its paths keep their content as xml/);
  assert.ok(text.split("\n").length < 9000);
  const nested = (name, k) => `${`<${name}>`.repeat(13)}<${name} k="${k}"/>${`</${name}>`.repeat(13)}`;
  const rows = parse(`<d>${nested("a", 1)}${nested("must", 2)}</d>`, { ...recipe, unmapped: "fail" });
  const values = rows.flatMap(Object.entries).filter(([name, value]) => value && !name.startsWith("_"));
  const [markup, ...others] = values.map(([, value]) => value).sort().reverse();
  assert.match(markup, /^(<a>)+<a k="1"\/>(<\/a>)+$/);
  assert.deepEqual(others, [2]);
});

test("the root is the record unless a list is most of the schema, and a select takes names under any prefix", async () => {
  const lists = complex("d", sequence(text("title"), text("by"), complex("r", sequence(text("a")), MANY)));
  const xsd = schema(lists, 'targetNamespace="urn:a" elementFormDefault="qualified"');
  assert.equal((await inferFrom(xsd)).recipe.select, "/ns:d");
  const { recipe } = await inferFrom(xsd, { select: "d/r[2]" });
  const xml = '<d xmlns="urn:a"><r><a>1</a></r><r><a>2</a></r></d>';
  assert.deepEqual(parse(xml, recipe, { onWarning() {} }), [{ a: "2" }]);
  await assert.rejects(inferFrom(xsd, { select: "titel" }), /no element that matches "titel"\n.*"title"/);
});

const ROWS = complex("r", sequence(...[..."abcdefgh"].map((name) => text(name, 'minOccurs="0"'))), MANY);

test("each record has its ancestors' attributes and the header before it", async () => {
  const header = complex("head", sequence(element("n", "xs:int"), text("by"), text("to", MANY)));
  const batch = complex("batch", `${sequence(text("A"), ROWS)}<xs:anyAttribute processContents="lax"/>`);
  const xsd = schema(complex("d", `${sequence(header, batch)}<xs:attribute name="k" type="xs:int"/>`));
  const xml = '<d k="1"><head><n>2</n><by>me</by></head><batch x="y"><A>3</A><r><a>4</a></r><r/></batch></d>';
  const around = { d_k: 1, head: { n: 2, by: "me", to: [] }, batch_attributes: { x: "y" }, _A: "3" };
  const empty = Object.fromEntries([..."abcdefgh"].map((name) => [name, null]));
  assert.deepEqual(await convert(xsd, xml), [{ ...around, ...empty, a: "4" }, { ...around, ...empty }]);
  assert.deepEqual((await inferFrom(xsd)).warnings, []);
});

test("records that leave a trailer out say so", async () => {
  const { text: yaml, warnings } = await inferFrom(schema(complex("d", sequence(ROWS, text("sum"), text("end")))));
  assert.match(yaml, /left out:\n# {3}\/d\/sum\n# {3}\/d\/end\nselect: \/d\/r\n/);
  assert.deepEqual(warnings, ["this recipe leaves out 20% of the schema's values; `infer --tables` leaves out none"]);
});

test("the root is the record where a second list stands beside the first", async () => {
  const parties = complex("parties", sequence(complex("party", sequence(text("id"), text("name")), MANY)));
  const { text: yaml, warnings } = await inferFrom(schema(complex("d", sequence(parties, ROWS))));
  assert.match(yaml, /as in -s r\nselect: \/d\n/);
  assert.deepEqual(warnings, []);
});

test("a record's fields differ whatever their case, as SQLite's columns must", async () => {
  const xsd = listOf('<xs:attribute name="id"/><xs:attribute name="Id"/>');
  assert.deepEqual(await convert(xsd, '<d><r id="1" Id="2"/></d>'), [{ id: "1", Id_attribute: "2" }]);
});

test("a simple type that a complex one extends stays a plain value in a record", async () => {
  const xsd = listOf(
    sequence(element("n", "Count")),
    '<xs:simpleType name="Count"><xs:restriction base="xs:int"/></xs:simpleType>' +
      type(
        "Unit",
        '<xs:simpleContent><xs:extension base="Count"><xs:attribute name="of"/></xs:extension></xs:simpleContent>',
      ),
  );
  assert.deepEqual(await convert(xsd, "<d><r><n>1</n></r></d>"), [{ n: 1 }]);
  const typed = `<d ${XSI}><r><n i:type="Unit" of="m">1</n></r></d>`;
  assert.deepEqual((await tablesFrom(xsd, typed)).r, [{ n_xsi_type: "Unit", n_of: "m", n: 1 }]);
});

test("documentation becomes a comment of one line", async () => {
  const note = (words) => `<xs:annotation><xs:documentation>${words}</xs:documentation></xs:annotation>`;
  const xsd = listOf(
    note("A row.") +
      sequence(`<xs:element name="a" type="T">${note("Its\n  <b>own</b>\u2028words")}</xs:element>`, element("b", "T")),
    `<xs:simpleType name="T">${note("The type's.")}<xs:restriction base="xs:token"/></xs:simpleType>`,
  );
  assert.match(
    (await inferFrom(xsd)).text,
    /# A row\.\nselect: \/d\/r\nfields:\n {2}a: a # Its own words\n {2}b: b # The type's\.\n/,
  );
});
